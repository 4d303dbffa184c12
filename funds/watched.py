"""What `verify` vouches for of fund data: every table but that of uploads, which only wait."""

from django.apps import apps

from audit.models import Sealed
from audit.watching import watch
from audit.watching.tables import MANY
from funds.models import Block, Company, Fund, ShareClass, Violation
from funds.models.uploads import Upload

for model in apps.get_app_config("funds").get_models():
    if model is Block:
        watch(model, group_bits=MANY, key="series_id")
    elif model in (Company, Fund, ShareClass, Violation):
        watch(model)
    elif model is not Upload and not issubclass(model, Sealed):
        watch(model, group_bits=MANY)
