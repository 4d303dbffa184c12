"""The five roles, and all that each may do. Nothing else grants a permission."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability


class Role(models.TextChoices):
    ANALYST = "analyst", _("Analyst")
    COMPLIANCE = "compliance", _("Compliance officer")
    DISTRIBUTOR = "distributor", _("Distributor")
    AUDITOR = "auditor", _("Auditor")
    ADMIN = "admin", _("Administrator")


_READ_EVERYTHING = {
    Ability.SIGN_IN,
    Ability.READ_GRADES,
    Ability.READ_FUNDS,
    Ability.READ_INVESTORS,
    Ability.READ_ALL_INVESTORS,
    Ability.READ_LEDGER,
    Ability.READ_USERS,
}

ABILITIES: dict[str, set[Ability]] = {
    Role.ANALYST: {
        Ability.SIGN_IN,
        Ability.READ_GRADES,
        Ability.READ_FUNDS,
        Ability.EDIT_FUNDS,
        Ability.LOAD_DATA,
        Ability.UPLOAD_FILES,
        Ability.RUN_METHODS,
        Ability.DRAFT_METHODS,
        Ability.PROPOSE,
    },
    Role.COMPLIANCE: _READ_EVERYTHING | {Ability.EDIT_FUNDS, Ability.PROPOSE, Ability.APPROVE},
    Role.DISTRIBUTOR: {
        Ability.SIGN_IN,
        Ability.READ_GRADES,
        Ability.READ_INVESTORS,
        Ability.MANAGE_INVESTORS,
        Ability.UPLOAD_FILES,
    },
    Role.AUDITOR: _READ_EVERYTHING,
    Role.ADMIN: {Ability.SIGN_IN, Ability.READ_USERS, Ability.MANAGE_USERS},
}
APPROVING = [role for role, abilities in ABILITIES.items() if Ability.APPROVE in abilities]
