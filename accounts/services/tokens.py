"""Issuing and revoking API tokens."""

import secrets
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from accounts import actions
from accounts.models import Token, User
from audit import canonical, ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import Forbidden, Refusal

USUAL_DAYS = 90
MOST_DAYS = 366


@ledger.writing()
def issue(user: User, *, actor: Actor, name: str, days: int = USUAL_DAYS) -> str:
    """Return the secret, which is never to be had again."""
    if actor.user is not None and actor.user != user:
        raise Forbidden(_("A user issues only their own tokens."))
    return _issue(user, actor, name, days)


@ledger.writing()
def issue_first(user: User, *, actor: Actor, days: int = USUAL_DAYS) -> str:
    """For `adduser`, the one way to a token in another's name."""
    actor.require(Ability.MANAGE_USERS)
    if user.has_usable_password() or user.tokens.exists():
        raise Forbidden(_("A user issues only their own tokens."))
    return _issue(user, actor, "adduser", days)


@ledger.writing()
def revoke(token: Token, *, actor: Actor, reason: str = "") -> None:
    if actor.user != token.user:
        actor.require(Ability.MANAGE_USERS)
        reason = ledger.required_reason(reason)
    token.refresh_from_db()
    if token.revoked_at:
        return
    token.revoked_at = timezone.now()
    token.save(update_fields=["revoked_at"])
    ledger.record(
        actions.TOKEN_REVOKED,
        token,
        actor=actor,
        before={"revoked_at": None},
        after={"revoked_at": token.revoked_at},
        reason=reason,
    )


def _issue(user: User, actor: Actor, name: str, days: int) -> str:
    if not 1 <= days <= MOST_DAYS:
        raise Refusal(_("A token lasts from 1 to %d days.") % MOST_DAYS)
    secret = f"sui_{secrets.token_hex(32)}"
    token = Token.objects.create(
        user=user,
        name=canonical.storable(name)[:80],
        prefix=secret[:10],
        digest=Token.digest_of(secret),
        expires_at=timezone.now() + timedelta(days=days),
    )
    ledger.record(actions.TOKEN_ISSUED, token, actor=actor, after={"expires_at": token.expires_at})
    return secret
