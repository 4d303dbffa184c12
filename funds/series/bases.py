"""Where adjusted NAV (复权单位净值) changes its base, and so shows a move that never happened.

A vendor scales adjusted NAV to the first or the last day of each download, so two downloads need
not join. Adjusted NAV may rise against unit NAV by a dividend, and fall against it when units
merge; in both cases it is unit NAV that leaps. Any other parting of the two is a change of base.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from funds.series.calendar import is_trading_day, trading_day_number
from funds.series.levels import products
from funds.series.payouts import tick

AGREES = 0.0002
CLEAR = 0.01  # a lesser rise against unit NAV is taken for a dividend, whatever else the row says
LEAP = 0.03  # in one trading day
STEADY_LINKS = 3  # a small parting counts only after this many on which the two agreed


class Partings(NamedTuple):
    """Rows on which adjusted NAV parts from the other columns since the row at `since`."""

    since: np.ndarray
    rows: np.ndarray
    rebased: np.ndarray  # the other columns count; elsewhere adjusted NAV does, in doubt
    moves: np.ndarray  # the later level over the earlier, by the other columns


def leaps(move: np.ndarray, other: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """Whether one log return is large for the trading days that it spans, and dwarfs another."""
    return np.abs(move) > np.maximum(LEAP * np.sqrt(np.maximum(apart, 1)), 3 * np.abs(other))


def partings(
    days: np.ndarray, columns: Mapping[str, np.ndarray], first: np.ndarray, steps: np.ndarray
) -> Partings:
    """Compare adjusted NAV with growth, and with the `steps` that the remaining columns give."""
    given = np.flatnonzero(~np.isnan(columns["adjusted"]))
    owner = np.cumsum(first)
    linked = owner[given[:-1]] == owner[given[1:]]
    since, rows = given[:-1][linked], given[1:][linked]

    def ends(name: str) -> np.ndarray:
        column = columns[name] if name in columns else np.full(len(days), np.nan)
        return np.column_stack([column[since], column[rows]])

    adjusted, nav, accumulated = ends("adjusted"), ends("nav"), ends("accumulated")
    shown, plain = np.log(adjusted[:, 1] / adjusted[:, 0]), np.log(nav[:, 1] / nav[:, 0])
    earning = ~np.isnan(ends("income_per_10k")[:, 1])
    moves = np.where(np.isnan(plain) & ~earning, np.nan, products(steps, since, rows))
    own = np.log(np.where(moves > 0, moves, np.nan))
    event = np.nan_to_num(np.abs(own - plain))
    rounding = AGREES + tick(adjusted) / adjusted.min(axis=1)
    rounding += np.nan_to_num(tick(nav) / nav.min(axis=1))
    # Vendors reinvest a dividend by more than one convention.
    gap = np.where(np.abs(shown - own) > rounding + event / 4, shown - own, 0)

    apart = trading_day_number(days[rows]) - trading_day_number(days[since])
    growth = ends("growth")
    daily = (apart == 1) & is_trading_day(days[since]) & is_trading_day(days[rows])
    daily &= (np.abs(growth) > 0).any(axis=1) & (growth[:, 1] > -1)  # zeros may be placeholders
    told = np.log1p(np.where(daily, growth[:, 1], np.nan))

    at_par = earning | (nav == 1).all(axis=1) | (nav == 100).all(axis=1)  # NAV tells nothing
    unadjusted = np.abs(shown - plain) <= rounding
    no_payout = np.abs(np.diff(accumulated - nav)[:, 0]) <= AGREES
    no_payout |= np.abs(told - own) <= rounding
    fell = (gap < 0) & ~leaps(own, shown, apart)
    rose = (gap > CLEAR) & no_payout & (np.abs(own) < np.abs(shown))
    rebased = (fell | rose) & ~at_par & (unadjusted | _after_agreement(gap == 0, since, rows))
    rebased |= (gap != 0) & leaps(shown, own, apart)
    rebased &= unadjusted | ~(np.abs(told - shown) <= rounding)
    # One stray value parts the columns and joins them again: the same one must count both times.
    undone = (gap[1:] != 0) & (gap[:-1] != 0) & (since[1:] == rows[:-1])
    undone &= np.abs(gap[1:] + gap[:-1]) <= 2 * rounding[1:]
    for link in np.flatnonzero(undone).tolist():
        if not (link and undone[link - 1]):
            rebased[link + 1] = rebased[link]

    by_growth = (gap == 0) & (event <= AGREES) & ~earning & leaps(shown, told, apart)
    moves[by_growth] = 1 + growth[by_growth, 1]
    rebased |= by_growth
    unlike_a_dividend = (gap < 0) | (event > AGREES) | ((gap > CLEAR) & (3 * np.abs(own) < shown))
    found = rebased | ((gap != 0) & unlike_a_dividend & ~at_par)
    return Partings(since[found], rows[found], rebased[found], moves[found])


def _after_agreement(agreed: np.ndarray, since: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Columns that often differ are noise, and taking the higher each time would invent a gain."""
    steady, chained = np.ones((2, len(rows)), bool)
    for back in range(1, min(STEADY_LINKS + 1, len(rows))):
        chained[back:] &= since[1 : len(rows) - back + 1] == rows[:-back]
        steady[back:] &= agreed[:-back] | ~chained[back:]
    return steady
