from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from core.database import watch_the_client
from core.turns import apply_patience


class CoreConfig(AppConfig):
    name = "core"

    def ready(self) -> None:
        # Each app's `hooks` module registers its jobs, menu entries and answers to lower apps.
        from core import counts, mail  # noqa: F401

        connection_created.connect(watch_the_client)
        connection_created.connect(apply_patience)
        autodiscover_modules("hooks")
