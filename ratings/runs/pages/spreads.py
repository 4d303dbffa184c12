"""Trying every method on the firm's own funds."""

from datetime import date
from typing import Any

from django import forms
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.web.forms import DateInput
from core.web.pages import FormPage
from ratings.runs import services, spreads


def spread_table() -> dict[str, Any]:
    """For `ratings/spreads.html`."""
    rows = spreads.of_each_method()
    runs = [row.run for row in rows if row.run]
    return {
        "spreads": rows,
        "working": any(run.is_open for run in runs),
        "mixed": len({run.as_of for run in runs}) > 1,
    }


class TryForm(forms.Form):
    as_of = forms.DateField(
        label=_("As of"),
        widget=DateInput,
        help_text=_("Only what was known on this date counts."),
    )

    def clean_as_of(self) -> date:
        if (as_of := self.cleaned_data["as_of"]) > clock.today():
            raise forms.ValidationError(_("Methods are compared on a date that has come."))
        return as_of


class TryMethods(FormPage):
    ability = Ability.RUN_METHODS
    template_name = "ratings/run_form.html"
    title = _("Try every method")
    lead = _("Each active method rates all your funds as a what-if, which changes no grade.")
    form_class = TryForm
    submit_label = _("Start now")
    cancel_url = reverse_lazy("ratings:run_start")

    def get_initial(self) -> dict[str, Any]:
        return {"as_of": services.latest_data_date()}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**spread_table(), **kwargs)

    def perform(self, form: TryForm) -> str:
        spreads.try_every_method(form.cleaned_data["as_of"], actor=self.actor)
        return reverse("ratings:run_start")
