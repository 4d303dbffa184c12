"""Rows of many series as flat arrays, and as the blocks that the database holds.

A block is one calendar quarter of one series. Its `days` are a version byte, then a byte a row: the
day of the quarter. Each other column is little-endian doubles, NaN for a blank, so what is read is
bit for bit what was loaded. A quarter is short enough to rewrite every day, and to stay out of
PostgreSQL's TOAST; it is long enough that three years of a market are few rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from core.errors import Refusal
from funds.series import NavRows, as_dates

VERSION = 1
COLUMNS = ("nav", "adjusted", "income_per_10k", "dividend", "split", "growth", "accumulated")
DOUBLE = np.dtype("<f8")

Packed = tuple[Any, ...]
"""A block: series id, quarter, days, and a value for each of `COLUMNS`."""


def quarter_of(days: Any) -> np.ndarray:
    return as_dates(days).astype("datetime64[M]").view(np.int64) // 3


def first_day(quarters: Any) -> np.ndarray:
    return as_dates((np.asarray(quarters, np.int64) * 3).astype("datetime64[M]")).view(np.int64)


def starts_of(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts."""
    changes = np.ones(len(values), bool)
    changes[1:] = values[1:] != values[:-1]
    return np.flatnonzero(changes)


@dataclass(frozen=True)
class Rows:
    """Sorted by `owners` (a number for each series), then by `days` since 1970."""

    owners: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))
    days: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))
    columns: dict[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, which: Any) -> "Rows":
        columns = {name: values[which] for name, values in self.columns.items()}
        return Rows(self.owners[which], self.days[which], columns)

    def column(self, name: str) -> np.ndarray:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def keys(self) -> np.ndarray:
        """A number for each row, in the rows' order."""
        return (self.owners.astype(np.int64) << 32) + self.days

    def as_nav(self) -> NavRows:
        return NavRows(self.days, **self.columns)


def block_starts(rows: Rows) -> np.ndarray:
    first, last = int(rows.days.min()), int(rows.days.max())
    quarters = quarter_of(np.arange(first, last + 1))[rows.days - first]
    return starts_of((rows.owners.astype(np.int64) << 16) + quarters)


def pack(rows: Rows, columns: Sequence[str] = COLUMNS) -> Iterator[Packed]:
    """The blocks of these rows, of which there is at least one.

    SQLite's driver takes a `bytearray` as it is, but looks for an adapter for `bytes` or None.
    """
    starts = block_starts(rows)
    quarters = quarter_of(rows.days[starts])
    places = rows.days - np.repeat(first_day(quarters), np.diff(starts, append=len(rows)))
    spans = list(zip(starts.tolist(), [*starts[1:].tolist(), len(rows)], strict=True))
    version, days = bytearray([VERSION]), places.astype(np.uint8).tobytes()
    parts: list[list[Any]] = [[version + days[start:stop] for start, stop in spans]]
    for name in columns:
        if name not in rows.columns:
            parts.append([None] * len(spans))
            continue
        values = np.ascontiguousarray(rows.columns[name], DOUBLE)
        blank = np.logical_and.reduceat(np.isnan(values), starts).tolist()
        data = bytearray(values.data)
        parts.append(
            [
                None if empty else data[8 * start : 8 * stop]
                for (start, stop), empty in zip(spans, blank, strict=True)
            ]
        )
    return zip(rows.owners[starts].tolist(), quarters.tolist(), *parts, strict=True)


def unpack(blocks: Sequence[Packed]) -> Rows:
    """The rows of blocks that are sorted by series and quarter."""
    if not blocks:
        return Rows()
    owners, quarters, days, *parts = zip(*blocks, strict=True)
    sizes = np.fromiter(map(len, days), np.int64, len(days)) - 1
    raw = np.frombuffer(b"".join(days), np.uint8)
    versions = np.cumsum(sizes + 1) - sizes - 1
    if (raw[versions] != VERSION).any():
        raise Refusal(_("Some NAV was stored by a later release, and this one cannot read it."))
    numbers = np.repeat(first_day(quarters).astype(np.int32), sizes)
    numbers += np.delete(raw, versions)
    columns = {}
    for name, part in zip(COLUMNS, parts, strict=True):
        if all(part):
            columns[name] = np.frombuffer(b"".join(part), DOUBLE)
        elif any(part):
            present = np.repeat(np.fromiter(map(bool, part), bool, len(part)), sizes)
            columns[name] = np.full(len(numbers), np.nan)
            columns[name][present] = np.frombuffer(b"".join(filter(None, part)), DOUBLE)
    return Rows(np.repeat(np.array(owners, np.int32), sizes), numbers, columns)
