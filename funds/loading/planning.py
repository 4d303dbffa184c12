"""What a load of NAV or closes would do to the store, worked out without writing."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import compress

import numpy as np
from django.utils.translation import gettext as _

from funds import controls
from funds.loading import corrections, records
from funds.loading.base import Counts, Options
from funds.models import Doubt, Series
from funds.quality.checks import Found, find_doubts
from funds.reading import Problem, Table
from funds.reading.nav_rules import income_or_nav, is_chosen, is_supplement
from funds.store import blocks, calendar, reading
from funds.store.merging import Clashes, Merged, merge
from funds.store.packing import (
    COLUMNS,
    Packed,
    Rows,
    block_starts,
    first_day,
    quarter_of,
    starts_of,
    unpack,
)
from funds.store.resting import Withdrawn, former_navs, places_of

BATCH_ROWS = 250_000
BATCH_SERIES = 900
LONGEST_CLOSURE = 21  # days from one trading day to the next, with room to spare
_EPOCH = date(1970, 1, 1)


def as_date(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))


@dataclass(frozen=True)
class _Piece:
    """One table's rows for one code."""

    table: int
    start: int
    stop: int


@dataclass
class Plan:
    """A series is known here by its place in `codes`, since a new one has no id yet."""

    codes: list[str]
    stored: dict[int, reading.Extent]
    counts: Counts = field(default_factory=Counts)
    parts: list[Rows] = field(default_factory=list)  # whole blocks, packed only as they are written
    touched: list[str] = field(default_factory=list)
    replaced: list[tuple[int, int]] = field(default_factory=list)  # series id, quarter
    added: dict[int, tuple[date, date, int]] = field(default_factory=dict)  # first, last, rows
    unpriced: list[str] = field(default_factory=list)  # codes with rows skipped for want of NAV
    corrections: list[tuple[int, date, str, float, float]] = field(default_factory=list)
    new_doubts: list[Found] = field(default_factory=list)
    lifted_doubts: list[int] = field(default_factory=list)
    digest: str = ""
    withdrawn: list[Withdrawn] = field(default_factory=list)  # they rested on a former NAV
    ignored: list[Withdrawn] = field(default_factory=list)  # likewise, and were never let in
    restored: list[tuple[int, int]] = field(default_factory=list)  # removed rows that come back
    rebased: dict[int, float] = field(default_factory=dict)  # the new base over the old


class Planner:
    """Works through a few hundred series at a time, so memory is that of the tables."""

    def __init__(
        self, kind: str, tables: list[Table], skip: Collection[str], options: Options
    ) -> None:
        calendar.refresh()
        self.kind = kind
        self.tables, self.replace, self.skip_unknown = tables, options.replace, options.skip_unknown
        self.fields = {"nav": "close"} if kind == Series.Kind.INDEX else {c: c for c in COLUMNS}
        self.days = [table.days("date") for table in tables]
        self.columns = [
            {name: table.numbers(field) for name, field in self.fields.items() if field in table}
            for table in tables
        ]
        pieces = defaultdict(list)
        for number, table in enumerate(tables):
            offsets = table.offsets("code").tolist()
            for code, start, stop in zip(
                table.texts("code").values, offsets, offsets[1:], strict=False
            ):
                if stop > start:
                    pieces[code].append(_Piece(number, start, stop))
        codes = sorted(pieces.keys() - set(skip))
        self.pieces = [pieces[code] for code in codes]
        extents = {extent.code: extent for extent in reading.extents(kind, codes)}
        self.plan = Plan(codes, {n: extents[c] for n, c in enumerate(codes) if c in extents})
        self.plan.counts.skipped = sum(p.stop - p.start for code in skip for p in pieces[code])
        self.problems: list[Problem] = []
        self.problem_count = 0
        self.digest = hashlib.sha256()

    def run(self) -> Plan:
        for owners in self._batches():
            self._plan_batch(owners)
        records.refuse(self.problems, self.problem_count)
        self.plan.digest = self.digest.hexdigest()
        return self.plan

    def _batches(self) -> Iterator[range]:
        start = size = 0
        for owner, pieces in enumerate(self.pieces, 1):
            size += sum(piece.stop - piece.start for piece in pieces)
            if size >= BATCH_ROWS or owner - start >= BATCH_SERIES or owner == len(self.pieces):
                yield range(start, owner)
                start, size = owner, 0

    def _plan_batch(self, owners: range) -> None:
        layers = list(self._layers(owners))
        spans = self._quarters(owners)
        found = self._stored_blocks(spans)
        stored = unpack(found)
        if any(is_supplement(table) for table, *_rest in layers):
            layers = list(self._on_priced_days(stored, layers))
        given = [rows for _table, _positions, rows in layers]
        merged = merge(stored, given)
        if self.replace and (bases := corrections.new_bases(stored, merged)):
            self.plan.rebased |= bases
            for owner in bases:
                extent, (first, last) = self.plan.stored[owner], spans[owner]
                oldest, newest = map(reading.quarter, (extent.first_date, extent.last_date))
                spans[owner] = min(first, oldest), max(last, newest)
            found = self._stored_blocks(spans)
            stored = unpack(found)
            given.append(corrections.on_new_bases(stored, given, bases))
            merged = merge(stored, given)
        self._check(stored, layers, merged)
        if self.problems:
            return
        merged = self._heed_past(owners, stored, given, merged)
        self._count(merged, given[: len(layers)])
        if not (merged.added.any() or merged.changed.any()):
            return
        self._keep_touched(merged, {(block[0], block[1]) for block in found})
        self._note_added(merged)
        self._review_doubts(merged.rows, spans)

    def _heed_past(self, owners: range, stored: Rows, given: list[Rows], merged: Merged) -> Merged:
        """Note the removed rows that come back, and take out what rests on a former NAV."""
        if not (days := [rows.days for rows in given if len(rows)]):
            return merged
        first, last = min(map(np.min, days)) - LONGEST_CLOSURE, max(map(np.max, days))
        codes = {self.plan.codes[owner]: owner for owner in owners}
        past = corrections.past_of(self.kind, codes, as_date(first), as_date(last))
        if past.removed:
            keys = former_navs([(*key, nav) for key, nav in past.removed.items()]).keys()
            back = np.append(merged.added, False)[places_of(merged.rows, keys)]
            self.plan.restored += sorted(compress(past.removed, back))
        merged, withdrawn, ignored = corrections.without_resting(stored, given, merged, past)
        self.plan.withdrawn += withdrawn
        self.plan.ignored += ignored
        return merged

    def _count(self, merged: Merged, given: list[Rows]) -> None:
        """Of the files' rows: a correction may change stored ones beside them too."""
        added, changed = int(merged.added.sum()), int(merged.changed.sum())
        if self.plan.withdrawn or self.plan.rebased:
            keys = np.concatenate([rows.keys() for rows in given])
            changed = int(np.isin(merged.rows.keys()[merged.changed], keys).sum())
        counts = self.plan.counts
        counts.added += added
        counts.changed += changed
        counts.unchanged += sum(map(len, given)) - added - changed

    def _layers(self, owners: range) -> Iterator[tuple[Table, np.ndarray, Rows]]:
        """Each table's rows for these series, with their positions in the table."""
        by_table = defaultdict(list)
        for owner in owners:
            for piece in self.pieces[owner]:
                by_table[piece.table].append((owner, piece.start, piece.stop))
        for number in sorted(by_table):
            owner_of, starts, stops = np.array(by_table[number]).T
            sizes = stops - starts
            positions = np.arange(sizes.sum()) + np.repeat(stops - np.cumsum(sizes), sizes)
            whole = stops[-1] - starts[0] == len(positions)
            taken = slice(starts[0], stops[-1]) if whole else positions  # a slice copies nothing
            columns = {name: values[taken] for name, values in self.columns[number].items()}
            rows = Rows(
                np.repeat(owner_of.astype(np.int32), sizes), self.days[number][taken], columns
            )
            yield self.tables[number], positions, rows

    def _on_priced_days(
        self, stored: Rows, layers: list[tuple[Table, np.ndarray, Rows]]
    ) -> Iterator[tuple[Table, np.ndarray, Rows]]:
        """A list of dividends or splits can add only to days that have a NAV."""
        given = [rows.keys() for table, _positions, rows in layers if not is_supplement(table)]
        priced = np.concatenate([stored.keys(), *given])
        cause = _(
            "The file has no column of NAV, and none is stored for this day. Load the NAV first, "
            "say which column holds it (%(map)s), or skip such rows (%(skip)s)."
        ) % {"map": controls.MAP, "skip": controls.SKIP_UNKNOWN}
        for table, positions, rows in layers:
            known = np.isin(rows.keys(), priced)
            lacking = positions[~known].tolist()
            if self.skip_unknown:
                self.plan.counts.skipped += len(lacking)
                self.plan.unpriced += [self.plan.codes[n] for n in np.unique(rows.owners[~known])]
            else:
                self.problem_count += len(lacking)
                room = max(records.PROBLEMS_SHOWN - len(self.problems), 0)
                self.problems += [table.problem(at, "date", cause) for at in lacking[:room]]
            yield table, positions[known], rows[known]

    def _quarters(self, owners: range) -> dict[int, tuple[int, int]]:
        """For each stored series, the first and last quarter in which it is given rows."""
        known = [owner for owner in owners if owner in self.plan.stored]
        first = [min(self.days[p.table][p.start] for p in self.pieces[o]) for o in known]
        last = [max(self.days[p.table][p.stop - 1] for p in self.pieces[o]) for o in known]
        ends = quarter_of(np.array([first, last], np.int64)).tolist()
        return dict(zip(known, zip(*ends, strict=True), strict=True))

    def _stored_blocks(self, spans: dict[int, tuple[int, int]]) -> list[Packed]:
        """Those in the quarters given rows, and the nearest on each side, which checks look at."""
        alike = defaultdict(list)
        for owner, span in spans.items():
            alike[span].append(owner)
        found = []
        for (first, last), owners in alike.items():
            extents = {
                self.plan.stored[owner].id: (owner, self.plan.stored[owner]) for owner in owners
            }
            near = blocks.fetch(list(extents), first - 1, last + 1)
            held = {(block[0], block[1]) for block in near}
            for series, (_owner, extent) in extents.items():
                oldest, newest = (
                    reading.quarter(extent.first_date),
                    reading.quarter(extent.last_date),
                )
                if oldest < first - 1 and (series, first - 1) not in held:
                    near += blocks.fetch([series], oldest, first - 2)[-1:]
                if newest > last + 1 and (series, last + 1) not in held:
                    near += blocks.fetch([series], last + 2, newest)[:1]
            found += [(extents[block[0]][0], *block[1:]) for block in near]
        return blocks.in_order(found)

    def _check(
        self, stored: Rows, layers: list[tuple[Table, np.ndarray, Rows]], merged: Merged
    ) -> None:
        ends = np.cumsum([len(stored), *(len(rows) for *_source, rows in layers)])

        def source(place: int) -> tuple[Table, int]:
            layer = int(np.searchsorted(ends, place, side="right")) - 1
            table, positions, _rows = layers[layer]
            return table, int(positions[place - ends[layer]])

        for clashes in merged.clashes:
            if self.replace:
                self._keep_predecessors(merged.rows, clashes)
                continue
            self.problem_count += len(clashes.rows)
            room = max(records.PROBLEMS_SHOWN - len(self.problems), 0)
            for earlier, later, old in zip(
                clashes.earlier[:room], clashes.later, clashes.before, strict=False
            ):
                if earlier < len(stored):
                    cause = _(
                        "This contradicts the stored %(value)s. To correct it, load with "
                        "%(replace)s; the old value is kept."
                    ) % {"value": float(old), "replace": controls.REPLACE}
                else:
                    cause = records.contradiction(*source(earlier), float(old))
                table, position = source(later)
                self.problems.append(table.problem(position, self.fields[clashes.column], cause))
        for table, positions, rows in layers:
            if is_chosen(table, "nav"):
                continue
            for position in positions[_income_as_nav(stored, rows)].tolist():
                cause = _(
                    "This class has 万份收益 stored, and this looks like it too, not like NAV. "
                    "Say whether the column is %(income)s or %(nav)s (%(map)s)."
                ) % income_or_nav(table)
                self.problems.append(table.problem(position, "nav", cause))
                self.problem_count += 1

    def _keep_predecessors(self, rows: Rows, clashes: Clashes) -> None:
        columns = rows.owners[clashes.rows], rows.days[clashes.rows], clashes.before, clashes.after
        for owner, day, before, after in zip(*(column.tolist() for column in columns), strict=True):
            self.plan.corrections.append(
                (owner, as_date(day), self.fields[clashes.column], before, after)
            )

    def _keep_touched(self, merged: Merged, held: set[tuple[int, int]]) -> None:
        """Keep the rows of each block that is to be written."""
        rows, plan = merged.rows, self.plan
        touched = merged.added | merged.changed
        if held:
            starts = block_starts(rows)
            wanted = np.logical_or.reduceat(touched, starts)
            firsts = rows[starts[wanted]]
            for key in zip(firsts.owners.tolist(), quarter_of(firsts.days).tolist(), strict=True):
                if key in held:
                    plan.replaced.append((plan.stored[key[0]].id, key[1]))
            rows = rows[np.repeat(wanted, np.diff(starts, append=len(rows)))]
        plan.parts.append(rows)
        codes = [plan.codes[owner] for owner in rows.owners[starts_of(rows.owners)].tolist()]
        plan.touched += codes
        self.digest.update(repr([codes, list(rows.columns)]).encode())
        for array in (rows.days, *rows.columns.values()):
            self.digest.update(np.ascontiguousarray(array).data)

    def _note_added(self, merged: Merged) -> None:
        owners, days = merged.rows.owners[merged.added], merged.rows.days[merged.added]
        starts = starts_of(owners)
        sizes = np.diff(starts, append=len(owners))
        columns = owners[starts], days[starts], days[starts + sizes - 1], sizes
        for owner, first, last, size in zip(*(column.tolist() for column in columns), strict=True):
            self.plan.added[owner] = as_date(first), as_date(last), size

    def _review_doubts(self, rows: Rows, spans: dict[int, tuple[int, int]]) -> None:
        """From the first quarter given rows to the last row read, doubts are found afresh."""
        owners = np.array(list(spans), np.int32)
        since = dict(
            zip(spans, first_day([span[0] for span in spans.values()]).tolist(), strict=True)
        )
        lasts = rows.days[np.searchsorted(rows.owners, owners, side="right") - 1]
        until = dict(zip(spans, lasts.tolist(), strict=True))
        found = {one for one in find_doubts(rows) if one.date >= since.get(one.owner, one.date)}
        if spans:
            owner_of = {self.plan.stored[owner].id: owner for owner in spans}
            stored = Doubt.objects.filter(
                series__in=owner_of, date__gte=as_date(min(since.values()))
            )
            for old in stored.exclude(kind=Doubt.Kind.STALE):
                owner, first, day = (
                    owner_of[old.series_id],
                    (old.since - _EPOCH).days,
                    (old.date - _EPOCH).days,
                )
                if (same := Found(owner, old.kind, first, day, old.size)) in found:
                    found.remove(same)
                elif since[owner] <= day <= until[owner]:
                    self.plan.lifted_doubts.append(old.pk)
        self.plan.new_doubts += sorted(found)


def _income_as_nav(stored: Rows, rows: Rows) -> np.ndarray:
    """The first NAV given for each class that has only income stored, if it is far from par."""
    if "income_per_10k" not in stored.columns or "nav" not in rows.columns:
        return np.zeros(0, np.int64)
    earning = np.setdiff1d(
        stored.owners[~np.isnan(stored.columns["income_per_10k"])],
        stored.owners[~np.isnan(stored.column("nav"))],
    )
    nav = rows.columns["nav"]
    given = np.isin(rows.owners, earning) & ~np.isnan(nav) & np.isnan(rows.column("income_per_10k"))
    firsts = np.flatnonzero(given)[starts_of(rows.owners[given])]
    return firsts[(np.abs(nav[firsts] - 1) > 0.05) & (np.abs(nav[firsts] / 100 - 1) > 0.05)]
