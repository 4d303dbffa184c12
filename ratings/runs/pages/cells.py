"""How lists show a result's status, and the category that it had on its run's day."""

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html

from ratings.models.runs import Result, Run
from ratings.runs import categories


def with_range(badge: str, low: int | None, high: int | None) -> str:
    """A status, and beside a provisional one the grades between which it lies."""
    if low == high:
        return badge
    return format_html('<span class="nowrap">{} R{}–R{}</span>', badge, low, high)


class CategoryThen(tables.Column):
    """The rows must come through `by_category_then`."""

    empty_values = ()

    def render(self, record: Result) -> str:
        return self.value(record) or "—"

    def value(self, record: Result) -> str:
        return categories.title_of(record.record)


def by_category_then(request: HttpRequest, results: QuerySet, run: Run) -> QuerySet:
    """It takes a pass over the run, so only a list that filters or sorts by category pays."""
    wanted = request.GET.get("category") or "category" in request.GET.get("sort", "")
    return categories.with_category(results, run) if wanted else results
