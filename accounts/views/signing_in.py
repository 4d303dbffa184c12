"""The only way in: a password and then, for those who have switched it on, a code."""

from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib.auth import views as auth
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.generic import FormView

from accounts import sessions
from accounts.forms import CodeForm
from accounts.models import User
from accounts.services import totp

_HALFWAY = "halfway"
SECONDS_FOR_THE_CODE = 300


class SignIn(auth.LoginView):
    template_name = "accounts/login.html"

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        if user.totp_since is None:
            sessions.start(self.request, user)
            return redirect(self.get_success_url())
        self.request.session.flush()
        self.request.session[_HALFWAY] = {
            "user": user.pk,
            "password": user.get_session_auth_hash(),
            "until": timezone.now().timestamp() + SECONDS_FOR_THE_CODE,
            "next": self.get_success_url(),
        }
        return redirect("accounts:code")


class SecondStep(FormView):
    template_name = "accounts/code.html"
    form_class = CodeForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        halfway = request.session.get(_HALFWAY)
        if halfway and timezone.now().timestamp() < halfway["until"]:
            self.user = User.objects.get(pk=halfway["user"])
            if self.user.is_active and self.user.get_session_auth_hash() == halfway["password"]:
                return super().dispatch(request, *args, **kwargs)
        return redirect("accounts:login")

    def form_valid(self, form: CodeForm) -> HttpResponse:
        credentials = {"username": self.user.username}
        if not AxesProxyHandler.is_allowed(self.request, credentials):
            return locked_out(self.request)
        if not totp.accepts(self.user, form.cleaned_data["code"]):
            user_login_failed.send(__name__, credentials=credentials, request=self.request)
            form.add_error("code", _("That code is wrong, or was used before. Try the next one."))
            return self.form_invalid(form)
        address = self.request.session.pop(_HALFWAY)["next"]
        sessions.start(self.request, self.user)
        return redirect(address)


def locked_out(request: HttpRequest, *ignored: Any) -> HttpResponse:
    minutes = round(settings.AXES_COOLOFF_TIME.total_seconds() / 60)
    return render(request, "accounts/locked.html", {"minutes": minutes}, status=429)
