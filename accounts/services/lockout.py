"""Lockout after failed sign-ins. django-axes counts them; this puts the result in the ledger."""

from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import QuerySet, Sum
from django.http import HttpRequest
from django.utils import timezone

from accounts import actions
from accounts.models import User
from audit import ledger
from core.abilities import Ability
from core.actor import Actor, Channel


def locked_users() -> QuerySet[User]:
    recent = AccessAttempt.objects.filter(
        attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME
    )
    counted = recent.values("username").annotate(failures=Sum("failures_since_start"))
    names = counted.filter(failures__gte=settings.AXES_FAILURE_LIMIT).values("username")
    return User.objects.filter(username__in=names)


def record_lockout(request: HttpRequest, username: str, **signal: Any) -> None:
    """Once a lockout, and only for a real user: an unknown name may be a mistyped password."""
    just_now = getattr(request, "axes_failures_since_start", 0) == settings.AXES_FAILURE_LIMIT
    if just_now and (user := User.objects.filter(username=username).first()):
        ledger.record(actions.LOCKED_OUT, user, actor=Actor("system:sign-in", Channel.PAGE))


@ledger.writing()
def unlock(user: User, *, actor: Actor, reason: str = "") -> None:
    actor.require(Ability.MANAGE_USERS)
    if AccessAttempt.objects.filter(username=user.username).delete()[0]:
        ledger.record(actions.UNLOCKED, user, actor=actor, reason=reason)
