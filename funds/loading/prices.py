"""NAV and index closes."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any, ClassVar

import numpy as np
from django.utils.translation import gettext as _

from core import clock
from core.actor import Actor
from core.errors import NotFound
from core.spreadsheets import Sheet
from funds import bulk
from funds.loading import records
from funds.loading.ahead import LookingAhead
from funds.loading.base import SAMPLES, Counts, Options
from funds.loading.planning import Plan, Planner, as_date
from funds.models import Correction, Doubt, Removed, Series, ShareClass
from funds.quality import stale, wording
from funds.reading import FUND_KINDS
from funds.series import as_dates, total_return
from funds.store import blocks, calendar, reading
from funds.store.packing import Rows


class _PriceLoader(LookingAhead):
    series_kind: ClassVar[str]
    _told = False

    def unknown_codes(self) -> list[str]:
        return []

    def class_ids(self, plan: Plan) -> dict[str, int]:
        return {}

    def edition(self) -> object:
        removed = Removed.objects.order_by("pk").values_list("pk", flat=True)
        return self.batch.last_other_load(), removed.last()

    def look(self) -> None:
        options = self.batch.options
        self.plan = Planner(self.series_kind, self.tables, self.unknown_codes(), options).run()

    def planned(self) -> Counts | None:
        if self.follows_funds:
            return None
        if not self._told:
            self._told = True
            self._tell(self.plan)
            self.class_ids(self.plan)
        return self.plan.counts

    def write(self) -> Counts:
        self.look_again_if_outdated()
        plan = self.plan
        self._tell(plan)
        classes = self.class_ids(plan)
        if plan.parts and not self.batch.options.dry_run:
            self._store(plan, self._save_series(plan, classes))
            self.batch.details[self.kind.name] = {
                "digest": plan.digest,
                "corrections": len(plan.corrections),
                **({"withdrawn_values": len(plan.withdrawn)} if plan.withdrawn else {}),
            }
        return plan.counts

    def _tell(self, plan: Plan) -> None:
        label = self.kind.label
        for owner, day, column, before, after in plan.corrections[:SAMPLES]:
            self.batch.sample(f"{plan.codes[owner]} {day}: {label(column)} {before} → {after}")
        for owner, (first, last, size) in list(plan.added.items())[:SAMPLES]:
            self.batch.sample(f"+ {plan.codes[owner]} {first} – {last} ({size})")
        for code in plan.unpriced:
            self.batch.warn(_("Days with no NAV, whose rows are skipped"), code)
        topic = _("Values that rest on a NAV since corrected or removed, and so do not count")
        for cell in [*plan.withdrawn, *plan.ignored]:
            where = f"{plan.codes[cell.owner]} {as_date(cell.day)}"
            self.batch.warn(topic, f"{where}: {self.kind[cell.column].title} {cell.value}")
        topic = _("Rows that had been removed, and are loaded again")
        for owner, number in plan.restored:
            self.batch.warn(topic, f"{plan.codes[owner]} {as_date(number)}")
        topic = _("Adjusted NAV is on a new base, to which the stored values are scaled")
        for owner, ratio in plan.rebased.items():
            self.batch.warn(topic, f"{plan.codes[owner]} × {ratio:.4f}")
        today = clock.today()
        for owner in (owner for owner, span in plan.added.items() if span[1] > today):
            self.batch.warn(_("Values dated after today"), plan.codes[owner])
        templates, titles = wording.templates(), {k: str(v) for k, v in Doubt.Kind.choices}
        for one in (one for one in plan.new_doubts if one.kind != Doubt.Kind.FUTURE):
            text = wording.fill(
                templates[one.kind], as_date(one.since), as_date(one.date), one.size
            )
            self.batch.warn(titles[one.kind], f"{plan.codes[one.owner]}: {text}")

    def _save_series(self, plan: Plan, classes: dict[str, int]) -> list[int]:
        new, longer = [], []
        for owner, (first, last, size) in plan.added.items():
            code = plan.codes[owner]
            if old := plan.stored.get(owner):
                extent = min(first, old.first_date), max(last, old.last_date), old.rows + size
                longer.append((*extent, old.id))
            else:
                new.append((first, last, size, str(self.series_kind), code, classes.get(code)))
        fields = ["first_date", "last_date", "rows"]
        bulk.update(Series, fields, longer)
        emptied = dict(
            Series.objects.filter(kind=self.series_kind, rows=0).values_list("code", "pk")
        )
        again = [(*row, emptied[row[4]]) for row in new if row[4] in emptied]
        fields += ["kind", "code", "share_class"]
        bulk.update(Series, fields, again)
        bulk.insert(Series, fields, (row for row in new if row[4] not in emptied))
        ids = {one.code: one.id for one in reading.extents(self.series_kind, [r[4] for r in new])}
        ids |= {one.code: one.id for one in plan.stored.values()}
        return [ids[code] for code in plan.codes]

    def _store(self, plan: Plan, ids: list[int]) -> None:
        blocks.replace(plan.parts, np.array(ids), plan.replaced)
        load = self.batch.load.pk
        bulk.insert(
            Correction,
            ["series", "date", "column", "before", "after", "load"],
            ((ids[owner], *rest, load) for owner, *rest in plan.corrections),
        )
        bulk.create(
            [
                Removed(
                    kind=self.series_kind,
                    code=plan.codes[cell.owner],
                    date=as_date(cell.day),
                    values={cell.column: cell.value},
                    rested_on=as_date(cell.rested_on),
                    by=self.batch.actor.name,
                    load_id=load,
                )
                for cell in plan.withdrawn
            ]
        )
        for batch in bulk.batched(plan.lifted_doubts):
            Doubt.objects.filter(pk__in=batch).delete()
        bulk.insert(
            Doubt,
            ["series", "kind", "since", "date", "size"],
            (
                (ids[d.owner], d.kind, as_date(d.since), as_date(d.date), d.size)
                for d in plan.new_doubts
            ),
        )

    @classmethod
    def cells(cls, rows: Rows) -> dict[str, np.ndarray]:
        raise NotImplementedError

    @classmethod
    def sheet(cls, code: str | None, header: list[str]) -> Sheet:
        calendar.refresh()
        extents = reading.extents(cls.series_kind, [code] if code else None)

        def lines() -> Iterator[tuple[Any, ...]]:
            for name, rows in reading.each_whole(sorted(extents, key=attrgetter("code"))):
                cells = {"date": as_dates(rows.days), **cls.cells(rows)}
                columns = {key: values.tolist() for key, values in cells.items()}
                columns["code"] = [name] * len(rows)
                blank = [None] * len(rows)
                yield from zip(*(columns.get(key, blank) for key in header), strict=True)

        return Sheet(cls.kind.name, header, lines())


class IndexLoader(_PriceLoader):
    kind = FUND_KINDS["index"]
    series_kind = Series.Kind.INDEX

    @classmethod
    def cells(cls, rows: Rows) -> dict[str, np.ndarray]:
        return {"close": rows.column("nav")}

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        if options.code and not reading.extents(cls.series_kind, [options.code]):
            raise NotFound(_("No index has the code %s.") % options.code)
        return cls.sheet(options.code, list(cls.kind.columns))


class NavLoader(_PriceLoader):
    kind = FUND_KINDS["nav"]
    series_kind = Series.Kind.NAV

    def unknown_codes(self) -> list[str]:
        codes = {code for table in self.tables for code in table.texts("code").values}
        stored = bulk.among(ShareClass.objects.values_list("code", flat=True), "code", codes)
        unknown = codes - self.batch.coming_codes - set(stored)
        if not self.batch.options.skip_unknown:
            cause = records.unknown_code()
            records.refuse(
                [
                    table.problem(int(start), "code", cause)
                    for table in self.tables
                    for code, start in zip(
                        table.texts("code").values, table.offsets("code"), strict=False
                    )
                    if code in unknown
                ]
            )
        for code in sorted(unknown):
            records.warn_skipped(self.batch, code)
        return sorted(unknown)

    def class_ids(self, plan: Plan) -> dict[str, int]:
        """Looks each class up, and warns of rows outside its fund's life."""
        added = {plan.codes[owner]: span for owner, span in plan.added.items()}
        classes = ShareClass.objects.values_list(
            "code", "pk", "fund__inception", "fund__terminated"
        )
        ids = {}
        for code, pk, inception, terminated in bulk.among(classes, "code", added):
            ids[code] = pk
            if inception and added[code][0] < inception:
                self.batch.warn(_("NAV before the fund's inception"), code)
            if terminated and added[code][1] > terminated:
                self.batch.warn(_("Data after the fund's termination"), code)
        return ids

    def write(self) -> Counts:
        counts = super().write()
        self.batch.concerns(self.plan.touched)
        self.batch.ledger_codes |= {self.plan.codes[row[0]] for row in self.plan.corrections}
        if counts.added and not self.batch.options.dry_run:
            for doubt in stale.refresh():
                self.batch.warn(
                    doubt.get_kind_display(), f"{doubt.series}: {wording.describe(doubt)}"
                )
        return counts

    @classmethod
    def cells(cls, rows: Rows) -> dict[str, np.ndarray]:
        return {**rows.columns, "total_return": total_return(rows.as_nav())}

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        code = records.class_with(options.code).code if options.code else None
        return cls.sheet(code, [*cls.kind.columns, "total_return"])
