"""How a kind of file is declared: its fields, their other names, and what makes a row unique."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from core import screens
from funds.reading import limits
from funds.reading.cells import Cell
from funds.reading.options import Options
from funds.reading.spelling import squash

if TYPE_CHECKING:
    from funds.reading.table import Table

HIDDEN = "***"


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    title: Any  # lazily translated
    cell: Cell
    synonyms: str = ""
    """Titles with spaces between. Those after a `|` yield to a column with an earlier one."""
    required: bool = False
    example: str = ""
    helper: bool = False  # serves the kind's `refine`, and is no column of the plain form
    stands_in_for: str | None = None  # a helper that is that field, where no column is
    reads: str | None = None  # a helper that takes a second look at that field's column
    for_new: bool = False  # only a row that is not stored yet needs it, which the loader checks
    secret: bool = False  # its cells are never shown in a preview or a problem


@dataclass(frozen=True)
class Dialect:
    """A vendor's layout, known by a set of titles, in which some columns have their own sense."""

    titles: str
    mapping: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Kind:
    name: str
    title: Any
    fields: tuple[Field, ...]
    key: tuple[str, ...]
    one_of: tuple[str, ...] = ()  # the file needs one of these columns
    supplements: tuple[str, ...] = ()  # or one of these, which add to rows that are stored
    subject: str | None = None  # the field that --code, a title or the file's name can supply
    series: str | None = None  # what a wide file holds under a bare code or date
    dialects: tuple[Dialect, ...] = ()
    derived: tuple[str, ...] = ()  # columns that our exports add, passed over without remark
    refine: "Callable[[Table, Options], Table] | None" = None  # rules across cells, run last

    def __getitem__(self, name: str) -> Field:
        return self.by_name[name]

    def label(self, name: str) -> str:
        """A field as a message names it on the current screen."""
        field = self.by_name.get(name)
        return screens.term(name, field.title or name) if field else name

    def shown(self, name: str, value: Any) -> str:
        """A field's value as a message prints it on the current screen."""
        if self[name].secret:
            return HIDDEN
        return self[name].cell.show(value) if screens.on_page() else str(value)

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @property
    def columns(self) -> list[str]:
        return [field.name for field in self.fields if not field.helper]

    @property
    def most_rows(self) -> int:
        return limits.SERIES_ROWS if self.series else limits.ROWS

    @cached_property
    def vocabulary(self) -> dict[str, tuple[str, int]]:
        """Each known title, squashed, with its field and its rank (0 is the surest)."""
        known: dict[str, tuple[str, int]] = {}
        for field in self.fields:
            if field.helper and not field.synonyms:
                continue
            for rank, titles in enumerate(f"{field.name} {field.synonyms}".split("|")):
                for title in titles.split():
                    known.setdefault(squash(title), (field.name, rank))
        return known
