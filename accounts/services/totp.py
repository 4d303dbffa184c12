"""The second step of signing in: six digits from an authenticator app."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import actions
from accounts.models import User
from accounts.services import letters, officers
from audit import ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal


def new_device(user: User, key: str) -> TOTPDevice:
    """Not saved until a code proves that the user's app holds the key."""
    return TOTPDevice(user=user, name="authenticator", key=key)


@ledger.writing()
def enable(key: str, code: str, *, actor: Actor) -> None:
    user = actor.user
    user.refresh_from_db()
    if user.totp_since:
        raise Conflict(_("Two-step sign-in is on already."))
    if not new_device(user, key).verify_token(code):  # which saves it; a refusal rolls that back
        raise Refusal(_("That code is wrong, or was used before. Try the next one."))
    user.totp_since = timezone.now()
    user.save(update_fields=["totp_since"])
    user.end_sessions()  # or one without the second step would work again once it is removed
    ledger.record(actions.TOTP_ENABLED, user, actor=actor)


@transaction.atomic
def accepts(user: User, code: str) -> bool:
    """A code counts once, and each wrong one doubles the wait before the next is looked at."""
    device = TOTPDevice.objects.select_for_update().filter(user=user).first()
    return device is not None and bool(device.verify_token(code))


@ledger.writing()
def remove(user: User, *, actor: Actor, reason: str = "") -> None:
    if actor.user != user:
        actor.require(Ability.MANAGE_USERS)
    user.refresh_from_db()
    if user.totp_since is None:
        return
    TOTPDevice.objects.filter(user=user).delete()
    user.totp_since = None
    user.save(update_fields=["totp_since"])
    if actor.user != user:
        user.end_sessions()
    ledger.record(actions.TOTP_REMOVED, user, actor=actor, reason=reason)
    if actor.user != user:
        letters.warn(user, actions.TOTP_REMOVED, actor, reason)
        officers.doubt(user, actor=actor, reason=reason)
