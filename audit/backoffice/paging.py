"""Paging a list of the back office without counting all its rows."""

from functools import cached_property
from typing import Any

from django.core.paginator import Paginator

from core.web.lists import COUNT_LIMIT, LAST_PAGE

PAGES_AHEAD = 10


class _Over(int):
    """Reads "2000+" wherever the admin shows the number of rows."""

    def __str__(self) -> str:
        return f"{int(self)}+"


class CappedPaginator(Paginator):
    """Counts a little beyond the page that is `asked` for, so every page can still be reached."""

    def __init__(self, rows: Any, per_page: int, asked: str) -> None:
        super().__init__(rows, per_page)
        page = min(int(asked[:9]), LAST_PAGE) if asked.isdecimal() else 1
        self.rows, self.limit = rows, max(COUNT_LIMIT, (page + PAGES_AHEAD) * per_page)

    @cached_property
    def count(self) -> int:
        found = self.rows.order_by().values("pk")[: self.limit + 1].count()
        return _Over(self.limit) if found > self.limit else found
