"""Dividends and splits that show only in accumulated NAV (累计净值).

Accumulated NAV is unit NAV times the splits so far, plus the dividends so far. It therefore moves
by a fixed multiple of the unit's gain, payouts included:

    payout = scale × change in accumulated NAV − change in unit NAV

`scale` is 1 for most funds, below 1 after a split, and 100 for an ETF whose units were merged. No
file states it, so it is read from the rows just before. An event counts only if it stands clear of
rounding at every scale that the fund could have.
"""

from typing import NamedTuple

import numpy as np

HISTORY = 12  # rows that the scale is read from
SMALLEST_MERGER = 0.1  # a lesser rise that accumulated NAV does not share is taken as it stands
SHOWN = 0.4  # of a payout: a fall in NAV this large marks its day
_NOISE = 1e-9


class Payouts(NamedTuple):
    """Unlisted events: each lies after the row at `since`, and shows on the row at `until`."""

    rows: np.ndarray  # where it counts
    values: np.ndarray  # per old unit; negative if units merged
    since: np.ndarray
    until: np.ndarray


def payouts_across_blanks(
    nav: np.ndarray,
    accumulated: np.ndarray,
    first: np.ndarray,
    settled: np.ndarray,
    told: np.ndarray,
) -> Payouts:
    """`revealed_payouts` between the rows that have both values, however many lie between.

    Across blanks an event counts on the day whose NAV shows it, and not at all if one of those
    rows is `settled`, or has an event `told` by its growth: that may be the same one.
    """
    both = ~np.isnan(nav + accumulated)
    if both.all():
        rows, values = revealed_payouts(nav, accumulated, first, settled)
        return Payouts(rows, values, rows - 1, rows)
    given = np.flatnonzero(both)
    starts = np.diff(np.cumsum(first)[given], prepend=0) > 0
    found, values = revealed_payouts(
        nav[given], accumulated[given], starts, np.zeros(len(given), bool)
    )
    since, until = given[found - 1], given[found]
    others = np.cumsum(np.where(first, False, settled))
    by_growth = np.cumsum(told)
    free = (others[until] == others[since]) & (first[since] | ~settled[since])
    free &= (until - since == 1) | (by_growth[until] == by_growth[since])
    since, until, values = since[free], until[free], values[free]
    rows = until.copy()
    for event in np.flatnonzero(until - since > 1).tolist():
        priced = since[event] + np.flatnonzero(~np.isnan(nav[since[event] : until[event] + 1]))
        shown = -np.diff(nav[priced]) / values[event]
        if shown.max() >= SHOWN:
            rows[event] = priced[1 + shown.argmax()]
    return Payouts(*(part[nav[rows] + values > 0] for part in (rows, values, since, until)))


def revealed_payouts(
    nav: np.ndarray, accumulated: np.ndarray, first: np.ndarray, settled: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows with an unlisted event, and its value per old unit (negative if units merged).

    `first` marks each class's first row. `settled` rows have better evidence; the row after one is
    left alone too, since sources often date an event a day before it shows.
    """
    moved, gained = np.diff(nav, prepend=np.nan), np.diff(accumulated, prepend=np.nan)
    moved[first] = gained[first] = np.nan
    rows = np.flatnonzero(np.abs(gained - moved) > 0.0002 + _NOISE)
    rows = rows[~settled[rows] & ~(settled[rows - 1] & ~first[rows - 1])]
    # Spare the rows that cannot pass the test below: after a split, that is nearly all of them.
    least = nav[rows - 1] / accumulated[rows - 1]
    were_in_step = np.abs(gained[rows - 1] - moved[rows - 1]) < _NOISE
    gain = np.where(were_in_step, gained[rows], np.minimum(gained[rows], least * gained[rows]))
    rows = rows[(gain > moved[rows]) | (moved[rows] > SMALLEST_MERGER * nav[rows - 1])]
    if not len(rows):
        return rows, np.zeros(0)

    starts = np.flatnonzero(first)
    start = starts[np.searchsorted(starts, rows, side="right") - 1]
    past = np.maximum(rows[:, None] - np.arange(HISTORY + 1), start[:, None])
    scale, in_step = _scale(moved[past[:, 1:]], gained[past[:, 1:]])
    ticks = tick(nav[past]), tick(accumulated[past])

    before = nav[rows - 1]
    least = before / accumulated[rows - 1]  # the scale, had the fund never paid a dividend
    # A move that both shared exactly shows the scale to be 1, as nearly as rounding lets it.
    least = np.maximum(least, 1 - sum(ticks) / np.maximum(in_step, _NOISE))
    scale = np.where(np.isnan(scale), np.maximum(least, 1), np.maximum(scale, least))
    possible = np.array([least, np.maximum(scale, 1)]) * gained[rows] - moved[rows]
    rounding = ticks[0] + scale * ticks[1] + _NOISE
    found = (possible.min(axis=0) > rounding) | (possible.max(axis=0) < -SMALLEST_MERGER * before)
    payouts = scale * gained[rows] - moved[rows]
    found &= nav[rows] + payouts > 0
    return rows[found], payouts[found]


def _scale(moved: np.ndarray, gained: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weighted median ratio of past changes, and the largest since they last differed."""
    weight = np.nan_to_num(np.abs(gained) + 0 * moved)
    ratio = np.divide(moved, gained, out=np.full(moved.shape, np.nan), where=weight > _NOISE)
    order = np.argsort(ratio, axis=1)
    passed = np.take_along_axis(weight, order, axis=1).cumsum(axis=1)
    middle = (passed >= passed[:, -1:] / 2).argmax(axis=1)
    each = np.arange(len(ratio))
    median = ratio[each, order[each, middle]]

    in_step = np.logical_and.accumulate(np.abs(gained - moved) < _NOISE, axis=1)
    largest = (weight * in_step).max(axis=1)
    return np.where((weight > _NOISE).sum(axis=1) >= 3, median, np.nan), largest


def tick(values: np.ndarray) -> np.ndarray:
    """The last digit of each row of values: NAV is published to three decimals or to four."""
    thousandths = values * 1000
    return np.where((np.abs(thousandths - np.round(thousandths)) > 1e-6).any(axis=1), 1e-4, 1e-3)
