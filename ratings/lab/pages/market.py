"""The market through the methods' eyes: where they disagree, and who is near an edge."""

from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.grades import Grade
from core.web import columns
from core.web.filters import SequenceFilters, choice
from core.web.lists import ListPage
from funds.categories import Category
from ratings.lab import comparison, watchlists
from ratings.models.lab import Watchlist
from ratings.models.runs import Run
from ratings.runs import finding
from ratings.runs.pages import parts


class ShortGradeColumn(columns.GradeColumn):
    """Without the grade's name, so that many methods fit side by side."""

    def render(self, value: int | str, record: Any, bound_column: Any) -> str:
        grade = Grade.of(value)
        return format_html('<span class="grade grade-{}">{}</span>', grade.value, grade.name)


class ComparisonTable(tables.Table):
    code = columns.CodeColumn(_("Code"), linkify=parts.fund_url)
    name = tables.Column(_("Name"), linkify=parts.fund_url)
    category = tables.Column(_("Category"), accessor="fund__category")
    spread = columns.NumberColumn(_("Grades apart"))
    manager = ShortGradeColumn(_("Manager's grade"))


class ComparisonFilter(filters.FilterSet):
    category = filters.ChoiceFilter("fund__category", label=_("Category"), choices=Category.choices)


class Comparison(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "ratings/lab/comparison.html"
    title = _("Method lab")
    lead = _("Each method's latest run beside the managers' grades, widest disagreement first.")
    filterset_class = ComparisonFilter
    search_fields = ("code", "name", "initials")
    search_hint = parts.SEARCH_HINT
    export_name = "comparison"
    empty_text = _("There is nothing to compare yet. Start a run of each method.")

    @cached_property
    def runs(self) -> dict[str, Run]:
        return finding.latest_market_runs()

    def get_rows(self) -> QuerySet:
        rows = comparison.side_by_side(self.runs, clock.today())
        return rows if self.runs else rows.none()

    def get_table(self, rows: Any) -> tables.Table:
        methods = [(f"run_{run.pk}", ShortGradeColumn(name)) for name, run in self.runs.items()]
        return ComparisonTable(rows, extra_columns=methods)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        dates = {run.as_of for run in self.runs.values()}
        return super().get_context_data(runs=self.runs.values(), mixed=len(dates) > 1, **kwargs)


def _watched_url(record: dict[str, Any]) -> str:
    return record["url"]


class NearestTable(tables.Table):
    code = columns.CodeColumn(_("Code"), linkify=_watched_url)
    fund = tables.Column(_("Name"), linkify=_watched_url)
    grade = columns.GradeColumn(_("Grade"))
    measure = tables.Column(_("Measure"), accessor="words__title")
    now = tables.Column(_("This fund"), accessor="words__value", order_by="value")
    at = tables.Column(_("Edge"), accessor="words__edge", order_by="edge")
    distance = tables.Column(_("Distance"), accessor="words__distance", order_by="nearness")
    new_grade = columns.GradeColumn(_("Grade beyond it"))


class NearestFilter(SequenceFilters):
    grade = choice(_("Grade"), lambda: Grade.choices)


class Nearest(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "ratings/lab/list.html"
    title = _("Method lab")
    table_class = NearestTable
    filterset_class = NearestFilter
    search_fields = ("code", "fund")
    search_hint = _("Code or name")
    export_name = "nearest-to-an-upgrade"
    empty_text = _("No fund is near a higher grade, or the official method has not been run.")

    @cached_property
    def watchlist(self) -> Watchlist | None:
        return watchlists.current()

    @property
    def lead(self) -> str:
        text = gettext("Funds that a change of under a tenth in one measure would raise.")
        run = self.watchlist.run if self.watchlist else None
        return f"{text} {run.version.title} · {run.as_of}" if run else text

    def get_rows(self) -> list[dict[str, Any]]:
        return watchlists.entries(self.watchlist) if self.watchlist else []
