"""Starting a back-test, and reading it."""

import re
from datetime import date
from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.models import Job
from core.spreadsheets import Sheet
from core.web import columns
from core.web.downloads import workbook_download
from core.web.lists import Action, ListPage
from core.web.pages import FormPage, Page
from ratings.catalogue import versions
from ratings.lab import backtests
from ratings.lab.pages.forms import VersionField
from ratings.models.lab import Backtest
from ratings.models.runs import language
from ratings.runs import services
from ratings.runs.pages import parts

MISSES_SHOWN = 30
QUANTILES = ("least", "lower_quartile", "median", "upper_quartile", "worst")
COLUMN_TITLES = {
    "as_of": _("As of"),
    "code": _("Code"),
    "name": _("Name"),
    "grade": _("Grade"),
    "funds": _("Funds"),
    "least": _("Least"),
    "lower_quartile": _("Lower quartile"),
    "median": _("Median"),
    "upper_quartile": _("Upper quartile"),
    "worst": _("Worst"),
    "mean": _("Mean"),
    "drawdown": _("Maximum drawdown"),
}


class BacktestForm(forms.Form):
    version = VersionField()
    dates = forms.CharField(
        label=_("Dates"),
        max_length=400,
        help_text=_(
            "With spaces between, such as 2023-12-29 2024-12-31. Each needs 12 more months of NAV."
        ),
    )

    def clean_dates(self) -> list[date]:
        words = re.split(r"[\s,;，；、]+", self.cleaned_data["dates"])
        return [forms.DateField().clean(word) for word in words if word]


class StartBacktest(FormPage):
    ability = Ability.RUN_METHODS
    title = _("Start a back-test")
    lead = _("Grade with what was known then, and compare with the next 12 months.")
    form_class = BacktestForm
    submit_label = _("Start now")

    def get_initial(self) -> dict[str, Any]:
        latest, official = services.latest_data_date(), versions.official_method_id()
        active = {one.method_id: one.pk for one in versions.active_versions()}
        return {
            "version": self.request.GET.get("version") or active.get(official),
            "dates": " ".join(str(clock.add_months(latest, back)) for back in (-24, -12)),
        }

    def perform(self, form: BacktestForm) -> str:
        return backtests.request(**form.cleaned_data, actor=self.actor).get_absolute_url()


class BacktestTable(tables.Table):
    id = tables.Column(_("Back-test"), linkify=True)
    version = tables.Column(_("Method"), linkify=lambda record: record.get_absolute_url())
    dates = tables.Column(_("Dates"), orderable=False)
    spearman = columns.NumberColumn(_("Spearman correlation"), places=3)
    status = columns.StatusColumn(_("Status"), accessor="job__status", tones=parts.RUN_TONES)
    requested_by = tables.Column(_("Started by"))
    requested_at = columns.WhenColumn(_("Started at"))

    def render_dates(self, value: list[str]) -> str:
        return " ".join(value)


class BacktestFilter(filters.FilterSet):
    status = filters.ChoiceFilter("job__status", label=_("Status"), choices=Job.Status.choices)


class BacktestList(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "ratings/lab/list.html"
    title = _("Method lab")
    lead = StartBacktest.lead
    table_class = BacktestTable
    filterset_class = BacktestFilter
    search_fields = ("version__method_id", "requested_by")
    export_name = "back-tests"
    empty_text = _("There is no back-test yet. Start one to see how well a method foresaw losses.")

    @property
    def actions(self) -> list[Action]:
        return [
            Action(
                StartBacktest.title, reverse("ratings:backtest_start"), Ability.RUN_METHODS, True
            )
        ]

    def get_rows(self) -> QuerySet:
        return Backtest.objects.select_related("version", "job").defer("outcome").order_by("-pk")


class BacktestPage(Page):
    ability = Ability.READ_FUNDS
    template_name = "ratings/lab/backtest.html"

    @cached_property
    def backtest(self) -> Backtest:
        return get_object_or_404(
            Backtest.objects.select_related("version", "job"), pk=self.kwargs["pk"]
        )

    @property
    def title(self) -> str:
        return gettext("Back-test: %s") % self.backtest.version

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if self.backtest.outcome and request.GET.get("export") == "xlsx":
            name = f"back-test-{self.backtest.pk}.xlsx"
            return workbook_download(name, _sheets(self.backtest.outcome["dates"]))
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(backtest=self.backtest, job=self.backtest.job, **kwargs)
        if outcome := self.backtest.outcome:
            context |= {
                "outcome": outcome,
                "days": _charted(outcome["dates"]),
                "warnings": backtests.warnings(outcome),
                "caveat": backtests.CAVEAT,
                "misses_title": backtests.MISSES,
            }
        return context


def _charted(days: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each date that has funds, with a box plot of drawdown by grade; all on one scale."""
    from ratings.runs.charts import mark_texts, round_marks

    worst = max([one["worst"] for day in days for one in day["by_grade"]], default=0)
    marks = round_marks(0, max(worst, 0.01))

    def along(value: float) -> str:
        return f"{100 * value / marks[-1]:.2f}%"

    def box(one: dict[str, Any]) -> dict[str, Any]:
        width = along(one["upper_quartile"] - one["lower_quartile"])
        return {**one, "x": {name: along(one[name]) for name in QUANTILES}, "width": width}

    ticks = list(zip(map(along, marks), mark_texts(marks, "%"), strict=True))
    return [
        {
            **day,
            "boxes": [*map(box, day["by_grade"])],
            "ticks": ticks,
            "shown": day["misses"][:MISSES_SHOWN],
        }
        for day in days
        if day["funds"]
    ]


def _sheets(days: list[dict[str, Any]]) -> list[Sheet]:
    titles = COLUMN_TITLES if language() == "zh" else {}

    def sheet(title: str, part: str, keys: list[str]) -> Sheet:
        rows = [[day["as_of"], *(one[key] for key in keys)] for day in days for one in day[part]]
        return Sheet(title, [titles.get(key, key) for key in ("as_of", *keys)], rows)

    return [
        sheet(gettext("Drawdown by grade"), "by_grade", ["grade", "funds", *QUANTILES, "mean"]),
        sheet(gettext("Heavy losses"), "misses", ["code", "name", "grade", "drawdown"]),
    ]
