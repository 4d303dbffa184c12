"""Managers' and third parties' grades."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk, events
from funds.loading import records
from funds.loading.ahead import LookingAhead
from funds.loading.base import Batch, Counts, Options
from funds.models import OutsideGrade
from funds.reading import FUND_KINDS, Table
from funds.services import facts, receipts
from funds.services.change import Change

_OCCASION = ("code", "source", "date")
_NO_FACTORS = {"factors": "", "factors_received": None}


class GradeLoader(LookingAhead):
    kind = FUND_KINDS["grades"]

    def look(self) -> None:
        self.found = None if self.follows_funds else _Comparison(self.tables, self.batch)

    def planned(self) -> Counts | None:
        if self.found is None or self.found.sold:
            return None
        self.found.tell(self.batch)
        return self.found.counts

    def write(self) -> Counts:
        self.look_again_if_outdated()
        found, change = self.found or _Comparison(self.tables, self.batch), self.batch.change
        found.tell(self.batch)
        facts.add(change, found.new)
        facts.alter(change, found.altered)
        for class_id, timeline in receipts.timelines(found.sold).items():
            receipts.warn_of_stops(change, *found.sold[class_id], timeline)
        return found.counts

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        grades = OutsideGrade.objects.select_related("share_class")
        if options.code:
            grades = grades.filter(share_class=records.class_with(options.code))
        ordered = grades.order_by("share_class__code", "date", "source", "publisher")
        cells = (
            vars(one) | {"code": one.share_class.code, "grade": f"R{one.grade}"}
            for one in ordered.iterator(2000)
        )
        rows = ([row[name] for name in cls.kind.columns] for row in cells)
        return Sheet(cls.kind.name, cls.kind.columns, rows)


class _Comparison:
    """What the rows would add and alter. `sold` has the code and the earlier timeline of each class
    whose sales that may stop."""

    def __init__(self, tables: list[Table], batch: Batch) -> None:
        self.batch = replace(batch, change=Change(batch.actor, ""), samples=[])
        self.counts = counts = Counts()
        rows, classes = records.with_classes(records.records_of(tables), "code", self.batch, counts)
        united = records.unite(
            rows, lambda row: tuple(map(row.values.get, (*_OCCASION, "publisher")))
        )
        stored: dict[tuple, dict[str | None, OutsideGrade]] = defaultdict(dict)
        grades = OutsideGrade.objects.select_related("share_class")
        for old in bulk.among(grades, "share_class", [one.pk for one in classes.values()]):
            stored[old.share_class.code, old.source, old.date][old.publisher or None] = old
        needs_factors = any(events.is_distributor())
        managers = {
            code for code, source, *_rest in united if source == OutsideGrade.Source.MANAGER
        }
        sold = {classes[code].pk: code for code in sorted(managers) if needs_factors}
        before = receipts.timelines(sold)
        new, altered = [], []
        for key, row in united.items():
            values, one = dict(row.values), classes[row.values["code"]]
            del values["code"]
            if "factors" in values:
                values.setdefault("factors_received", True)
            if match := _take(stored[key[:3]], key, values["grade"], united):
                if after := records.differences(vars(match), values):
                    self._note_change(match, after)
                    altered.append((match, _outdated(match, values) | after))
                continue
            new.append(OutsideGrade(share_class=one, **values))
            self.batch.sample(f"+ {new[-1]}")
            if one.fund.inception and values["date"] < one.fund.inception:
                self.batch.warn(_("Grades dated before the fund's inception"), one.code)
            if one.fund.terminated and values["date"] > one.fund.terminated:
                self.batch.warn(_("Data after the fund's termination"), one.code)
        self.new, self.altered = new, altered
        touched = {one.share_class_id for one in [*new, *(old for old, _after in altered)]}
        self.sold = {pk: (code, before[pk]) for pk, code in sold.items() if pk in touched}
        for pk in (pk for pk in sold if pk not in touched):
            receipts.warn_of_stops(self.batch.change, sold[pk], before[pk], before[pk])
        counts.added, counts.changed = len(new), len(altered)
        counts.unchanged = len(united) - len(new) - len(altered)

    def tell(self, batch: Batch) -> None:
        """Hand over the warnings and samples, once."""
        batch.change.take_warnings(self.batch.change)
        while self.batch.samples:
            batch.sample(self.batch.samples.pop(0))

    def _note_change(self, old: OutsideGrade, after: dict[str, Any]) -> None:
        was, now = (
            {**side, "factors": "…" if side["factors"] else None} if "factors" in side else side
            for side in (vars(old), after)
        )
        text = records.describe(f"{old.share_class.code} {old.date}", was, now)
        self.batch.sample(text)
        if "grade" in after:
            self.batch.warn(_("Stored figures are restated; the ledger keeps the old ones"), text)


def _outdated(old: OutsideGrade, given: dict[str, Any]) -> dict[str, Any]:
    """The factors or the document kept for one grade do not explain another."""
    if given["grade"] == old.grade or not (old.factors or old.document_id):
        return {}
    kept = {name: given.get(name, blank) for name, blank in _NO_FACTORS.items()}
    return kept | {"document": None}


def _take(
    stored: dict[str | None, OutsideGrade], key: tuple, grade: int, given: dict[tuple, Any]
) -> OutsideGrade | None:
    """The stored grade that a row means, out of those for its class, source and day.

    A blank publisher, in the row or in the store, stands for any that gave the same grade.
    """
    *occasion, publisher = key
    if publisher in stored:
        return stored.pop(publisher)
    for name, old in stored.items():
        if None in (name, publisher) and old.grade == grade and (*occasion, name) not in given:
            return stored.pop(name)
    return None
