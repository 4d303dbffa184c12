"""Take rows out of a packed series, and bring all that follows from them up to date."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np

from funds.models import Doubt, Removed, Series, ShareClass
from funds.quality import stale
from funds.quality.review import review
from funds.removing.rows import Row
from funds.series import as_dates, day_numbers
from funds.services.change import Change
from funds.store import blocks, calendar, reading, resting
from funds.store.packing import Rows, quarter_of
from funds.store.resting import Withdrawn


def remove(change: Change, kind: str, gone: Sequence[Row]) -> None:
    calendar.refresh()
    series = Series.objects.get(kind=kind, code=gone[0].code)
    rows = _rows_of(series)
    leaving = np.isin(rows.days, day_numbers([row.date for row in gone]))
    left, former = rows[~leaving], rows[leaving]
    former = Rows(former.owners, former.days, {"nav": former.column("nav")})
    _store(change, series, *_without_resting(left, former), gone)
    stale.refresh()


def follow_corrections(
    change: Change, series: Series, former: Sequence[tuple[date, float]]
) -> None:
    """Take out the values that are seen to rest on these NAVs, which the series no longer has."""
    navs = resting.former_navs([(0, int(day_numbers(day)), nav) for day, nav in former])
    left, withdrawn = _without_resting(_rows_of(series), navs)
    if withdrawn:
        _store(change, series, left, withdrawn, [])


def _rows_of(series: Series) -> Rows:
    rows = reading.whole(reading.extents(series.kind, [series.code]))
    return Rows(np.zeros(len(rows), np.int32), rows.days, rows.columns)


def _without_resting(rows: Rows, former: Rows) -> tuple[Rows, list[Withdrawn]]:
    cells = resting.misfits(rows, former) if len(rows) else []
    return resting.withdraw(rows, former, [one.only(one.proven) for one in cells])


def _store(
    change: Change, series: Series, left: Rows, withdrawn: Sequence[Withdrawn], gone: Sequence[Row]
) -> None:
    kind, code = series.kind, series.code
    common = {"kind": kind, "code": code, "by": change.actor.name, "reason": change.reason}
    kept = [Removed(date=row.date, values=row.values, **common) for row in gone]
    for cell in withdrawn:
        day, under = as_dates([cell.day, cell.rested_on]).tolist()
        kept.append(Removed(date=day, values={cell.column: cell.value}, rested_on=under, **common))
    Removed.objects.bulk_create(kept, batch_size=1000)
    before: dict[str, dict[str, float]] = defaultdict(dict)
    for one in kept:
        before[str(one.date)] |= one.values
    subject = ShareClass.objects.get(code=code) if kind == Series.Kind.NAV else series
    change.record(f"{kind}.removed", subject, before=before)

    quarters = np.unique(quarter_of(day_numbers([one.date for one in kept])))
    blocks.replace(
        [left[np.isin(quarter_of(left.days), quarters)]],
        np.array([series.pk]),
        [(series.pk, quarter) for quarter in quarters.tolist()],
    )
    _shorten(series, left)
    review(reading.extents(kind, [code]))


def _shorten(series: Series, left: Rows) -> None:
    """An empty series stays, without its class, since its corrections refer to it."""
    series.rows = len(left)
    if len(left):
        series.first_date, series.last_date = as_dates(left.days[[0, -1]]).tolist()
    else:
        series.first_date = series.last_date = series.share_class = None
        Doubt.objects.filter(series=series).delete()
    series.save()
