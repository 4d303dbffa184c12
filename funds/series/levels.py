"""Many dated series laid end to end, so that a market is a handful of arrays."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from funds.series.dates import day_numbers

# Work on this many points at a time: temporaries then stay in the processor's cache.
BLOCK_POINTS = 60_000


def blocks(offsets: np.ndarray) -> Iterator[tuple[int, int]]:
    """Split series into runs `first:stop` of whole series with about `BLOCK_POINTS` points."""
    cuts = np.searchsorted(offsets, np.arange(0, offsets[-1], BLOCK_POINTS))
    return pairwise(np.unique(np.append(cuts, len(offsets) - 1)).tolist())


def accumulate(operation: np.ufunc, values: np.ndarray, starts: Any, stops: Any) -> np.ndarray:
    """A running product or maximum that starts afresh in each `start:stop`.

    One call a series is as fast as any trick over the whole array, and no series' rounding can
    depend on its neighbours.
    """
    result = values.copy()
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        operation.accumulate(values[start:stop], out=result[start:stop])
    return result


def products(steps: np.ndarray, since: np.ndarray, until: np.ndarray) -> np.ndarray:
    """For rising pairs of rows, the product of the steps after `since`, up to `until`."""
    found = steps[until]
    if len(far := np.flatnonzero(until - since > 1)):
        edges = np.column_stack([since[far], until[far]]).ravel() + 1
        found[far] = np.multiply.reduceat(np.append(steps, 1), edges)[::2]
    return found


@dataclass(frozen=True)
class Levels:
    """Series `codes[i]` is `offsets[i]:offsets[i + 1]` of `days` and `values`, in date order."""

    codes: Sequence[str] = ()
    offsets: np.ndarray = field(default_factory=lambda: np.zeros(1, np.int64))
    days: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int32))  # since 1970-01-01
    values: np.ndarray = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of(cls, series: Mapping[str, tuple[Any, Any]]) -> "Levels":
        """From `{code: (dates, values)}`, in any date order: the way to pass index closes."""
        parts = []
        for code, (dates, values) in series.items():
            days = day_numbers(dates).astype(np.int32)
            order = np.argsort(days)
            ends = np.array([0, len(days)])
            parts.append(cls([code], ends, days[order], np.asarray(values, float)[order]))
        return cls.join(parts)

    @classmethod
    def join(cls, parts: Iterable["Levels"]) -> "Levels":
        """One market from batches of different codes."""
        batches = [cls(), *parts]
        sizes = np.concatenate([np.diff(batch.offsets) for batch in batches])
        return cls(
            [code for batch in batches for code in batch.codes],
            np.concatenate([[0], np.cumsum(sizes)]),
            np.concatenate([batch.days for batch in batches]),
            np.concatenate([batch.values for batch in batches]),
        )

    def select(self, positions: np.ndarray) -> "Levels":
        """A copy with only the series at these positions."""
        sizes = np.diff(self.offsets)[positions]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        rows = np.repeat(self.offsets[positions] - offsets[:-1], sizes) + np.arange(offsets[-1])
        codes = [self.codes[position] for position in positions.tolist()]
        return Levels(codes, offsets, self.days[rows], self.values[rows])

    def series(self, code: str) -> tuple[np.ndarray, np.ndarray]:
        """The day numbers and values of one code; empty if it is not here."""
        if code not in self.codes:
            return self.days[:0], self.values[:0]
        position = self.codes.index(code)
        span = slice(self.offsets[position], self.offsets[position + 1])
        return self.days[span], self.values[span]
