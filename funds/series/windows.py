"""A window of time over each of many series, and the sums that statistics are made from."""

from copy import copy
from functools import cached_property
from typing import Literal

import numpy as np

from funds.series.calendar import is_trading_day, trading_day_number
from funds.series.dates import as_dates
from funds.series.levels import accumulate

Period = Literal["week", "month"]

MIN_POINTS = 6
MAX_GAP = 20  # trading days
TRADING_DAYS_A_YEAR = 250
DAYS_A_YEAR = 365.25

# Why a window has no measures, by its number in `Window.fault`.
FAULTS = (None, "no_nav", "stale", "gap", "too_short")
_KEY_STRIDE = 2**20  # more than any day number, so that series × stride + day sorts a whole block


class Block:
    """Some whole series, and what each step between two points is."""

    def __init__(self, offsets: np.ndarray, days: np.ndarray, values: np.ndarray) -> None:
        self.offsets, self.days, self.values = offsets, days, values
        self.bases = np.arange(len(offsets) - 1) * _KEY_STRIDE
        self.keys = np.repeat(self.bases, np.diff(offsets)) + days
        self.numbers = trading_day_number(days)
        # Entry i is the step from point i to point i + 1. The last is padding.
        self.spans = np.ones(len(days), np.int32)
        np.subtract(self.numbers[1:], self.numbers[:-1], out=self.spans[:-1])
        self.long = np.flatnonzero(self.spans > 1)
        self.breaks = self.long[self.spans[self.long] > MAX_GAP]

    def with_values(self, values: np.ndarray) -> "Block":
        """Other values on the same days."""
        other = copy(self)
        other.values = values
        for name in ("returns", "daily_returns", "squares"):
            vars(other).pop(name, None)
        return other

    def last_by(self, day: np.ndarray) -> np.ndarray:
        """Each series' last point on or before a day; one before its first if it has none."""
        return np.searchsorted(self.keys, self.bases + np.maximum(day, 0), side="right") - 1

    @cached_property
    def returns(self) -> np.ndarray:
        return _returns(self.values)

    @cached_property
    def daily_returns(self) -> np.ndarray:
        """A return over several trading days is divided by the root of their number."""
        returns = self.returns.copy()
        returns[self.long] /= np.sqrt(self.spans[self.long])
        return returns

    @cached_property
    def squares(self) -> np.ndarray:
        return self.daily_returns**2


def _returns(levels: np.ndarray) -> np.ndarray:
    returns = np.ones(len(levels))
    np.divide(levels[1:], levels[:-1], out=returns[:-1])
    returns -= 1
    return returns


class Window:
    """One window of each series in a block: from point `first` to point `last`.

    Each result has an entry for each series, which means nothing where `fault` is not 0.
    """

    def __init__(self, block: Block, start: np.ndarray, end: np.ndarray) -> None:
        self.block, self.start, self.end = block, start, end
        first = np.maximum(block.last_by(start), block.offsets[:-1])
        last = block.last_by(end)
        self.points = np.maximum(last - first + 1, 0)
        self.steps = self.points - 1
        self.first = np.minimum(first, len(block.days) - 1)
        self.last = np.maximum(last, self.first)
        late = block.numbers[self.first] - trading_day_number(start) > MAX_GAP
        stale = trading_day_number(end) - block.numbers[self.last] > MAX_GAP
        broken = np.searchsorted(block.breaks, self.first) < np.searchsorted(
            block.breaks, self.last
        )
        faults = [self.points == 0, stale, late | broken, self.points < MIN_POINTS]
        self.fault = np.select(faults, range(1, len(FAULTS)), 0)

    def or_shorter(self, latest: np.ndarray) -> "Window":
        """A series that does not reach back to the start is taken from its first point after it,
        if that is no later than `latest`. A gap after that point is still a fault."""
        block = self.block
        opening = block.days[np.minimum(block.last_by(self.start) + 1, self.last)]
        late = (self.fault == FAULTS.index("gap")) & (self.start < opening) & (opening <= latest)
        return Window(block, np.where(late, opening, self.start), self.end) if late.any() else self

    def reduce(self, operation: np.ufunc, steps: np.ndarray) -> np.ndarray:
        """Over the window's entries of `steps`, which has one for each point of the block."""
        return operation.reduceat(steps, np.column_stack([self.first, self.last]).ravel())[::2]

    def total(self, steps: np.ndarray) -> np.ndarray:
        return self.reduce(np.add, steps)

    @property
    def growth(self) -> np.ndarray:
        return self.block.values[self.last] / self.block.values[self.first]

    @cached_property
    def squared_deviations(self) -> np.ndarray:
        """Of daily returns from their mean, summed."""
        total = self.total(self.block.daily_returns)
        return np.maximum(self.total(self.block.squares) - total**2 / self.steps, 0)

    def shares_of_peak(self) -> np.ndarray:
        """Each point as a share of its window's highest point so far."""
        peaks = accumulate(np.maximum, self.block.values, self.first, self.last + 1)
        return np.divide(self.block.values, peaks, out=peaks)

    def quantile(self, share: float) -> np.ndarray:
        """Of daily returns, on the straight line between the two nearest."""
        result = np.full(len(self.points), np.nan)
        for series in np.flatnonzero(self.fault == 0).tolist():
            returns = np.sort(self.block.daily_returns[self.first[series] : self.last[series]])
            below, part = divmod(share * (len(returns) - 1), 1)
            low, high = returns[int(below)], returns[min(int(below) + 1, len(returns) - 1)]
            result[series] = low + (high - low) * part
        return result

    def variance_by(self, period: Period) -> np.ndarray:
        """The sample variance of the returns of calendar weeks or months; NaN with under five.

        The window's first and last period count as far as they lie in it. A return over several
        periods is divided by the root of their number, not counting those without a trading day.
        """
        rows, offsets = self._rows()
        owners = np.repeat(np.arange(len(self.points)), self.points)
        periods = _period_numbers(self.block.days, period)[rows]
        kept = np.diff(periods, append=-1) != 0
        held = self.points > 0
        kept[offsets[:-1][held]] = kept[offsets[1:][held] - 1] = True
        levels, owners, periods = self.block.values[rows[kept]], owners[kept], periods[kept]
        returns = (levels[1:] / levels[:-1] - 1) / np.sqrt(np.maximum(np.diff(periods), 1))
        within = owners[1:] == owners[:-1]
        returns, owners = returns[within], owners[1:][within]
        count = np.bincount(owners, minlength=len(held))
        mean = np.bincount(owners, returns, len(held)) / count
        variance = np.bincount(owners, (returns - mean[owners]) ** 2, len(held)) / (count - 1)
        return np.where(count >= MIN_POINTS - 1, variance, np.nan)

    def beside(self, days: np.ndarray, closes: np.ndarray) -> tuple["Window", "Window"] | None:
        """This window and an index's, both cut to the days that they share; None if none is."""
        block = self.block
        on_day = np.full(max(block.days.max(), days.max(initial=0)) + 1, np.nan)
        on_day[days] = closes
        market, own = on_day[block.days], self
        if not (market > 0).all():
            rows, offsets = self._rows()
            if not len(shared := np.flatnonzero(market[rows] > 0)):
                return None
            rows = rows[shared]
            cut = Block(np.searchsorted(shared, offsets), block.days[rows], block.values[rows])
            market, own = market[rows], Window(cut, self.start, self.end)
        return own, Window(own.block.with_values(market), self.start, self.end)

    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        """The block's points that lie in the windows, and where each series starts among them."""
        offsets = np.append(0, np.cumsum(self.points))
        return np.repeat(self.first - offsets[:-1], self.points) + np.arange(offsets[-1]), offsets


def _period_numbers(days: np.ndarray, period: Period) -> np.ndarray:
    """For each day, a number that rises by 1 with each week or month that has a trading day."""
    every = np.arange(days.min(), days.max() + 1)
    # Day 0 was a Thursday, and weeks start on Mondays.
    of_day = (every + 3) // 7 if period == "week" else as_dates(every).astype("datetime64[M]")
    numbers = np.searchsorted(np.unique(of_day[is_trading_day(every)]), of_day)
    return numbers[days - every[0]]
