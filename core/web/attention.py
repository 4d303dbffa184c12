"""What needs a user's attention today. Each app offers its cards; the home page shows them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from core.actor import Actor
from core.registry import Hook

COUNT_LIMIT = 999


@dataclass(frozen=True)
class Line:
    text: str
    url: str
    note: str = ""
    grade: int | str | None = None


@dataclass(frozen=True)
class Card:
    """A count with a link to its list and, where useful, its first few lines."""

    title: Any
    count: int
    url: str
    order: int = 50
    urgent: bool = False
    lines: Sequence[Line] = ()

    @property
    def shown_count(self) -> str:
        return f"{COUNT_LIMIT}+" if self.count > COUNT_LIMIT else str(self.count)


def capped_count(rows: QuerySet) -> int:
    """Count no further than a card shows, so that the home page is as quick at any size."""
    return rows.order_by().values("pk")[: COUNT_LIMIT + 1].count()


cards: Hook[[Actor], Iterable[Card]] = Hook()
"""Each function yields the cards that this actor may see."""
