"""The list of funds, and one fund with all that is known and computed of it."""

from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.urls import reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.grades import Grade
from core.templatetags import workbench
from core.web import columns
from core.web.lists import Action, ListPage
from core.web.pages import Page
from funds.categories import Category
from funds.models import Company, Fund, ShareClass, Violation
from ratings.catalogue import versions
from ratings.models.runs import Result, Run
from ratings.runs import events, finding
from ratings.runs.pages import cells, facts, parts
from ratings.runs.pages.choosing import RunChoice

PERIODS = {"1y": (12, _("1 year")), "3y": (36, _("3 years")), "all": (None, _("All time"))}
LATEST_ROWS = 12


class FundTable(tables.Table):
    code = columns.CodeColumn(_("Code"), linkify=parts.fund_url)
    name = tables.Column(_("Name"), linkify=parts.fund_url)
    category = tables.Column(_("Category"), accessor="fund__category")
    company = tables.Column(_("Fund company"), accessor="fund__company__name")
    inception = columns.WhenColumn(_("Inception"), accessor="fund__inception")
    last_nav = columns.WhenColumn(_("Last NAV"), accessor="series__last_date")
    computed = columns.GradeColumn(_("Computed grade"))
    status = tables.Column(_("Status"))

    def render_status(self, value: str, record: Any) -> str:
        badge = workbench.badge(self.value_status(value), parts.RESULT_TONES.get(value, ""))
        return cells.with_range(badge, record.computed_low, record.computed)

    def value_status(self, value: str) -> str:
        return str(Result.Status(value).label)


class FundFilter(filters.FilterSet):
    category = filters.ChoiceFilter("fund__category", label=_("Category"), choices=Category.choices)
    company = filters.ModelChoiceFilter(
        "fund__company", label=_("Fund company"), queryset=Company.objects.all()
    )
    computed = filters.ChoiceFilter(label=_("Computed grade"), choices=Grade.choices)
    status = filters.ChoiceFilter(label=_("Status"), choices=Result.Status.choices)


class FundList(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "ratings/funds.html"
    title = _("Funds")
    table_class = FundTable
    filterset_class = FundFilter
    search_fields = ("code", "name", "initials")
    search_hint = parts.SEARCH_HINT
    export_name = "funds"
    empty_text = _("There are no funds yet. Load a fund list, then its NAV.")
    actions = (Action(_("Load data"), reverse_lazy("funds:upload"), Ability.LOAD_DATA),)

    @cached_property
    def choice(self) -> RunChoice:
        return RunChoice(self.request)

    @cached_property
    def run(self) -> Run | None:
        """The user's choice; else the official method's latest run; else any method's."""
        if self.choice.run:
            return self.choice.run
        official = finding.latest_market_run(versions.official_method_id())
        return official or finding.market_runs().first()

    @property
    def lead(self) -> str:
        if not self.run:
            return gettext("No method has been run yet.")
        text = gettext("Computed grades are those of run %(run)s: %(method)s, as of %(date)s.")
        return text % {"run": self.run.pk, "method": self.run.version.title, "date": self.run.as_of}

    def get_rows(self) -> QuerySet:
        results = Result.objects.filter(run=self.run.pk if self.run else 0)
        own = results.filter(share_class=OuterRef("pk"))
        classes = ShareClass.objects.select_related("fund__company", "series")
        return classes.annotate(
            computed=Subquery(own.values("grade")),
            computed_low=Subquery(own.values("grade_low")),
            status=Subquery(own.values("status")),
        ).order_by("code")


class FundPage(Page):
    ability = Ability.READ_FUNDS
    template_name = "ratings/fund.html"

    @cached_property
    def share_class(self) -> ShareClass:
        return finding.share_class(self.kwargs["code"])

    @property
    def title(self) -> str:
        return str(self.share_class)

    @cached_property
    def panels(self) -> list[events.Panel]:
        return parts.in_order(events.fund_panels(self.request, self.share_class))

    @property
    def actions(self) -> list[Action]:
        return [action for panel in self.panels for action in panel.actions]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fund = self.share_class.fund
        context = super().get_context_data(
            share_class=self.share_class,
            fund=fund,
            terminated=fund.terminated and fund.terminated <= clock.today(),
            **self._opinions(),
            **self._history(),
            **self._facts(fund),
            **kwargs,
        )
        above = [panel for panel in self.panels if panel.order < 50]
        return context | {
            "panels_above": parts.rendered(self, above, context),
            "panels_below": parts.rendered(self, self.panels[len(above) :], context),
        }

    def _opinions(self) -> dict[str, Any]:
        """Each method's result, with one of them explained."""
        from ratings.runs.edges import distances
        from ratings.runs.explaining import illustrated

        choice, official = RunChoice(self.request), versions.official_method_id()
        results = choice.results(self.share_class.code)
        usual = [choice.run.version.method_id] if choice.run else [official, *sorted(results)]
        wanted = [self.request.GET.get("method"), *usual]
        result = next((results[method] for method in wanted if method in results), None)
        return {
            "choice": choice,
            "left_out": choice.run and choice.run.version.method_id not in results,
            "opinions": [(one, results.get(one.method_id)) for one in versions.active_versions()],
            "official": official,
            "result": result,
            "why": result and illustrated(result),
            "distances": result and distances(result),
        }

    def _history(self) -> dict[str, Any]:
        from ratings.runs.charts import history

        asked = self.request.GET.get("period", "")
        period = asked if asked in PERIODS else "3y"
        return {
            "period": period,
            "periods": {key: label for key, (_months, label) in PERIODS.items()},
            "history": history(self.share_class.nav_code, PERIODS[period][0]),
        }

    def _facts(self, fund: Fund) -> dict[str, Any]:
        events = Q(fund=fund) | Q(company=fund.company_id or 0, fund=None)
        return {
            "classes": fund.classes.select_related("series").order_by("code"),
            "terms": facts.terms(fund),
            "changes": facts.changes(fund),
            "reports": facts.reports(fund, LATEST_ROWS),
            "violations": Violation.objects.filter(events).order_by("-date")[:LATEST_ROWS],
            "outside_grades": self.share_class.outside_grades.order_by("-date")[:LATEST_ROWS],
        }
