"""A user's own account: password, two-step sign-in, API tokens and the language of mail."""

from base64 import b32encode
from functools import cached_property
from textwrap import wrap
from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_otp.util import random_hex

from accounts import forms, sessions
from accounts.services import tokens, totp, users
from audit import ledger
from core.abilities import Ability
from core.web.pages import FormPage, Guarded

PROFILE = reverse_lazy("accounts:profile")


class Profile(FormPage):
    ability = Ability.SIGN_IN
    template_name = "accounts/profile.html"
    form_class = forms.LanguageForm
    title = _("My account")
    success_message = _("The change is made.")

    def get_initial(self) -> dict[str, Any]:
        return {"language": self.actor.user.language}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user = self.actor.user
        return super().get_context_data(
            tokens=user.tokens.filter(revoked_at=None),
            events=ledger.about(user).order_by("-id")[:10],
            **kwargs,
        )

    def perform(self, form: Any) -> str:
        users.change_user(self.actor.user, actor=self.actor, **form.cleaned_data)
        return str(PROFILE)


class _BehindPassword(FormPage):
    ability = Ability.SIGN_IN
    cancel_url = PROFILE

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "request": self.request}


class ChangePassword(_BehindPassword):
    form_class = forms.ChangePasswordForm
    title = _("Change my password")
    success_message = _("Your password is changed, and your other sessions have ended.")

    def perform(self, form: Any) -> str:
        users.set_password(self.actor.user, form.cleaned_data["new"], actor=self.actor)
        update_session_auth_hash(self.request, self.actor.user)
        return str(PROFILE)


class RemoveTotp(_BehindPassword):
    form_class = forms.CurrentPasswordForm
    title = submit_label = _("Switch two-step sign-in off")
    success_message = _("Two-step sign-in switched off")

    def perform(self, form: Any) -> str:
        totp.remove(self.actor.user, actor=self.actor)
        return str(PROFILE)


class EnableTotp(FormPage):
    ability = Ability.SIGN_IN
    template_name = "accounts/totp.html"
    form_class = forms.CodeForm
    title = submit_label = _("Switch two-step sign-in on")
    success_message = _("Two-step sign-in switched on")

    @cached_property
    def key(self) -> str:
        return self.request.session.setdefault("totp_key", random_hex(20))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.actor.user.totp_since:
            return redirect(PROFILE)
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        import segno

        device = totp.new_device(self.actor.user, self.key)
        return super().get_context_data(
            picture=segno.make(device.config_url).svg_data_uri(scale=4, light="white"),
            secret=" ".join(wrap(b32encode(device.bin_key).decode(), 4)),
            **kwargs,
        )

    def perform(self, form: Any) -> str:
        totp.enable(self.key, form.cleaned_data["code"], actor=self.actor)
        del self.request.session["totp_key"]
        update_session_auth_hash(self.request, self.actor.user)
        sessions.note_second_step(self.request, self.actor.user)
        return str(PROFILE)


class IssueToken(FormPage):
    ability = Ability.SIGN_IN
    form_class = forms.TokenForm
    title = submit_label = _("Issue an API token")
    lead = _("A program that holds the token acts in your name, with your role.")
    cancel_url = PROFILE

    def form_valid(self, form: Any) -> HttpResponse:
        """No redirect: the secret would have to be stored somewhere on the way."""
        secret = tokens.issue(self.actor.user, actor=self.actor, **form.cleaned_data)
        address = self.request.build_absolute_uri(reverse("api:me"))
        context = {"view": self, "secret": secret, "address": address}
        response: Any = render(self.request, "accounts/token.html", context)
        lost = _("A token is shown once. If you did not copy it, revoke it and issue another.")
        response.if_repeated = (str(PROFILE), lost)
        return response


class RevokeToken(Guarded):
    ability = Ability.SIGN_IN

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        tokens.revoke(get_object_or_404(self.actor.user.tokens, pk=pk), actor=self.actor)
        messages.success(request, _("API token revoked"))
        return redirect(PROFILE)
