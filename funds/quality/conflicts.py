"""Rows whose columns contradict each other. Total return has followed one; staff must be told."""

from collections.abc import Iterator

import numpy as np

from funds.models import Doubt
from funds.quality import limits
from funds.series import trading_day_number
from funds.series.bases import leaps
from funds.series.levels import products
from funds.series.returns import Steps
from funds.store.packing import Rows

Spans = tuple[str, np.ndarray, np.ndarray]
"""A kind of doubt, with the rows on which each starts and ends."""


def conflicts(rows: Rows, steps: Steps) -> Iterator[Spans]:
    """The surest first, since a row is doubted once."""
    if parted := steps.partings:
        yield Doubt.Kind.REBASED, parted.since[parted.rebased], parted.rows[parted.rebased]
        yield Doubt.Kind.ADJUSTED, parted.since[~parted.rebased], parted.rows[~parted.rebased]
    if payouts := steps.payouts:
        across = payouts.until - payouts.since > 1
        yield Doubt.Kind.UNDATED, payouts.since[across], payouts.until[across]
    if "growth" in rows.columns:
        yield Doubt.Kind.DAILY, *_growth(rows, steps)
    if "income_per_10k" in rows.columns:
        yield Doubt.Kind.INCOME, *_income(rows, steps)
    if "nav" in rows.columns and len(rows.columns) > 1:
        if "accumulated" in rows.columns:
            yield Doubt.Kind.ACCUMULATED, *_accumulated(rows, steps)
        yield Doubt.Kind.UNSHOWN, *_unshown(rows, steps)


def _pairs(rows: Rows, odd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From a flag for each row but the first: those that follow a row of their own series."""
    before = np.flatnonzero(odd)
    before = before[rows.owners[before] == rows.owners[before + 1]]
    return before, before + 1


def _leeway(counted: np.ndarray, plain: np.ndarray) -> np.ndarray:
    """Rounding, and the several conventions by which a dividend is reinvested."""
    return limits.CONFLICT + np.nan_to_num(np.abs(counted - plain)) / 4


def _growth(rows: Rows, steps: Steps) -> tuple[np.ndarray, np.ndarray]:
    """Growth that was passed over, or that counted though no dividend could explain it."""
    points = np.flatnonzero(steps.kept)
    before, after = points[:-1], points[1:]
    nav, told = rows.column("nav"), 1 + rows.columns["growth"][after]
    counted, plain = products(steps.values, before, after), nav[after] / nav[before]
    odd = np.fmax(np.abs(told - counted), np.abs(told - plain)) > limits.CONFLICT
    before, after, told, counted, plain = (x[odd] for x in (before, after, told, counted, plain))
    # Some vendors' growth is the bare change in NAV, on the day of a dividend too.
    bare = (np.abs(told - plain) <= limits.CONFLICT) & (np.abs(counted - 1) < np.abs(plain - 1))
    passed_over = (np.abs(told - counted) > _leeway(counted, plain)) & ~bare
    lower = (np.abs(told - counted) < 1e-9) & (told < plain) & ~(rows.column("split")[after] < 1)
    apart = trading_day_number(rows.days[after]) - trading_day_number(rows.days[before])
    odd = (passed_over | lower) & (apart == 1) & (rows.owners[before] == rows.owners[after])
    return before[odd], after[odd]


def _income(rows: Rows, steps: Steps) -> tuple[np.ndarray, np.ndarray]:
    nav, income = rows.column("nav"), rows.columns["income_per_10k"][1:]
    split = np.nan_to_num(rows.column("split")[1:], nan=1)
    dividend = np.nan_to_num(rows.column("dividend")[1:])
    by_nav = (nav[1:] * split + dividend) / nav[:-1]
    unused = np.isnan(by_nav) & ((split != 1) | (dividend != 0))
    apart = np.fmax(np.abs(by_nav - steps.values[1:]), np.abs(1 + income / 1e4 - steps.values[1:]))
    return _pairs(rows, ~np.isnan(income) & (unused | (apart > limits.CONFLICT)))


def _accumulated(rows: Rows, steps: Steps) -> tuple[np.ndarray, np.ndarray]:
    """A return that accumulated NAV cannot give, whatever splits the fund has had."""
    nav, accumulated = rows.columns["nav"], rows.columns["accumulated"]
    gains = np.diff(accumulated) / nav[:-1]
    before, after = _pairs(rows, np.abs(1 + gains - steps.values[1:]) > limits.CONFLICT)
    least = nav[before] / accumulated[before]
    most = np.where(least > 1, 1.5 * least, 1)  # after units have merged
    low, high = np.sort([1 + least * gains[before], 1 + most * gains[before]], axis=0)
    counted = steps.values[after]
    leeway = _leeway(counted, nav[after] / nav[before]) + limits.ROUNDING * most / nav[before]
    odd = (counted < low - leeway) | (counted > high + leeway)
    odd &= ~np.isnan(nav[after]) & np.isnan(rows.column("income_per_10k")[after])
    return before[odd], after[odd]


def _unshown(rows: Rows, steps: Steps) -> tuple[np.ndarray, np.ndarray]:
    """Another column makes a leap that NAV does not. Beyond `JUMP` it is a large move already."""
    nav, counted = rows.columns["nav"], steps.values[1:]
    plain = nav[1:] / nav[:-1]
    before, after = _pairs(rows, np.abs(counted - plain) > limits.CONFLICT)
    apart = trading_day_number(rows.days[after]) - trading_day_number(rows.days[before])
    move = np.maximum(counted[before], 1e-9)
    odd = leaps(np.log(move), np.log(plain[before]), apart) & (np.abs(move - 1) <= limits.JUMP)
    return before[odd], after[odd]
