"""Which missing inputs keep how many funds provisional, and the judgements that staff can enter."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from core.abilities import Ability
from core.errors import Refusal
from core.web import columns
from core.web.forms import ReasonForm
from core.web.lists import ListPage
from funds import declared
from funds.categories import Category
from funds.models import Fund, ShareClass
from funds.models.facts import FIGURES
from funds.models.master import JUDGEMENTS, TERMS
from funds.services.terms import edit_terms
from ratings.catalogue import versions
from ratings.models.runs import Result, Run, language
from ratings.runs import finding, storage
from ratings.runs.pages import parts
from ratings.runs.pages.choosing import RunChoice

REMEDIES = [
    (JUDGEMENTS, _("Enter it below")),
    (("benchmark_equity_weight",), _("Load benchmarks, or name their unknown indices")),
    ((*TERMS, "initial_leverage"), _("Edit the fund, or load a funds file")),
    ((*FIGURES, "position"), _("Load periodic reports")),
    (("role",), _("Confirm or dismiss it under Suggested groupings")),
    (("nav",), _("Load NAV")),
    (("index",), _("Load index closes")),
    (("manager_grade", "third_party_grade"), _("Load outside grades")),
    (("peers",), _("Load more of the market")),
    (("earlier_inputs",), _("Load the NAV and reports of earlier months")),
]


@dataclass(frozen=True)
class Lack:
    name: str
    title: str
    provisional: int
    alone: int  # of those, the funds that wait for nothing else
    unrated: int
    remedy: Any
    own: bool = False  # the method declares it, and it has a page


def lacks(run: Run) -> list[Lack]:
    """Counted in funds, not share classes; the input that holds most funds up comes first."""
    from ratings.engine import missing_title

    waiting = storage.remembered("waiting", [run], lambda: _funds_waiting(run))
    found = [
        Lack(
            name,
            missing_title(run.version.method, name, language()),
            waiting[name, Result.Status.PROVISIONAL],
            waiting[name, "alone"],
            waiting[name, Result.Status.UNRATED],
            next((remedy for names, remedy in REMEDIES if name in names), ""),
            name in run.version.method.inputs,
        )
        for name in sorted({name for name, _status in waiting})
    ]
    return sorted(found, key=lambda lack: -lack.provisional - lack.unrated)


def _funds_waiting(run: Run) -> Counter[tuple[str, str]]:
    waiting: dict[tuple[str, str], set[int]] = defaultdict(set)
    rows = run.results.exclude(missing="").values_list("missing", "status", "share_class__fund")
    for missing, status, fund in rows:
        names = missing.split()
        for name in names:
            waiting[name, status].add(fund)
        if len(names) == 1 and status == Result.Status.PROVISIONAL:
            waiting[names[0], "alone"].add(fund)
    return Counter({key: len(funds) for key, funds in waiting.items()})


def _choice(term: str, **options: Any) -> forms.TypedChoiceField:
    field = getattr(Fund, term).field
    choices = [("", "—"), *field.choices]
    return forms.TypedChoiceField(
        label=field.verbose_name, choices=choices, coerce=int, required=False, **options
    )


class JudgementForm(ReasonForm):
    """A choice for each fund on the page, and one to fill the blanks of the whole list."""

    def __init__(self, funds: list[Fund], data: Any = None) -> None:
        super().__init__(data)
        self.funds = funds
        self.fields["reason"].widget.attrs["rows"] = 1
        for term in JUDGEMENTS:
            self.fields[term] = _choice(term)
            for fund in funds:
                field = _choice(term, initial=getattr(fund, term), show_hidden_initial=True)
                field.widget.attrs["aria-label"] = f"{fund.code} {field.label}"
                self.fields[f"{term}-{fund.pk}"] = field

    def lines(self) -> list[tuple[Fund, list[forms.BoundField]]]:
        return [(fund, [self[f"{term}-{fund.pk}"] for term in JUDGEMENTS]) for fund in self.funds]

    def edits(self, listed: QuerySet[Fund]) -> dict[str, dict[str, int]]:
        """Only what the user changed, so a page left open overwrites no colleague's work."""
        edits: dict[str, dict[str, int]] = defaultdict(dict)
        for term in JUDGEMENTS:
            if value := self.cleaned_data[term]:
                for code in listed.filter(**{term: None}).values_list("code", flat=True):
                    edits[code][term] = value
            for fund in self.funds:
                name = f"{term}-{fund.pk}"
                if name in self.changed_data and self.cleaned_data[name]:
                    edits[fund.code][term] = self.cleaned_data[name]
        return edits


class JudgementTable(tables.Table):
    code = columns.CodeColumn(_("Code"))
    name = tables.Column(_("Name"))
    category = tables.Column(_("Category"))
    scope_complexity = tables.Column(_("Complexity of investment scope"))
    valuation_complexity = tables.Column(_("Complexity of valuation"))


class JudgementFilter(filters.FilterSet):
    category = filters.ChoiceFilter(label=_("Category"), choices=Category.choices)
    lacking = filters.BooleanFilter(
        label=_("Only those with a blank"), method="with_blanks", widget=forms.CheckboxInput
    )

    def with_blanks(self, rows: QuerySet, _name: str, wanted: bool) -> QuerySet:
        blank = Q(scope_complexity=None) | Q(valuation_complexity=None)
        return rows.filter(blank) if wanted else rows


class MissingPage(ListPage):
    ability = Ability.READ_FUNDS
    write_ability = Ability.EDIT_FUNDS
    template_name = "ratings/missing.html"
    title = _("Missing inputs")
    lead = _("Missing data never reads as low risk. Supply it, then run the method again.")
    table_class = JudgementTable
    filterset_class = JudgementFilter
    search_fields = ("code", "name")
    search_hint = parts.SEARCH_HINT
    export_name = "judgements"
    empty_text = _("There are no funds yet. Load a fund list, then its NAV.")

    def get_rows(self) -> QuerySet:
        return Fund.objects.current().order_by("code")

    def search(self, rows: QuerySet, text: str) -> QuerySet:
        return rows.filter(
            pk__in=parts.search_classes(ShareClass.objects.all(), text).values("fund")
        )

    @cached_property
    def choice(self) -> RunChoice:
        return RunChoice(self.request)

    @cached_property
    def runs(self) -> dict[str, Run]:
        chosen = self.choice.run
        return {chosen.version.method_id: chosen} if chosen else finding.latest_market_runs()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        choices = [self.request.GET.get("method"), versions.official_method_id(), *self.runs]
        run = next((self.runs[choice] for choice in choices if choice in self.runs), None)
        context = super().get_context_data(
            run=run,
            runs=self.runs.values(),
            lacks=run and lacks(run),
            own_inputs=declared.by_name().values(),
            **kwargs,
        )
        context.setdefault("form", JudgementForm([row.record for row in context["rows"]]))
        return context

    def post(self, request: HttpRequest) -> HttpResponseBase:
        shown = [pk for pk in request.POST.getlist("fund") if pk.isdecimal() and len(pk) < 18]
        funds = list(self.get_rows().filter(pk__in=shown[: self.per_page]))
        form = JudgementForm(funds, request.POST)
        if form.is_valid():
            try:
                edits = form.edits(self.table.data.data)
                count = edit_terms(edits, actor=self.actor, reason=form.cleaned_data["reason"])
            except Refusal as refusal:
                form.add_error(None, str(refusal))
            else:
                text = ngettext(
                    "%d fund was changed. Start a run to use the new values.",
                    "%d funds were changed. Start a run to use the new values.",
                    count,
                )
                messages.success(request, text % count)
                return redirect(request.get_full_path())
        return self.render_to_response(self.get_context_data(form=form))
