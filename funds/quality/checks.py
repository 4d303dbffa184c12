"""Find what is odd in many series at once.

A doubt is dated on the day it could first be seen, and rests only on rows up to that day. So a
rating as of a past date shows no doubt from its future, and daily loads find what one load finds.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from funds.models import Doubt
from funds.quality import limits
from funds.series import is_trading_day, market_levels, trading_day_number
from funds.series.returns import GROWTH_TOLERANCE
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
    points = _total_return(rows)
    level = points.column("nav")
    steps = np.ones(len(points))
    steps[1:] = level[1:] / level[:-1]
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
    ]


def _total_return(rows: Rows) -> Rows:
    starts = starts_of(rows.owners)
    levels = market_levels([""] * len(starts), np.append(starts, len(rows)), rows.as_nav())
    owners = np.repeat(rows.owners[starts], np.diff(levels.offsets))
    return Rows(owners, levels.days, {"nav": levels.values})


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
    """Where growth and NAV disagree with no event stated, total return follows growth."""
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
