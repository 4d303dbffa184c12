"""Take rows out of a packed series, and bring all that follows from them up to date."""

from collections.abc import Sequence

import numpy as np

from funds.models import Doubt, Removed, Series, ShareClass
from funds.quality import stale
from funds.quality.review import review
from funds.removing.rows import Row
from funds.series import as_dates, day_numbers
from funds.services.change import Change
from funds.store import blocks, calendar, reading, resting
from funds.store.packing import Rows, quarter_of


def remove(change: Change, kind: str, gone: Sequence[Row]) -> None:
    calendar.refresh()
    code = gone[0].code
    series = Series.objects.get(kind=kind, code=code)
    rows = reading.whole(reading.extents(kind, [code]))
    rows = Rows(np.zeros(len(rows), np.int32), rows.days, rows.columns)
    leaving = np.isin(rows.days, day_numbers([row.date for row in gone]))
    left, former = rows[~leaving], rows[leaving]
    former = Rows(former.owners, former.days, {"nav": former.column("nav")})
    cells = resting.misfits(left, former) if len(left) else []
    left, withdrawn = resting.withdraw(left, former, [one.only(one.proven) for one in cells])

    quarters = np.unique(quarter_of([*former.days, *(cell.day for cell in withdrawn)]))
    blocks.replace(
        [left[np.isin(quarter_of(left.days), quarters)]],
        np.array([series.pk]),
        [(series.pk, quarter) for quarter in quarters.tolist()],
    )
    common = {"kind": kind, "code": code, "by": change.actor.name, "reason": change.reason}
    kept = [Removed(date=row.date, values=row.values, **common) for row in gone]
    for cell in withdrawn:
        day, under = as_dates([cell.day, cell.rested_on]).tolist()
        kept.append(Removed(date=day, values={cell.column: cell.value}, rested_on=under, **common))
    Removed.objects.bulk_create(kept, batch_size=1000)
    change.record(
        f"{kind}.removed",
        ShareClass.objects.get(code=code) if kind == Series.Kind.NAV else series,
        before={str(one.date): one.values for one in kept},
    )
    _shorten(series, left)
    review(reading.extents(kind, [code]))
    stale.refresh()


def _shorten(series: Series, left: Rows) -> None:
    """An empty series stays, without its class, since its corrections refer to it."""
    series.rows = len(left)
    if len(left):
        series.first_date, series.last_date = as_dates(left.days[[0, -1]]).tolist()
    else:
        series.first_date = series.last_date = series.share_class = None
        Doubt.objects.filter(series=series).delete()
    series.save()
