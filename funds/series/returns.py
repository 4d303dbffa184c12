"""Total return from NAV as it was published.

A step into a row comes from the best evidence there is: adjusted NAV, then a money fund's income,
then unit NAV with its stated dividend and split. Where no event is stated, stated growth and
accumulated NAV may show one. Only the rows decide, so loading day by day gives what one load gives.
A step depends on a later row in one case: a dividend on a day whose accumulated NAV is blank.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from funds.series.bases import Partings, partings
from funds.series.calendar import is_trading_day, trading_day_number
from funds.series.dates import day_numbers
from funds.series.levels import Levels, accumulate, blocks, products
from funds.series.payouts import Payouts, payouts_across_blanks

GROWTH_TOLERANCE = 0.0002
_GROWTH_LIMIT = GROWTH_TOLERANCE + 5e-9  # more than the tolerance, at 8 decimals


@dataclass(frozen=True)
class NavRows:
    """NAV rows in date order. NaN is a blank cell, and None a column of them."""

    dates: Any  # datetime64, or days since 1970-01-01
    nav: np.ndarray | None = None
    adjusted: np.ndarray | None = None
    income_per_10k: np.ndarray | None = None
    dividend: np.ndarray | None = None
    split: np.ndarray | None = None
    growth: np.ndarray | None = None
    accumulated: np.ndarray | None = None


class Steps(NamedTuple):
    """Each row's level over the last row's, and what had to be decided on the way."""

    values: np.ndarray
    kept: np.ndarray  # the row is a point on a trading day
    payouts: Payouts | None = None
    partings: Partings | None = None


def market_steps(starts: np.ndarray, rows: NavRows) -> Steps:
    """The steps of classes laid end to end, whose first rows are at `starts`."""
    return _steps(day_numbers(rows.dates), _columns(rows, slice(None)), starts)


def total_return(rows: NavRows) -> np.ndarray:
    """One share class's level on every row, weekends included: 1 on the first."""
    if not len(rows.dates):
        return np.zeros(0)
    return np.cumprod(market_steps(np.zeros(1, np.int64), rows).values)


def market_levels(codes: Sequence[str], offsets: Any, rows: NavRows) -> Levels:
    """Levels on trading days for many classes: `codes[i]` has rows `offsets[i]:offsets[i + 1]`."""
    offsets = np.asarray(offsets, np.int64)
    all_days = day_numbers(rows.dates)
    days, values = np.empty(len(all_days), np.int32), np.empty(len(all_days))
    kept_offsets = np.zeros(len(offsets), np.int64)
    filled = 0
    for first, stop in blocks(offsets):
        span = slice(offsets[first], offsets[stop])
        bounds = offsets[first : stop + 1] - offsets[first]
        starts = bounds[:-1][np.diff(bounds) > 0]
        steps, kept, *_ = _steps(all_days[span], _columns(rows, span), starts)
        levels = accumulate(np.multiply, steps, bounds[:-1], bounds[1:])
        block_days = all_days[span]
        if not kept.all():
            bounds = np.searchsorted(np.flatnonzero(kept), bounds)
            levels, block_days = levels[kept], block_days[kept]
        kept_offsets[first : stop + 1] = filled + bounds
        days[filled : filled + len(levels)] = block_days
        values[filled : filled + len(levels)] = levels
        filled += len(levels)
    return Levels(list(codes), kept_offsets, days[:filled], values[:filled])


def _columns(rows: NavRows, span: slice) -> dict[str, np.ndarray]:
    """The columns that hold anything in these rows. A price must be positive to be one."""
    columns = {}
    for name in (column.name for column in fields(rows)[1:]):
        if (whole := getattr(rows, name)) is None:
            continue
        column = np.asarray(whole[span], float)
        smallest = np.fmin.reduce(column, initial=np.inf)
        if smallest <= 0 and name in ("nav", "adjusted", "split", "accumulated"):
            column = np.where(column > 0, column, np.nan)
        if smallest < np.inf:
            columns[name] = column
    return columns


def _steps(days: np.ndarray, columns: dict[str, np.ndarray], starts: np.ndarray) -> Steps:
    size = len(days)
    first = np.zeros(size, bool)
    first[starts] = True
    steps = np.full(size, np.nan)
    priced, stated, exact = np.zeros((3, size), bool)

    if (nav := columns.get("nav")) is not None:
        priced |= ~np.isnan(nav)
        steps[1:] = nav[1:] / nav[:-1]
    for name, nothing in (("dividend", 0), ("split", 1)):
        if name in columns:
            stated |= np.abs(columns[name] - nothing) > 0
    if nav is not None and len(events := np.flatnonzero(stated)):
        steps[events] = _worth(columns, events, nav[events]) / nav[events - 1]
    if (income := columns.get("income_per_10k")) is not None:
        exact |= ~np.isnan(income)
        np.copyto(steps, 1 + income / 10_000, where=exact)
        priced |= exact
    if (adjusted := columns.get("adjusted")) is not None:
        priced |= ~np.isnan(adjusted)
        ratio = adjusted / np.roll(adjusted, 1)
        np.copyto(steps, ratio, where=~np.isnan(ratio))
        exact |= ~np.isnan(ratio)

    steps[starts] = 1
    unlinked = np.isnan(steps)
    steps[unlinked] = 1
    if nav is not None and unlinked.any():
        _bridge_nav(steps, columns, unlinked, first, stated)

    kept = priced & is_trading_day(days)
    growth = columns.get("growth")
    told = _growth_events(steps, growth, days, kept, first | stated | exact)
    payouts = parted = None
    if nav is not None and "accumulated" in columns:
        by_growth = np.zeros(size, bool)
        by_growth[told[1]] = True
        payouts = payouts_across_blanks(
            nav, columns["accumulated"], first, stated | exact, by_growth
        )
        steps[payouts.rows] *= 1 + payouts.values / nav[payouts.rows]
    if growth is not None:
        computed = products(steps, *told)
        odd = np.abs(1 + growth[told[1]] - computed) > _GROWTH_LIMIT
        steps[told[1][odd]] *= (1 + growth[told[1][odd]]) / computed[odd]
    if adjusted is not None:
        for earlier, row in _links(adjusted, ~exact, first):
            steps[row] = adjusted[row] / adjusted[earlier] / steps[earlier + 1 : row].prod()
        if len(columns) > 1:
            others = {k: v for k, v in columns.items() if k not in ("adjusted", "growth")}
            parted = partings(days, columns, first, _steps(days, others, starts).values)
            since, rows, _, moves = (part[parted.rebased] for part in parted)
            steps[rows] *= moves / products(steps, since, rows)
    return Steps(steps, kept, payouts, parted)


def _worth(columns: dict[str, np.ndarray], rows: Any, nav: Any) -> Any:
    """What a unit held before these rows' stated events is worth after them."""
    split = np.nan_to_num(columns["split"][rows], nan=1) if "split" in columns else 1
    dividend = np.nan_to_num(columns["dividend"][rows]) if "dividend" in columns else 0
    return nav * split + dividend


def _links(column: np.ndarray, wanted: np.ndarray, first: np.ndarray) -> list[list[int]]:
    """For wanted rows that have this column: the class's last earlier row with it, and the row."""
    given = np.flatnonzero(~np.isnan(column))
    pairs = np.column_stack([given[:-1], given[1:]])[wanted[given[1:]]]
    owner = np.cumsum(first)
    return pairs[owner[pairs[:, 0]] == owner[pairs[:, 1]]].tolist()


def _bridge_nav(
    steps: np.ndarray,
    columns: dict[str, np.ndarray],
    unlinked: np.ndarray,
    first: np.ndarray,
    stated: np.ndarray,
) -> None:
    """Link unit NAV across rows that lack it, with the events stated on those rows."""
    nav = columns["nav"]
    for earlier, row in _links(nav, unlinked, first):
        worth = nav[row]
        for event in np.flatnonzero(stated[earlier + 1 : row + 1])[::-1] + earlier + 1:
            worth = _worth(columns, event, worth)
        steps[row] = worth / nav[earlier] / steps[earlier + 1 : row].prod()


def _growth_events(
    steps: np.ndarray,
    growth: np.ndarray | None,
    days: np.ndarray,
    kept: np.ndarray,
    settled: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of points on consecutive trading days between which growth shows an event.

    Growth that agrees with the plain change in NAV shows none, so it does not undo a dividend that
    accumulated NAV reveals. Across missing days it may cover the last alone, or be a placeholder.
    """
    if growth is None or len(points := np.flatnonzero(kept)) < 2:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    if len(points) == len(kept):
        computed, barred = steps, settled
    else:
        since, upto = np.append(0, points[:-1] + 1), slice(points[-1] + 1)
        computed = np.multiply.reduceat(steps[upto], since)
        barred = np.logical_or.reduceat(settled[upto], since)
        growth = growth[points]
    odd = np.flatnonzero(np.abs(1 + growth - computed) > _GROWTH_LIMIT)
    odd = odd[~barred[odd] & (growth[odd] > -1)]
    before, after = points[odd - 1], points[odd]
    next_day = trading_day_number(days[after]) - trading_day_number(days[before]) == 1
    return before[next_day], after[next_day]
