"""One list page for the whole product: search, filters, sorting, paging and export."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django_tables2.rows import BoundRow

from core import searching
from core.abilities import Ability
from core.spreadsheets import Sheet
from core.web.downloads import csv_download, workbook_download
from core.web.pages import Page

COUNT_LIMIT = 2000  # counting a million rows would cost more than the page itself
LAST_PAGE = 1_000_000
MOST_WORDS = 8  # of a search


@dataclass(frozen=True)
class Action:
    """A button beside a page's title, shown to those who may use it."""

    label: Any
    url: Any
    ability: Ability = Ability.SIGN_IN
    primary: bool = False


@dataclass(frozen=True)
class Paging:
    number: int
    first: int
    last: int
    total: int
    exact: bool

    @property
    def has_next(self) -> bool:
        return self.last < self.total


class ListPage(Page):
    """Subclasses give `table_class` and `get_rows`: a queryset or, for short lists, a sequence."""

    template_name = "core/list_page.html"
    table_class: Any
    filterset_class: Any = None
    search_fields: Sequence[str] = ()
    search_hint: Any = _("Search")
    empty_text: Any
    export_name: str
    actions: Any = ()
    per_page = 50

    def get_rows(self) -> Any:
        raise NotImplementedError

    def search(self, rows: Any, text: str) -> Any:
        """Keep the rows in which each word of `text` stands in one of `search_fields`."""
        for word in text.split()[:MOST_WORDS]:
            if isinstance(rows, QuerySet):
                rows = rows.filter(searching.in_any(self.search_fields, word))
                continue
            ways = searching.spellings(word)
            if any(map(searching.holds_codes, self.search_fields)):
                ways += searching.codes(word)
            texts = ((row, self._searched_text(row)) for row in rows)
            rows = [row for row, text in texts if any(way.lower() in text for way in ways)]
        return rows

    def get_table(self, rows: Any) -> tables.Table:
        return self.table_class(rows)

    @cached_property
    def filterset(self) -> Any:
        if self.filterset_class is None:
            return None
        return self.filterset_class(self.request.GET, self.get_rows(), request=self.request)

    @cached_property
    def table(self) -> tables.Table:
        rows = self.filterset.qs if self.filterset else self.get_rows()
        if self.filterset and not self.filterset.is_valid() and isinstance(rows, QuerySet):
            rows = rows.none()  # an ignored filter would pass the whole list off as its answer
        if self.search_fields and (text := self.request.GET.get("q", "").strip()):
            rows = self.search(rows, text)
        table = self.get_table(rows)
        table.request = self.request
        if order := self.request.GET.get("sort"):
            table.order_by = order
        return table

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if (form := request.GET.get("export")) in ("csv", "xlsx"):
            return self._export(form)
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = self._ordered_rows()
        asked = self.request.GET.get("page", "")[:9]
        number = min(max(int(asked), 1), LAST_PAGE) if asked.isdecimal() else 1
        start = (number - 1) * self.per_page
        shown = list(rows[start : start + self.per_page])
        limit = max(COUNT_LIMIT, start + self.per_page)
        if 0 < len(shown) < self.per_page or not (shown or start):
            total = start + len(shown)
        elif isinstance(rows, QuerySet):
            total = rows.order_by().values("pk")[: limit + 1].count()
        else:
            total = limit = len(rows)
        return super().get_context_data(
            table=self.table,
            rows=[BoundRow(record, self.table) for record in shown],
            paging=Paging(number, start + 1, start + len(shown), total, exact=total <= limit),
            filters=self.filterset.form if self.filterset else None,
            narrowed=any(value for key, value in self.request.GET.items() if key != "sort"),
            **kwargs,
        )

    def _searched_text(self, row: Any) -> str:
        values = (tables.A(field).resolve(row, quiet=True) for field in self.search_fields)
        return " ".join(str(value) for value in values if value is not None).lower()

    def _ordered_rows(self) -> Any:
        """Ties fall to the primary key, or a row could show on two pages and another on none."""
        rows = self.table.data.data
        if not isinstance(rows, QuerySet):
            return rows
        order = rows.query.order_by or rows.model._meta.ordering or ()
        descending = bool(order) and str(order[-1]).startswith("-")
        return rows.order_by(*order, "-pk" if descending else "pk")

    def _export(self, form: str) -> HttpResponseBase:
        columns = [column for column in self.table.columns if not column.column.exclude_from_export]
        sheet = Sheet(self.title, [column.header for column in columns], self._values(columns))
        if form == "csv":
            return csv_download(f"{self.export_name}.csv", sheet)
        return workbook_download(f"{self.export_name}.xlsx", [sheet])

    def _values(self, columns: list[Any]) -> Iterator[list[Any]]:
        rows = self._ordered_rows()
        for record in rows.iterator(chunk_size=2000) if isinstance(rows, QuerySet) else rows:
            row = BoundRow(record, self.table)
            yield [row.get_cell_value(column.name) for column in columns]
