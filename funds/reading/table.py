"""The reader's result: typed columns, and an account of how the file was read."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from core import screens
from funds.reading import limits
from funds.reading.kinds import Kind
from funds.reading.problems import FileRefusal, Findings, Problem

NO_DATE = int(np.iinfo(np.int32).min)
BLANKS: dict[str, Any] = {"text": np.int32(-1), "day": np.int32(NO_DATE), "number": np.nan}
_RECORDS_AT_ONCE = 20_000


@dataclass
class SourceColumn:
    position: int  # from 1
    title: str
    field: str | None = None  # None for a column that is not read
    unit: str | None = None
    unit_in_cells: bool = False
    mapped: str = ""  # what the user's mapping says of it
    series: str | None = None  # the code or date that heads it in a wide file
    samples: Sequence[str] = ()


@dataclass
class Reading:
    """Plain data, for a preview and for the ledger."""

    format: str
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    header_rows: list[int] = field(default_factory=list)
    wide: bool = False
    columns: list[SourceColumn] = field(default_factory=list)
    code: str = ""  # where one code stands for the whole file
    decimal: str = ""
    date_order: str = ""
    skipped: list[tuple[int, str]] = field(default_factory=list)  # the first totals and notes
    duplicates: int = 0
    values: dict[str, str] = field(default_factory=dict)  # by field, what the user gave all rows
    missing: list[str] = field(default_factory=list)  # required fields that nothing gives
    left_out: int = 0  # rows of data that cannot be used, and were passed over

    def column(self, name: str) -> SourceColumn | None:
        """A value given for all rows counts as a column that the user mapped."""
        given = SourceColumn(0, name, name, mapped=name) if name in self.values else None
        return next((column for column in self.columns if column.field == name), given)

    def is_plain(self, name: str) -> bool:
        """Whether a field's column has our own title, and so our own conventions."""
        column = self.column(name)
        return column is not None and column.title.lower() == name


@dataclass(frozen=True)
class Texts:
    values: list[str]  # sorted
    index: np.ndarray  # int32 places in `values`; -1 is blank

    def tolist(self) -> list[str | None]:
        return [None if place < 0 else self.values[place] for place in self.index.tolist()]


def blank_mask(array: np.ndarray, storage: str) -> np.ndarray:
    return np.isnan(array) if storage == "number" else array == BLANKS[storage]


@dataclass(eq=False)
class Table:
    """Rows in the order of the kind's key, and unique on it. A wholly blank column is left out."""

    kind: Kind
    name: str
    rows: np.ndarray  # each row's number in the file, as a spreadsheet shows it
    arrays: dict[str, np.ndarray]
    words: dict[str, list[str]]  # for a text column, the values that its array points into
    reading: Reading
    warnings: list[str] = field(default_factory=list)
    findings: Findings | None = None  # while it is being read, where its problems are gathered
    loadable: bool = True  # false where a refused file lacks what its loader counts on
    refused_keys: set[str] = field(default_factory=set)  # codes or refs of rows taken out as bad

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def numbers(self, name: str) -> np.ndarray:
        return self._array(name)

    def days(self, name: str) -> np.ndarray:
        return self._array(name)

    def texts(self, name: str) -> Texts:
        return Texts(self.words.get(name, []), self._array(name))

    def blank(self, name: str) -> np.ndarray:
        if name not in self:
            return np.ones(len(self), bool)
        return blank_mask(self.arrays[name], self.kind[name].cell.storage)

    def offsets(self, name: str) -> np.ndarray:
        """Where the rows of each value of the key's first field start, and the end."""
        texts = self.texts(name)
        return np.searchsorted(texts.index, np.arange(len(texts.values) + 1, dtype=np.int32))

    def values(self, name: str, rows: slice = slice(None)) -> list[Any]:
        """Python values, with None for a blank."""
        cell = self.kind[name].cell
        if name not in self:
            return [None] * len(self.rows[rows])
        array = self.arrays[name][rows]
        if cell.storage == "text":
            return Texts(self.words[name], array).tolist()
        pairs = zip(array.tolist(), blank_mask(array, cell.storage).tolist(), strict=True)
        return [None if blank else cell.python(value) for value, blank in pairs]

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        names = list(self.kind.by_name)
        for start in range(0, len(self), _RECORDS_AT_ONCE):
            part = slice(start, start + _RECORDS_AT_ONCE)
            columns = [self.values(name, part) for name in names]
            for row, *values in zip(self.rows[part].tolist(), *columns, strict=True):
                yield row, dict(zip(names, values, strict=True))

    def take(self, which: np.ndarray) -> Self:
        """The rows at a mask or at rising positions."""
        arrays = {name: array[which] for name, array in self.arrays.items()}
        taken = replace(self, rows=self.rows[which], arrays=arrays, words=dict(self.words))
        taken.tidy()
        return taken

    def put(self, name: str, values: Sequence[Any]) -> None:
        """Set a text or number column from Python values."""
        if self.kind[name].cell.storage == "text":
            self.words[name] = sorted({value for value in values if value is not None})
            places = {word: place for place, word in enumerate(self.words[name])}
            self.arrays[name] = np.array([places.get(value, -1) for value in values], np.int32)
        else:
            self.arrays[name] = np.array(values, float)
        if self.blank(name).all():
            self.drop(name)

    def drop(self, name: str) -> None:
        self.arrays.pop(name, None)
        self.words.pop(name, None)

    def tidy(self) -> None:
        """Drop blank columns, and leave each text column with its used values, sorted."""
        for name in [name for name in self.arrays if self.blank(name).all()]:
            self.drop(name)
        for name, words in self.words.items():
            used = np.zeros(len(words) + 1, bool)
            used[self.arrays[name]] = True
            kept = sorted(np.flatnonzero(used[:-1]).tolist(), key=words.__getitem__)
            if kept != list(range(len(words))):
                places = np.full(len(words) + 1, -1, np.int32)
                places[kept] = np.arange(len(kept))
                self.arrays[name] = places[self.arrays[name]]
                self.words[name] = [words[place] for place in kept]

    def shown(self, position: int, name: str) -> str:
        value = self.values(name, slice(position, position + 1))[0]
        if value is not None and (screens.on_page() or self.kind[name].secret):
            return self.kind.shown(name, value)
        return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))

    def problem(self, position: int, name: str | None, cause: str) -> Problem:
        """A problem with a row, or with one field of it, placed as the user's file has it."""
        row = int(self.rows[position])
        if name is None:
            return Problem(cause, self.name, row)
        column = self.reading.column(name)
        titled = column and column.position and not column.series
        title = column.title if column and titled else self.kind.label(name)
        return Problem(cause, self.name, row, title, self.shown(position, name))

    def refuse(self, mask: np.ndarray, name: str | None, cause: str) -> None:
        """Refuse the file if `mask` holds for any row."""
        positions = np.flatnonzero(mask)
        if len(positions):
            first = positions[np.argsort(self.rows[positions], kind="stable")[: limits.PROBLEMS]]
            problems = [self.problem(position, name, cause) for position in first.tolist()]
            self.object_to(problems, more=len(positions) - len(problems))

    def object_to(self, problems: Iterable[Problem], more: int = 0) -> None:
        """Refuse the file: at once, or if it is still being read, when all of it has been."""
        if self.findings is None:
            raise FileRefusal(problems, more)
        self.findings.add(problems, more)

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.name}: {message}")

    def _array(self, name: str) -> np.ndarray:
        if name in self:
            return self.arrays[name]
        return np.broadcast_to(BLANKS[self.kind[name].cell.storage], len(self))
