"""The officers' accounts that wait for confirmation, and the form that confirms one."""

from functools import cached_property
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from accounts.models import User
from accounts.services import officers
from audit import ledger
from core.abilities import Ability
from core.web.columns import WhenColumn
from core.web.forms import ReasonField
from core.web.lists import ListPage
from core.web.pages import FormPage


class UnconfirmedTable(tables.Table):
    username = tables.Column(
        pgettext_lazy("officer", "Account"), linkify=("accounts:confirm_officer", [tables.A("pk")])
    )
    email = tables.Column(_("Mail goes to"))
    unconfirmed_since = WhenColumn(pgettext_lazy("officer", "Waiting since"))


class Unconfirmed(ListPage):
    ability = Ability.READ_USERS
    title = _("Officers' accounts to confirm")
    lead = _(
        "An administrator could sign in to these accounts, so they cannot approve until another "
        "officer confirms them. If no confirmed officer is left, ask whoever runs the server."
    )
    table_class = UnconfirmedTable
    search_fields = ("username", "email")
    export_name = "officers-to-confirm"
    empty_text = _("No account waits for confirmation.")

    def get_rows(self) -> QuerySet:
        return officers.unconfirmed()


class ConfirmationForm(forms.Form):
    reason = ReasonField(label=_("How you made sure that this account is its owner's alone"))


class Confirm(FormPage):
    ability = Ability.READ_USERS
    write_ability = Ability.APPROVE
    template_name = "accounts/confirm_officer.html"
    form_class = ConfirmationForm
    title = submit_label = _("Confirm an officer's account")
    lead = _("Speak to the officer yourself, in person or on a number that you already know.")
    success_message = _("The account is confirmed, and can approve.")
    cancel_url = reverse_lazy("accounts:officers")

    @cached_property
    def officer(self) -> User:
        return get_object_or_404(officers.active(), pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            officer=self.officer,
            password_known=officers.administrator_knows_password(self.officer),
            events=ledger.about(self.officer).order_by("-id")[:20],
            **kwargs,
        )

    def perform(self, form: ConfirmationForm) -> str:
        officers.confirm(self.officer, actor=self.actor, **form.cleaned_data)
        return str(self.cancel_url)
