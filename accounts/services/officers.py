"""An officer's account that an administrator could sign in to waits for another officer's word."""

from django.conf import settings
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from accounts import actions
from accounts.models import User
from accounts.roles import APPROVING
from accounts.services import tokens
from audit import ledger
from audit.models import Event
from core import mail
from core.abilities import Ability
from core.actor import Actor, Channel
from core.errors import Conflict, Forbidden


def active() -> QuerySet[User]:
    return User.objects.filter(role__in=APPROVING, is_active=True)


def able() -> QuerySet[User]:
    """Those who can approve now."""
    return active().filter(unconfirmed_since=None) if active().count() > 1 else active()


def unconfirmed() -> QuerySet[User]:
    return active().exclude(unconfirmed_since=None).order_by("unconfirmed_since")


def doubt(user: User, *, actor: Actor, reason: str) -> None:
    """For a service that has just given the back office a way into this account."""
    if actor.channel != Channel.ADMIN or user.role not in APPROVING or not _has_had_another(user):
        return
    asked = unconfirmed().filter(pk=user.pk).exists()
    user.unconfirmed_since = timezone.now()
    user.save(update_fields=["unconfirmed_since"])
    ledger.record(actions.UNCONFIRMED, user, actor=actor, after={"confirmed": False}, reason=reason)
    if not asked:
        _ask_officers(user, actor)


@ledger.writing()
def confirm(user: User, *, actor: Actor, reason: str) -> None:
    """By a confirmed officer, or by whoever can run commands."""
    if actor.user is not None:
        actor.user.refresh_from_db()
        actor.require(Ability.APPROVE)
        if actor.user.unconfirmed_since:
            raise Forbidden(_("An account that waits for confirmation confirms none."))
    user.refresh_from_db()
    if user.unconfirmed_since is None:
        raise Conflict(_("The account %s does not wait for confirmation.") % user)
    reason = ledger.required_reason(reason)
    user.unconfirmed_since = None
    user.save(update_fields=["unconfirmed_since"])
    ledger.record(actions.CONFIRMED, user, actor=actor, after={"confirmed": True}, reason=reason)


def administrator_knows_password(user: User) -> bool:
    """Whether it was last set in the back office."""
    setting = [actions.USER_ADDED, actions.PASSWORD_RESET, actions.PASSWORD_CHANGED]
    last = ledger.about(user).filter(action__in=[one.name for one in setting]).last()
    return last is not None and last.channel == Channel.ADMIN


def take_back(user: User, *, actor: Actor) -> None:
    """Before the owner replaces an administrator's password: revoke what it may have issued."""
    events = ledger.about(user)
    own = events.filter(action=actions.PASSWORD_CHANGED.name).last()
    first = events.filter(action=actions.UNCONFIRMED.name, pk__gt=own.pk if own else 0).first()
    if first and administrator_knows_password(user):
        for token in user.tokens.filter(revoked_at=None, created_at__gte=first.at):
            tokens.revoke(token, actor=actor)


def _has_had_another(user: User) -> bool:
    """Former officers count, or switching them off for a minute would make anyone the first."""
    held_the_role = Q()
    for role in APPROVING:
        held_the_role |= Q(before_json__contains=f'"role":"{role}"')
    moved = Event.objects.filter(held_the_role, action=actions.USER_CHANGED.name)
    return (
        User.objects.filter(role__in=APPROVING).exclude(pk=user.pk).exists()
        or moved.exclude(subject_id=str(user.pk)).exists()
    )


def _ask_officers(user: User, actor: Actor) -> None:
    address = settings.SITE_URL + reverse("accounts:confirm_officer", args=[user.pk])
    for officer in active().filter(unconfirmed_since=None):
        with translation.override(officer.language):
            body = _(
                "%(actor)s set up or changed the account %(user)s. It cannot approve until another "
                "officer confirms it:\n\n%(address)s"
            ) % {"actor": actor.name, "user": user, "address": address}
            mail.send_later([officer.email], _("Confirm an officer's account"), body, actor=actor)
