"""The half-yearly self-check, as a page and a workbook."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from core import clock
from core.abilities import Ability
from core.errors import Refusal
from core.web.downloads import workbook_download
from core.web.pages import Page
from investors import filing
from investors.self_check import Half, Report

HALVES_KEPT = 41  # this one, and twenty years of records


class PeriodForm(forms.Form):
    half = forms.ChoiceField()  # its choices move with the date
    organisation = forms.ModelChoiceField(
        Organisation.objects.all(),
        label=_("Distributor"),
        required=False,
        empty_label=_("All distributors"),
    )

    def __init__(self, data: Any, *, reads_all: bool) -> None:
        super().__init__(data)
        days = (clock.add_months(clock.today(), -6 * back) for back in range(HALVES_KEPT))
        self.halves = {str(half): half for half in map(Half.of, days)}
        choices = [
            (name, f"{half.first:%Y-%m} – {half.last:%m}") for name, half in self.halves.items()
        ]
        self.fields["half"] = forms.ChoiceField(
            label=_("Half year"), choices=choices, required=False
        )
        if not reads_all:
            del self.fields["organisation"]


class SelfCheck(Page):
    ability = Ability.READ_INVESTORS
    template_name = "investors/self_check.html"
    title = _("Half-yearly self-check")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = PeriodForm(request.GET, reads_all=self.actor.can(Ability.READ_ALL_INVESTORS))
        if not form.is_valid():
            raise Refusal(_("Choose a half year and a distributor from the lists."))
        half = form.halves.get(form.cleaned_data["half"], Half.of(clock.today()))
        filing.finish(self.actor.user.organisation_id)
        report = Report(self.actor, half, form.cleaned_data.get("organisation"))
        if request.GET.get("export") == "xlsx":
            return workbook_download(f"self-check-{half}.xlsx", report.sheets())
        counted, shown = report.counted(), {}
        if counted.value:
            pairs = zip(report.findings(), counted.value["findings"], strict=True)
            shown = {
                "figures": report.figures(counted.value["figures"]),
                "findings": [(one, count, one.first_cases(ids)) for one, (count, ids) in pairs],
            }
        return super().get(request, form=form, report=report, counted=counted, **shown)
