"""How long a session lasts, and what it must have proved."""

from collections.abc import Callable

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import patch_cache_control
from django.utils.translation import gettext as _

from accounts import actions
from accounts.models import User
from audit import ledger
from core.actor import Actor

_STARTED, _SECOND_STEP, _ACTIVITY_COOKIE = "started", "second_step", "last_active"


def start(request: HttpRequest, user: User) -> None:
    """Sign in a user who has passed every step."""
    ledger.record(actions.SIGNED_IN, user, actor=Actor.of(user))
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session[_STARTED] = timezone.now().timestamp()
    request.session.set_expiry(timezone.now() + settings.LONGEST_SESSION)
    note_second_step(request, user)


def note_second_step(request: HttpRequest, user: User) -> None:
    request.session[_SECOND_STEP] = _enrolment(user)


def _enrolment(user: User) -> float | None:
    return user.totp_since.timestamp() if user.totp_since else None


class SessionRules:
    """Ends idle sessions and those without the second step, on every page and in the admin.

    The time of the last request is kept in a signed cookie. Written to the session, it would make
    each page wait behind any long write to SQLite.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        user = request.user
        if not user.is_authenticated:
            return self.get_response(request)
        if self._is_idle(request):
            auth.logout(request)
            messages.info(request, _("You were signed out after a time without activity."))
        elif user.totp_since and request.session.get(_SECOND_STEP) != _enrolment(user):
            auth.logout(request)
        elif user.must_use_totp and not user.totp_since:
            allowed = map(reverse, ["accounts:totp", "accounts:logout", "set_language"])
            if request.path not in allowed:
                return redirect("accounts:totp")
        response = self.get_response(request)
        patch_cache_control(response, private=True, no_store=True)
        if _STARTED in request.session and request.headers.get("HX-Trigger") != "progress":
            response.set_signed_cookie(
                _ACTIVITY_COOKIE,
                str(timezone.now().timestamp()),
                salt=str(request.session[_STARTED]),
                httponly=True,
                samesite="Lax",
                secure=settings.SESSION_COOKIE_SECURE,
            )
        return response

    def _is_idle(self, request: HttpRequest) -> bool:
        if (started := request.session.get(_STARTED)) is None:
            return False
        last = request.get_signed_cookie(_ACTIVITY_COOKIE, default=None, salt=str(started))
        idle = timezone.now().timestamp() - float(last or started)
        return idle > settings.IDLE_TIME.total_seconds()
