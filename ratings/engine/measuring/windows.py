"""Measures of NAV over windows of months, a cache-sized block of series at a time."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property, partial

import numpy as np

from funds.series import Levels, as_dates, day_numbers, shift_months, trading_day_number
from funds.series.levels import accumulate, blocks
from ratings.engine.inputs import Column, by_pattern
from ratings.engine.language import measures as m
from ratings.engine.measuring import frames
from ratings.engine.measuring.register import Register
from ratings.engine.snapshot import NavFigures

MIN_POINTS = 6
MAX_GAP = 20  # trading days
TRADING_DAYS_A_YEAR = 250
DAYS_A_YEAR = 365.25

# Why a window has no measures, by its number in `_Window.fault`.
_FAULTS = (None, "no_nav", "stale", "gap", "too_short")
_KEY_STRIDE = 2**20  # more than any day number, so that series × stride + day sorts a whole block


class _Block:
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

    def last_by(self, day: np.ndarray) -> np.ndarray:
        """Each series' last point on or before a day; one before its first if it has none."""
        return np.searchsorted(self.keys, self.bases + np.maximum(day, 0), side="right") - 1

    @cached_property
    def returns(self) -> np.ndarray:
        return _returns(self.values)

    @cached_property
    def daily_returns(self) -> np.ndarray:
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


class _Window:
    """One window of each series in a block: from point `first` to point `last`."""

    def __init__(self, block: _Block, start: np.ndarray, end: np.ndarray) -> None:
        self.block, self.start, self.end = block, start, end
        first = np.maximum(block.last_by(start), block.offsets[:-1])
        last = block.last_by(end)
        self.points = np.maximum(last - first + 1, 0)
        self.first = np.minimum(first, len(block.days) - 1)
        self.last = np.maximum(last, self.first)
        late = block.numbers[self.first] - trading_day_number(start) > MAX_GAP
        stale = trading_day_number(end) - block.numbers[self.last] > MAX_GAP
        broken = np.searchsorted(block.breaks, self.first) < np.searchsorted(
            block.breaks, self.last
        )
        faults = [self.points == 0, stale, late | broken, self.points < MIN_POINTS]
        self.fault = np.select(faults, range(1, len(_FAULTS)), 0)

    def total(self, steps: np.ndarray) -> np.ndarray:
        return np.add.reduceat(steps, np.column_stack([self.first, self.last]).ravel())[::2]

    @cached_property
    def squared_deviations(self) -> np.ndarray:
        total = self.total(self.block.daily_returns)
        return np.maximum(self.total(self.block.squares) - total**2 / (self.points - 1), 0)

    def measure(self, measure: m.NavMeasure, indices: Levels) -> np.ndarray:
        block = self.block
        growth = block.values[self.last] / block.values[self.first]
        match measure:
            case m.TotalReturn():
                result = growth - 1
            case m.AnnualReturn():
                result = (
                    growth ** (DAYS_A_YEAR / (block.days[self.last] - block.days[self.first])) - 1
                )
            case m.DailyVolatility(deviation="population"):
                result = np.sqrt(self.squared_deviations / (self.points - 1))
            case m.DailyVolatility():
                result = np.sqrt(self.squared_deviations / (self.points - 2))
            case m.AnnualVolatility():
                result = np.sqrt(self.squared_deviations / (self.points - 2) * TRADING_DAYS_A_YEAR)
            case m.Beta():
                result = self.beta(*indices.series(measure.index))
            case _:
                peaks = accumulate(np.maximum, block.values, self.first, self.last + 1)
                np.divide(block.values, peaks, out=peaks)
                ends = np.column_stack([self.first, self.last]).ravel()
                result = 1 - np.minimum(np.minimum.reduceat(peaks, ends)[::2], peaks[self.last])
        return np.where((self.fault == 0) & np.isfinite(result), result, np.nan)

    def beta(self, index_days: np.ndarray, closes: np.ndarray) -> np.ndarray:
        """Over the window's points that the index has too, which must make a window themselves."""
        block = self.block
        on_day = np.full(max(block.days.max(), index_days.max(initial=0)) + 1, np.nan)
        on_day[index_days] = closes
        starts = np.cumsum(self.points) - self.points
        rows = np.repeat(self.first - starts, self.points) + np.arange(self.points.sum())
        market = on_day[block.days[rows]]
        shared = np.flatnonzero(market > 0)
        if not len(shared):
            return np.full(len(starts), np.nan)
        offsets = np.searchsorted(shared, np.append(starts, len(rows)))
        rows = rows[shared]
        aligned = _Window(
            _Block(offsets, block.days[rows], block.values[rows]), self.start, self.end
        )
        own, market = aligned.block.returns, _returns(market[shared])
        count, mean = aligned.points - 1, aligned.total(market) / (aligned.points - 1)
        covariance = aligned.total(own * market) - aligned.total(own) * mean
        variance = aligned.total(market * market) - count * mean**2
        return np.where((aligned.fault == 0) & (variance > 1e-16), covariance / variance, np.nan)


def nav_measures(
    wanted: Iterable[m.NavMeasure],
    register: Register,
    rows: np.ndarray,
    nav: Levels,
    indices: Levels,
    figures: NavFigures | None = None,
) -> dict[m.NavMeasure, Column]:
    """Each measure for the classes in `rows` of the register: from `figures`, or else `nav`.
    Where a main class's NAV does not cover a window, another fee class's stands in for it."""
    measures, windows = _layout(wanted)
    read = figures or partial(series_figures, measures, nav, indices)

    def table_of(classes: np.ndarray) -> np.ndarray:
        return read(register.as_of, register.codes[classes], register.inception[classes])

    def extents_in(table: np.ndarray) -> np.ndarray:
        return table[len(measures) :].astype(int).reshape(len(windows), 4, table.shape[1])

    owners, series = np.unique(register.nav_owner[rows], return_inverse=True)
    table = table_of(owners)
    short = owners[extents_in(table)[:, 0].any(axis=0)]
    spares = np.flatnonzero(
        np.isin(register.nav_owner, short) & (register.nav_owner != register.own)
    )
    if len(spares):
        table = np.hstack([table, table_of(spares)])
    funds = np.searchsorted(owners, register.nav_owner[spares])
    lenders = np.append(np.full(len(owners), ""), register.codes[spares])

    columns = {}
    for months, extent in zip(windows, extents_in(table), strict=True):
        used = _covering(extent, len(owners), funds)
        bases, used = _bases(extent[:, used], lenders[used])[series], used[series]
        for measure, values in zip(measures, table, strict=False):
            if measure.months == months:
                unexplained = np.isnan(values[used]) & (extent[0, used] == 0)
                lack = {"lacks": ["index" if isinstance(measure, m.Beta) else "nav"]}
                columns[measure] = Column(
                    values[used], np.where(unexplained, np.array(lack), bases)
                )
    return columns


def _covering(extent: np.ndarray, count: int, funds: np.ndarray) -> np.ndarray:
    """For each of the first `count` series, the one to measure in a window: itself if it covers
    the window, or else the fullest that does of the later series, which belong to `funds`."""
    fault, points = extent[0], extent[3, count:]
    able = np.where(fault[count:] == 0, funds, -1)
    best = frames.last_of_each(able, count, points, -np.arange(len(funds)))
    return np.where((fault[:count] != 0) & (best >= 0), count + best, np.arange(count))


def series_figures(
    wanted: Iterable[m.NavMeasure],
    nav: Levels,
    indices: Levels,
    as_of: date,
    codes: np.ndarray,
    inception: np.ndarray,
) -> np.ndarray:
    """A column for each code, which depends on no other. Its rows are the measures, then for each
    window its fault, first day, last day and number of points."""
    measures, windows = _layout(wanted)
    series, today = frames.positions(codes, nav.codes), np.datetime64(as_of, "D")
    if len(needed := np.unique(series[series >= 0])) < len(nav.codes) / 2:
        nav = nav.select(needed)
        series = frames.positions(codes, nav.codes)
    launched = np.full(len(nav.codes) + 1, "NaT", "datetime64[D]")
    launched[series] = np.minimum(inception, today)
    starts = [day_numbers(np.fmax(shift_months(today, -months), launched)) for months in windows]

    # The last column is for the codes that have no NAV.
    results = np.full((len(measures), len(launched)), np.nan)
    extents = [np.tile([[1], [0], [0], [0]], len(launched)) for _months in windows]
    with np.errstate(all="ignore"):  # a window with a fault gives nonsense, which is dropped
        for first, stop in blocks(nav.offsets):
            offsets = nav.offsets[first : stop + 1]
            points = slice(offsets[0], offsets[-1])
            if offsets[0] == offsets[-1]:
                continue
            block = _Block(offsets - offsets[0], nav.days[points], nav.values[points])
            for months, start, extent in zip(windows, starts, extents, strict=True):
                window = _Window(block, start[first:stop], day_numbers(today))
                ends = block.days[window.first], block.days[window.last]
                extent[:, first:stop] = window.fault, *ends, window.points
                for measure, result in zip(measures, results, strict=True):
                    if measure.months == months:
                        result[first:stop] = window.measure(measure, indices)
    return np.vstack([results, *extents])[:, series]


def _layout(wanted: Iterable[m.NavMeasure]) -> tuple[list[m.NavMeasure], list[int]]:
    measures = list(dict.fromkeys(wanted))
    return measures, sorted({measure.months for measure in measures})


def _bases(extent: np.ndarray, lenders: np.ndarray) -> np.ndarray:
    def basis(fault: int, first: int, last: int, points: int, lender: str) -> dict[str, object]:
        if fault:
            return {"lacks": ["nav"], "why": _FAULTS[fault]}
        span = {"from": str(as_dates(first)), "to": str(as_dates(last)), "points": points}
        return span | ({"nav_of": lender} if lender else {})

    return by_pattern(
        [extent[0], *np.where(extent[0] == 0, extent[1:], 0), lenders.astype(str)], basis
    )
