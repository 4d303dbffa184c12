from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import authenticate
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from accounts.services import tokens


def password_field(label: Any, purpose: str = "new-password", **kwargs: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": purpose})
    return forms.CharField(label=label, strip=False, max_length=256, widget=widget, **kwargs)


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from your authenticator app"),
        max_length=12,
        widget=forms.TextInput(
            {"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}
        ),
    )

    def clean_code(self) -> str:
        return "".join(self.cleaned_data["code"].split())


class CurrentPasswordForm(forms.Form):
    """A session left open is not enough to change how its user signs in."""

    current = password_field(_("Your current password"), "current-password")

    def __init__(self, *args: Any, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.request = request

    def clean_current(self) -> None:
        """Wrong guesses count towards the lockout."""
        name, password = self.request.user.get_username(), self.cleaned_data["current"]
        if authenticate(self.request, username=name, password=password) is None:
            raise forms.ValidationError(_("That is not your password."))


class NewPasswordForm(forms.Form):
    new = password_field(
        _("New password"), help_text=_("At least 8 characters; not a common one, nor digits alone.")
    )
    again = password_field(_("The new password again"))

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.cleaned_data.get("new"):
            raise forms.ValidationError(_("The two passwords differ."))


class ChangePasswordForm(NewPasswordForm, CurrentPasswordForm):
    field_order = ["current", "new", "again"]


class TokenForm(forms.Form):
    name = forms.CharField(label=pgettext_lazy("token", "Purpose"), max_length=80)
    days = forms.IntegerField(
        label=_("Days until it expires"),
        min_value=1,
        max_value=tokens.MOST_DAYS,
        initial=tokens.USUAL_DAYS,
    )


class LanguageForm(forms.Form):
    language = forms.ChoiceField(label=_("Language of mail"), choices=settings.LANGUAGES)
