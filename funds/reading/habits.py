"""A file's decimal mark and order of day and month, which single cells often leave open.

The first pass notes what cells prove and whether any was in doubt. Only then is the file read
again, with what was proved; a cell still in doubt is refused. So a proof on the last row counts
as much as one on the first.
"""

from dataclasses import dataclass, field, replace
from typing import Self


@dataclass
class Habits:
    decimal: str | None = None
    date_order: str | None = None
    separator: str = ","
    guarded: bool = False  # text may carry the apostrophe that our CSV exports add
    decimal_stated: bool = False
    final: bool = False
    proved: set[str] = field(default_factory=set)
    doubted: bool = False

    def doubt(self) -> bool:
        """Whether a cell that cannot be settled yet may wait for the second pass."""
        self.doubted = True
        return not self.final

    def settled(self) -> Self:
        orders = self.proved & {"dmy", "mdy"}
        marks = [mark for mark in ("point", "comma") if mark in self.proved]
        return replace(
            self,
            decimal=self.decimal or next(iter(marks), None),
            date_order=self.date_order or (orders.pop() if len(orders) == 1 else None),
            final=True,
        )


@dataclass
class Context:
    """What a cell's column and file say about it."""

    habits: Habits = field(default_factory=Habits)
    unit: str | None = None
    unit_in_cells: bool = False
