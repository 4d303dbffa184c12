"""Find the doubts about stored series afresh, when something other than a load has changed them."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from funds import bulk
from funds.models import Doubt
from funds.quality.checks import find_doubts
from funds.series import as_dates
from funds.store import blocks, reading
from funds.store.packing import starts_of, unpack


def review(series: Sequence[reading.Extent], since: date | None = None) -> None:
    """With `since`, only the doubts dated from then on, and two quarters are read before it."""
    for batch in bulk.batched(series, reading.BATCH):
        ids = [one.id for one in batch]
        first = min(reading.quarter(one.first_date) for one in batch)
        last = max(reading.quarter(one.last_date) for one in batch)
        rows = unpack(blocks.fetch(ids, reading.quarter(since) - 2 if since else first, last))
        starts = starts_of(rows.owners)
        read_from = dict(
            zip(rows.owners[starts].tolist(), as_dates(rows.days[starts]).tolist(), strict=True)
        )
        found: set[tuple[Any, ...]] = {
            (one.owner, one.kind, *as_dates([one.since, one.date]).tolist(), one.size)
            for one in find_doubts(rows)
        }
        stored = Doubt.objects.filter(series__in=ids).exclude(kind=Doubt.Kind.STALE)
        fields = ["series", "kind", "since", "date", "size"]
        lifted = []
        for old in stored.filter(date__gte=since or date.min):
            if (same := (old.series_id, old.kind, old.since, old.date, old.size)) in found:
                found.remove(same)
            elif not since or old.since >= read_from.get(old.series_id, date.max):
                lifted.append(old.pk)
        for some in bulk.batched(lifted):
            Doubt.objects.filter(pk__in=some).delete()
        bulk.insert(Doubt, fields, sorted(one for one in found if one[3] >= (since or date.min)))
