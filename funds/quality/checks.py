"""Find what is odd in many series at once.

A doubt is dated on the day it could first be seen, and rests only on rows up to that day. So a
rating as of a past date shows no doubt from its future, and daily loads find what one load finds.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core import clock
from funds.models import Doubt
from funds.quality import limits
from funds.quality.conflicts import conflicts
from funds.series import as_dates, day_numbers, is_trading_day, trading_day_number
from funds.series.levels import products
from funds.series.returns import GROWTH_TOLERANCE, Steps, market_steps
from funds.store.packing import Rows, quarter_of, starts_of


class Found(NamedTuple):
    owner: int
    kind: str
    since: int  # days since 1970
    date: int
    size: float


def find_doubts(rows: Rows) -> list[Found]:
    if not len(rows):
        return []
    of_rows = market_steps(starts_of(rows.owners), rows.as_nav())
    kept = np.flatnonzero(of_rows.kept)
    points = Rows(rows.owners[kept], rows.days[kept])
    steps = np.ones(len(points))
    steps[1:] = products(of_rows.values, kept[:-1], kept[1:])
    apart = np.diff(trading_day_number(points.days), prepend=0)
    firsts = starts_of(points.owners)
    steps[firsts], apart[firsts] = np.nan, 0

    gaps = np.flatnonzero(apart > limits.GAP_DAYS)
    jumps = np.flatnonzero(np.abs(steps - 1) > limits.JUMP + 5e-9)
    jumps = jumps[apart[jumps] <= limits.GAP_DAYS]
    return [
        *_found(points, Doubt.Kind.GAP, gaps - 1, gaps, apart[gaps] - 1),
        *_found(points, Doubt.Kind.JUMP, jumps - 1, jumps, steps[jumps] - 1),
        *_flat_stretches(points, steps),
        *_misdated_splits(rows, points, steps),
        *_wrong_growth(rows),
        *_conflicts(rows, of_rows),
        *_stray_ends(rows, of_rows),
        *_future(rows),
        *_shifted(rows),
    ]


def _found(
    rows: Rows, kind: str, since: np.ndarray, until: np.ndarray, sizes: np.ndarray | float
) -> Iterator[Found]:
    sizes = np.broadcast_to(np.round(sizes, 6), len(until))
    columns = rows.owners[until], rows.days[since], rows.days[until], sizes
    for owner, first, last, size in zip(*(column.tolist() for column in columns), strict=True):
        yield Found(owner, str(kind), first, last, float(size))


def _quarters(rows: Rows, places: np.ndarray) -> np.ndarray:
    """A number for the series and the quarter of each of these rows."""
    return (rows.owners[places].astype(np.int64) << 16) + quarter_of(rows.days[places])


def _ranks(rows: Rows, places: np.ndarray) -> np.ndarray:
    """How many of these rows come before each in its series and quarter."""
    starts = starts_of(_quarters(rows, places))
    return np.arange(len(places)) - np.repeat(starts, np.diff(starts, append=len(places)))


def _conflicts(rows: Rows, steps: Steps) -> Iterator[Found]:
    doubted = np.zeros(0, np.int64)
    for kind, since, until in conflicts(rows, steps):
        new = ~np.isin(until, doubted)
        doubted = np.append(doubted, until)
        new[new] = _ranks(rows, until[new]) < limits.OF_A_QUARTER
        since, until = since[new], until[new]
        yield from _found(rows, kind, since, until, products(steps.values, since, until) - 1)


def _stray_ends(rows: Rows, steps: Steps) -> Iterator[Found]:
    """A gap before a last row on a closed day, which is no point of total return."""
    starts = starts_of(rows.owners)
    lasts = np.append(starts[1:], len(rows)) - 1
    lasts = lasts[(lasts > starts) & ~steps.kept[lasts]]
    apart = trading_day_number(rows.days[lasts]) - trading_day_number(rows.days[lasts - 1])
    far = apart > limits.GAP_DAYS
    return _found(rows, Doubt.Kind.GAP, lasts[far] - 1, lasts[far], apart[far])


def _future(rows: Rows) -> Iterator[Found]:
    ahead = np.flatnonzero(rows.days > day_numbers(clock.today()))
    ahead = ahead[_ranks(rows, ahead) < limits.OF_A_QUARTER]
    return _found(rows, Doubt.Kind.FUTURE, ahead, ahead, 0)


def _shifted(rows: Rows) -> Iterator[Found]:
    """Twice in a quarter, a Sunday's value with none on its Friday, or a Saturday's with none on
    its Monday. A month's last day is no sign: funds publish then, whatever the weekday."""
    weekday = (rows.days + 3) % 7
    if not len(weekend := np.flatnonzero(weekday >= 5)):
        return
    keys = rows.keys()
    for kind, closed, back in ((Doubt.Kind.EARLY, 6, 2), (Doubt.Kind.LATE, 5, 5)):
        odd = weekend[weekday[weekend] == closed]
        odd = odd[keys[np.searchsorted(keys, keys[odd] - back)] != keys[odd] - back]
        morrow = as_dates(rows.days[odd] + 1)
        odd = odd[is_trading_day(rows.days[odd] - back) & (morrow != morrow.astype("M8[M]"))]
        second = np.flatnonzero(_ranks(rows, odd) == 1)
        yield from _found(rows, kind, odd[second - 1], odd[second], 0)


def _flat_stretches(points: Rows, steps: np.ndarray) -> Iterator[Found]:
    """Noted again in each quarter that one lasts, so that it shows in every window it touches."""
    still, many = np.flatnonzero(steps == 1), limits.FLAT_POINTS
    ends = still[many - 1 :][still[many - 1 :] - still[: 1 - many] == many - 1]
    new = np.diff(ends, prepend=-1) > 1
    new[starts_of(_quarters(points, ends))] = True
    return _found(points, Doubt.Kind.FLAT, ends[new] - many, ends[new], many)


def _misdated_splits(rows: Rows, points: Rows, steps: np.ndarray) -> Iterator[Found]:
    """A split shows as a gain on its stated day, and as a like loss on the day before or after."""
    if "split" not in rows.columns:
        return
    splits = rows[np.flatnonzero(np.abs(rows.columns["split"] - 1) > limits.SMALLEST_SPLIT)]
    if not len(splits):
        return
    ratios = splits.columns["split"]
    at = np.searchsorted(points.keys(), splits.keys())
    around = np.concatenate([[np.nan], steps, [np.nan, np.nan]])  # so `around[at + 1]` is its day's

    def near(step: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return np.abs(np.log(step / ratio)) < np.abs(np.log(ratio)) / 3

    unshown = near(around[at + 1], ratios)
    early = unshown & near(around[at + 2], 1 / ratios)
    late = unshown & ~early & near(around[at], 1 / ratios)
    yield from _found(points, Doubt.Kind.SPLIT, at[early], at[early] + 1, ratios[early])
    yield from _found(points, Doubt.Kind.SPLIT, at[late] - 1, at[late], ratios[late])


def _wrong_growth(rows: Rows) -> Iterator[Found]:
    """Growth that disagrees with NAV, with no event stated: often, or across missing days."""
    if not {"nav", "growth"} <= rows.columns.keys():
        return
    nav, growth = rows.columns["nav"], rows.columns["growth"]
    kept = np.flatnonzero(~np.isnan(nav) & is_trading_day(rows.days))
    moves = nav[kept[1:]] / nav[kept[:-1]] - 1
    odd = np.flatnonzero(np.abs(moves - growth[kept[1:]]) > GROWTH_TOLERANCE + 5e-9)
    before, after = kept[odd], kept[odd + 1]
    events = np.cumsum((rows.column("dividend") > 0) | (np.abs(rows.column("split") - 1) > 0))
    real = (rows.owners[before] == rows.owners[after]) & (events[before] == events[after])
    before, after, moves = before[real], after[real], moves[odd[real]]

    starts = starts_of(_quarters(rows, after))
    starts = starts[np.diff(starts, append=len(after)) >= limits.GROWTH_DAYS]
    often = after[starts], after[starts + limits.GROWTH_DAYS - 1]
    yield from _found(rows, Doubt.Kind.GROWTH, *often, limits.GROWTH_DAYS)

    apart = trading_day_number(rows.days[after]) - trading_day_number(rows.days[before])
    hidden = (apart > 1) & (np.abs(moves - growth[after]) > limits.BRIDGED)
    yield from _found(rows, Doubt.Kind.BRIDGED, before[hidden], after[hidden], moves[hidden])
