"""A fund's size, where vendors give one for each share class.

The classes' sizes are kept, so that they add up whether they come in one file or in several.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from funds import bulk
from funds.loading import records
from funds.loading.base import Batch, Counts
from funds.loading.records import Record
from funds.models import ClassSize, ShareClass
from funds.reading.spelling import squash
from funds.services.terms import same

SIZE, INSTITUTIONS = "net_assets", "institutional_share"
_SAYS_WHOLE = ("合计", "合并", "total", "merge")


class Sizes:
    """Turns the rows of share classes into rows of their funds."""

    def __init__(self, batch: Batch, counts: Counts, rows: list[Record]) -> None:
        self.batch, self.counts, self.rows = batch, counts, rows
        sized = [row for row in rows if SIZE in row.values]
        members = ShareClass.objects.values_list("fund__code", "code", "pk")
        self.classes: dict[str, dict[str, int]] = defaultdict(dict)  # by fund, then by code
        for fund, code, pk in bulk.among(members, "fund__code", {r.values["fund"] for r in sized}):
            self.classes[fund][code] = pk
        self.periods: dict[tuple[str, date], list[Record]] = defaultdict(list)
        for row in sized:
            if len(self.classes[row.values["fund"]]) > 1:
                self.periods[row.values["fund"], row.values["date"]].append(row)
        self.tables_by_class = {id(row.table) for row in rows if row.code != row.values["fund"]}
        kept = ClassSize.objects.filter(date__in={day for _fund, day in self.periods})
        ids = {pk for fund, _day in self.periods for pk in self.classes[fund].values()}
        self.kept = {
            (one.share_class_id, one.date): one for one in bulk.among(kept, "share_class", ids)
        }
        self.written: list[ClassSize] = []

    def add_up(self, reports: Mapping[tuple, dict[str, Any]]) -> list[Record]:
        """The rows that have something to say of a fund. `reports` are the stored ones."""
        for (fund, day), rows in self.periods.items():
            self._settle(fund, day, rows, reports.get((fund, day), {}).get(SIZE))
        ClassSize.objects.bulk_create(
            self.written,
            batch_size=1000,
            update_conflicts=True,
            unique_fields=["share_class", "date"],
            update_fields=[SIZE],
        )
        return [row for row in self.rows if row.values.keys() - {"fund", "date"}]

    def digest(self) -> str:
        return records.digest(
            (one.share_class_id, one.date, one.net_assets) for one in self.written
        )

    def _settle(self, fund: str, day: date, rows: list[Record], stored: float | None) -> None:
        classes, place = self.classes[fund], f"{fund} {day}"
        old = {
            c: self.kept[pk, day].net_assets for c, pk in classes.items() if (pk, day) in self.kept
        }
        if stored is None:
            old.pop(fund, None)  # it would have given a size, so its report has been removed
        rows = [row for row in rows if not self._is_whole(row, rows, old)]
        if not rows:
            return
        wholes = [row for row in self.periods[fund, day] if not any(row is one for one in rows)]
        parts = records.unite(
            (Record(row.table, row.position, {SIZE: row.values[SIZE]}, row.code) for row in rows),
            lambda row: row.code,
        )
        given = {code: row.values[SIZE] for code, row in parts.items()}
        _weigh_institutions(rows)
        if len(given) > 1 and len(set(given.values())) == 1 and fund in given:
            self.batch.warn(_("The same size for each class, taken as the whole fund's"), place)
            return
        for row in rows:
            del row.values[SIZE]
        fresh = [code for code in given if not same(old.get(code), given[code])]
        self.written += [
            ClassSize(share_class_id=classes[code], date=day, net_assets=given[code])
            for code in fresh
        ]
        sizes = old | given
        lacking = sorted(classes.keys() - sizes.keys())
        was_summed = stored is None or same(stored, math.fsum(old.values()))
        enough = fund in sizes or all(map(_is_plain, rows))
        if enough and not wholes and (was_summed or (fresh and not lacking)):
            rows[0].values[SIZE] = math.fsum(sizes.values())
            if lacking:
                topic = _("Sizes added up from share classes, of which these have none")
                self.batch.warn(topic, f"{', '.join(lacking)} {day}")
            return
        if lacking and not wholes:
            topic = _("Sizes of only some share classes, which do not count as their fund's")
            self.batch.warn(topic, place)
        self.counts.added += len(fresh)
        self.counts.unchanged += len(given) - len(fresh)

    def _is_whole(self, row: Record, rows: list[Record], old: Mapping[str, float]) -> bool:
        """Whether a row gives its fund's size, as one in a file of main classes alone does."""
        reading = row.table.reading
        column, owner = reading.column(SIZE), reading.column("fund")
        if column and any(word in squash(column.title) for word in _SAYS_WHOLE):
            return True
        if row.code != row.values["fund"]:
            return False
        if any(other.code != row.code and other.table is row.table for other in rows):
            return False
        if _is_plain(row):
            return True
        by_class = owner is None or id(row.table) in self.tables_by_class
        return not (by_class or same(old.get(row.code), row.values[SIZE]))


def _is_plain(row: Record) -> bool:
    """In our own columns, any class's code stands for its fund."""
    reading = row.table.reading
    return reading.is_plain(SIZE) and (reading.is_plain("fund") or not reading.column("fund"))


def _weigh_institutions(rows: list[Record]) -> None:
    """The institutions' share of a fund is that of its classes, weighed by their sizes."""
    shares = {
        r.code: (r.values[INSTITUTIONS], r.values[SIZE]) for r in rows if INSTITUTIONS in r.values
    }
    total = math.fsum(size for _share, size in shares.values())
    if total and len({share for share, _size in shares.values()}) > 1:
        mean = math.fsum(share * size for share, size in shares.values()) / total
        for row in rows:
            row.values[INSTITUTIONS] = mean
