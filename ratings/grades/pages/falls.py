"""Approving many falls at once: one file of managers' grades may bring hundreds."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from audit import signoff
from audit.models import Proposal
from core.abilities import Ability
from core.actor import Actor
from core.web.forms import ReasonForm
from core.web.pages import FormPage
from ratings.grades import actions

AT_ONCE = 100  # matches wait while they are written


class FallsForm(ReasonForm):
    falls = forms.TypedMultipleChoiceField(
        label=_("Falls to approve"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    field_order = ["falls"]

    def __init__(self, *args: Any, waiting: dict[int, Proposal], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["falls"]
        field.initial = list(waiting)
        field.choices = [
            (pk, f"#{pk} {one.label} · {one.summary} · {one.why}") for pk, one in waiting.items()
        ]
        field.error_messages["invalid_choice"] = _("Proposal %(value)s no longer waits for you.")


class Falls(FormPage):
    ability = Ability.APPROVE
    template_name = "ratings/grades/falls.html"
    title = _("Approve falls together")
    form_class = FallsForm
    submit_label = _("Approve")
    success_message = _("The falls are approved.")
    cancel_url = reverse_lazy("audit:inbox")

    @property
    def lead(self) -> Any:
        if not self.waiting:
            return _("No fall is waiting for you.")
        return _("The oldest %s at most. Each gets a decision of its own.") % AT_ONCE

    @cached_property
    def waiting(self) -> dict[int, Proposal]:
        return {one.pk: one for one in _waiting_for(self.actor)[:AT_ONCE]}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"waiting": self.waiting}

    def perform(self, form: FallsForm) -> str:
        chosen = [self.waiting[pk] for pk in sorted(set(form.cleaned_data["falls"]))]
        signoff.approve_many(chosen, actor=self.actor, reason=form.cleaned_data["reason"])
        return reverse("ratings:falls" if _waiting_for(self.actor).exists() else "audit:inbox")


def notes(proposal: Proposal, actor: Actor) -> Iterator[signoff.Note]:
    if proposal.kind == actions.FALL and (count := _waiting_for(actor).count()) > 1:
        text = _("%s falls are waiting for you. You can approve them together.") % count
        yield signoff.Note(text, url=reverse("ratings:falls"))


def _waiting_for(actor: Actor) -> QuerySet[Proposal]:
    return signoff.waiting_for(actor).filter(kind=actions.FALL).order_by("pk")
