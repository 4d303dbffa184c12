"""What the user or the database can tell the reader that a file does not say."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field

DATE_ORDERS = ("dmy", "mdy")
DECIMALS = ("point", "comma")
IGNORE = "ignore"
EVERY_SERIES = EVERY_SHEET = "*"


@dataclass(frozen=True)
class Options:
    code: str | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    """A column's title, or `#3` for the third, to `field`, `field:unit` or `ignore`.

    `*` stands for every column of a wide file that is headed by a code or a date.
    """
    sheet: str | None = None  # or a file in an archive; `*` is each one that fits
    encoding: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    category_names: Mapping[str, str] = field(default_factory=dict)
    """Staff's own names, to a category; to "" for a name that must leave the category open."""
    money_codes: Set[str] = frozenset()
    values: Mapping[str, str] = field(default_factory=dict)
    """By field, the text that stands in every row that has none."""
    skip_unknown: bool = False  # pass over a row whose code cannot be read
    names: Mapping[str, str] = field(default_factory=dict)
    """The stored classes' names by code, which bear on the category of a row that has none."""
    flags_from_names: bool = True
    """Whether a fund's name fills `qdii` and `feeder`. A load works those out, and says so."""
