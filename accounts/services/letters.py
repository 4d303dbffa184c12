from django.utils import translation
from django.utils.translation import gettext as _

from accounts.models import User
from audit.catalogue import Action
from core import mail
from core.actor import Actor


def warn(user: User, action: Action, actor: Actor, reason: str) -> None:
    """Tell a user of something that another person did to their account."""
    with translation.override(user.language):
        body = _(
            "%(actor)s changed your account %(user)s: %(action)s.\n\nReason: %(reason)s\n\n"
            "If you did not ask for this, tell your compliance department."
        ) % {"actor": actor.name, "user": user, "action": action.title, "reason": reason or "—"}
        mail.send_later([user.email], _("Your account was changed"), body, actor=actor)
