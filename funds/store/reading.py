"""Stored NAV and closes, for one series or a whole market."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from funds import bulk
from funds.models import Series
from funds.series import Levels, as_dates, day_numbers, is_trading_day, market_levels, total_return
from funds.store import blocks, calendar
from funds.store.packing import COLUMNS, Packed, Rows, unpack

BATCH = 200  # series read at a time
RUN_UP = timedelta(days=30)  # a dividend shows in accumulated NAV only against the rows before it


class Extent(NamedTuple):
    id: int
    code: str
    first_date: date
    last_date: date
    rows: int


def extents(kind: str, codes: Collection[str] | None = None) -> list[Extent]:
    """The stored series with these codes, or all, in the order of their ids."""
    dates = bulk.as_text("first_date"), bulk.as_text("last_date")
    found = Series.objects.filter(kind=kind, rows__gt=0).values_list("id", "code", *dates, "rows")
    rows = found if codes is None else bulk.among(found, "code", set(codes))
    return sorted(
        Extent(pk, code, date.fromisoformat(first), date.fromisoformat(last), count)
        for pk, code, first, last, count in rows
    )


def quarter(day: date) -> int:
    return (day.year - 1970) * 4 + (day.month - 1) // 3


def whole(series: Sequence[Extent]) -> Rows:
    first = min((quarter(one.first_date) for one in series), default=0)
    last = max((quarter(one.last_date) for one in series), default=0)
    return unpack(blocks.fetch([one.id for one in series], first, last))


def each_whole(series: Iterable[Extent]) -> Iterator[tuple[str, Rows]]:
    """Each series' code and all its rows, in the order given, with few in memory at a time."""
    for batch in bulk.batched(series, 100):
        rows = whole(batch)
        for one in batch:
            yield one.code, rows[slice(*np.searchsorted(rows.owners, [one.id, one.id + 1]))]


def nav_levels(codes: Collection[str], since: date, until: date) -> Levels:
    """Total return on trading days, from each class's last point on or before `since` or a little
    earlier, however old that point is, up to `until`. A class with no such NAV has no points."""
    calendar.refresh()
    first, last = quarter(since - RUN_UP), quarter(until)
    stored = extents(Series.Kind.NAV, codes)
    room = sum(one.rows for one in stored)  # what stays unwritten takes no memory
    days, values, ends = np.empty(room, np.int32), np.empty(room), [0]
    for batch in bulk.batched(stored, BATCH):
        ids = [one.id for one in batch]
        found = blocks.fetch(ids, first, min(last, max(quarter(one.last_date) for one in batch)))
        rows = unpack(found)
        if earlier := _reach_back(batch, rows, first, since):
            rows = unpack(blocks.in_order([*earlier, *found]))
        if len(rows) and rows.days.max() > day_numbers(until):
            rows = rows[rows.days <= day_numbers(until)]
        offsets = np.append(np.searchsorted(rows.owners, np.array(ids, np.int32)), len(rows))
        part = market_levels([one.code for one in batch], offsets, rows.as_nav())
        span = slice(ends[-1], ends[-1] + len(part.days))
        if span.stop > len(days):  # a load has come in meanwhile
            days, values = np.resize(days, 2 * span.stop), np.resize(values, 2 * span.stop)
        days[span], values[span] = part.days, part.values
        ends += (span.start + part.offsets[1:]).tolist()
    return Levels(
        [one.code for one in stored], np.array(ends), days[: ends[-1]], values[: ends[-1]]
    )


def _reach_back(batch: list[Extent], rows: Rows, first: int, since: date) -> list[Packed]:
    """The older blocks of those series that have some, and no point yet to start a window on."""
    early = rows[np.flatnonzero(rows.days <= day_numbers(since))]
    priced = np.zeros(len(early), bool)
    for name in early.columns.keys() & {"nav", "adjusted", "income_per_10k"}:
        priced |= ~np.isnan(early.columns[name])
    anchored = set(np.unique(early.owners[priced & is_trading_day(early.days)]).tolist())
    lacking = [one for one in batch if one.id not in anchored and quarter(one.first_date) < first]
    oldest = min((quarter(one.first_date) for one in lacking), default=first)
    return blocks.fetch([one.id for one in lacking], oldest, first - 1)


def index_levels(codes: Collection[str]) -> Levels:
    """The whole history of those of these indices that are stored."""
    stored = each_whole(extents(Series.Kind.INDEX, codes))
    return Levels.of({code: (rows.days, rows.column("nav")) for code, rows in stored})


def nav_history(code: str) -> pd.DataFrame:
    """One class's rows: `date`, every NAV column, and `total_return`. Empty if it has none."""
    calendar.refresh()
    rows = whole(extents(Series.Kind.NAV, [code]))
    columns = {name: rows.column(name) for name in COLUMNS}
    return pd.DataFrame(
        {"date": as_dates(rows.days), **columns, "total_return": total_return(rows.as_nav())}
    )
