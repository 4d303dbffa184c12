"""The table of inputs: all that evaluation may know about each share class."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from ratings.engine.language.spans import Span
from ratings.engine.language.vocabulary import CHOICES

Record = dict[str, Any]
STORED_DECIMALS = 12


def high_end(cell: Any) -> Any:
    """Of a record's number or range, the end that counts toward `score`; None if there is none."""
    if isinstance(cell, list):
        return cell[1]
    return None if cell == "none" else cell


def objects(items: Iterable[Any]) -> np.ndarray:
    """A column of Python objects, even where those are lists."""
    return np.fromiter(items, object)


def by_pattern(columns: Sequence[np.ndarray], build: Callable[..., Any]) -> np.ndarray:
    """`build(*row)` for each row, called once for each different row. Equal rows share a result."""
    pattern = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        if column.dtype == bool and pattern.max(initial=0) < 2**40:
            pattern = pattern * 2 + column
        else:
            kinds, kind = np.unique(column, return_inverse=True)
            pattern = np.unique(pattern * len(kinds) + kind, return_inverse=True)[1]
    _, examples, which = np.unique(pattern, return_index=True, return_inverse=True)
    rows = zip(*(column[examples].tolist() for column in columns), strict=True)
    return objects(build(*row) for row in rows)[which]


@dataclass(frozen=True)
class Column:
    """An input (NaN where missing), and for each class None or a small mapping that says what it
    rests on or `lacks`. A method's own choice is held as its key, and None where missing."""

    values: np.ndarray
    basis: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Column":
        return Column(self.values[rows], None if self.basis is None else self.basis[rows])


@dataclass(frozen=True)
class Standing:
    """A class's rank, share or peer mean, and how many funds it was compared with."""

    span: Span
    size: np.ndarray

    def take(self, rows: np.ndarray) -> "Standing":
        return Standing(Span(self.span.low[rows], self.span.high[rows]), self.size[rows])


@dataclass(frozen=True)
class Inputs:
    as_of: date
    codes: np.ndarray
    names: np.ndarray
    columns: dict[str, Column]
    cautions: np.ndarray
    peers: dict[str, Standing] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name].values

    def with_columns(self, columns: Mapping[str, Column]) -> "Inputs":
        return replace(self, columns={**self.columns, **columns})

    def take(self, rows: np.ndarray) -> "Inputs":
        return Inputs(
            self.as_of,
            self.codes[rows],
            self.names[rows],
            {name: column.take(rows) for name, column in self.columns.items()},
            self.cautions[rows],
            {name: standing.take(rows) for name, standing in self.peers.items()},
        )

    @classmethod
    def from_records(cls, records: Sequence[Record]) -> "Inputs":
        """The inputs that these records, all of one run, were made from."""
        columns = {}
        for name in records[0]["inputs"]:
            cells = [record["inputs"].get(name) for record in records]
            if name in CHOICES:
                values = choice_numbers(name, cells)
            elif str in set(map(type, cells)):
                values = objects(cells)
            else:
                values = np.array(cells, float)
            columns[name] = Column(values, objects(one["basis"].get(name) for one in records))
        peers = {}
        for name in records[0]["peers"]:
            low, high, size = np.array([one["peers"][name] for one in records], float).T
            # JSON has no infinity: an end left out is as far as the value can go.
            span = Span(
                np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
            )
            peers[name] = Standing(span, size.astype(int))
        return cls(
            date.fromisoformat(records[0]["as_of"]),
            objects(record["code"] for record in records),
            objects(record["name"] for record in records),
            columns,
            objects(record["cautions"] for record in records),
            peers,
        )


def choice_numbers(fact: str, cells: Iterable[Any]) -> np.ndarray:
    """Categories and roles are held as their position in the vocabulary; NaN if not in it."""
    numbers = {name: float(position) for position, name in enumerate(CHOICES[fact])}
    return np.array([numbers.get(cell, np.nan) for cell in cells], float)


def per_choice(
    fact: str, numbers: np.ndarray, table: Mapping[str, Any], default: Any
) -> np.ndarray:
    """Look each class's category or role up in `table`."""
    results = np.array([*(table.get(name, default) for name in CHOICES[fact]), default])
    return results[np.nan_to_num(numbers, nan=-1).astype(int)]
