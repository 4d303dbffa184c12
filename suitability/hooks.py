from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.web import menu

menu.add(menu.Section.TODAY, 0, _("Today"), "home", Ability.SIGN_IN)
