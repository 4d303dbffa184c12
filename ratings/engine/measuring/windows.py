"""Measures of NAV over windows of months, a cache-sized block of series at a time."""

from collections.abc import Iterable
from datetime import date
from functools import partial

import numpy as np

from funds.series import Levels, as_dates, day_numbers, shift_months
from funds.series.levels import blocks
from funds.series.windows import (
    DAYS_A_YEAR,
    FAULTS,
    MAX_GAP,
    MIN_POINTS,
    TRADING_DAYS_A_YEAR,
    Block,
    Window,
)
from ratings.engine.inputs import Column, by_pattern
from ratings.engine.language import measures as m
from ratings.engine.measuring import frames
from ratings.engine.measuring.register import Register
from ratings.engine.snapshot import NavFigures

__all__ = [
    "DAYS_A_YEAR",
    "MAX_GAP",
    "MIN_POINTS",
    "TRADING_DAYS_A_YEAR",
    "nav_measures",
    "series_figures",
]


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
    for window, extent in zip(windows, extents_in(table), strict=True):
        used = _covering(extent, len(owners), funds)
        bases, used = _bases(extent[:, used], lenders[used])[series], used[series]
        for measure, values in zip(measures, table, strict=False):
            if measure.window == window:
                unexplained = np.isnan(values[used]) & (extent[0, used] == 0)
                columns[measure] = Column(
                    values[used], np.where(unexplained, np.array(measure.lack), bases)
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
    starts = [
        [day_numbers(np.fmax(shift_months(today, -months), launched)) for months in lengths]
        for lengths in windows
    ]

    # The last column is for the codes that have no NAV.
    results = np.full((len(measures), len(launched)), np.nan)
    extents = [np.tile([[1], [0], [0], [0]], len(launched)) for _lengths in windows]
    with np.errstate(all="ignore"):  # a window with a fault gives nonsense, which is dropped
        for first, stop in blocks(nav.offsets):
            offsets = nav.offsets[first : stop + 1]
            points = slice(offsets[0], offsets[-1])
            if offsets[0] == offsets[-1]:
                continue
            block = Block(offsets - offsets[0], nav.days[points], nav.values[points])
            for lengths, (start, latest), extent in zip(windows, starts, extents, strict=True):
                window = Window(block, start[first:stop], day_numbers(today))
                window = window.or_shorter(latest[first:stop])
                ends = block.days[window.first], block.days[window.last]
                extent[:, first:stop] = window.fault, *ends, window.points
                for measure, result in zip(measures, results, strict=True):
                    if measure.window == lengths:
                        values = measure.of(window, indices)
                        sound = (window.fault == 0) & np.isfinite(values)
                        result[first:stop] = np.where(sound, values, np.nan)
    return np.vstack([results, *extents])[:, series]


def _layout(wanted: Iterable[m.NavMeasure]) -> tuple[list[m.NavMeasure], list[tuple[int, int]]]:
    measures = list(dict.fromkeys(wanted))
    return measures, sorted({measure.window for measure in measures})


def _bases(extent: np.ndarray, lenders: np.ndarray) -> np.ndarray:
    def basis(fault: int, first: int, last: int, points: int, lender: str) -> dict[str, object]:
        if fault:
            return {"lacks": ["nav"], "why": FAULTS[fault]}
        span = {"from": str(as_dates(first)), "to": str(as_dates(last)), "points": points}
        return span | ({"nav_of": lender} if lender else {})

    return by_pattern(
        [extent[0], *np.where(extent[0] == 0, extent[1:], 0), lenders.astype(str)], basis
    )
