"""The one account of who set, kept or ended a grade, and why.

The fund's page, the back office, the ledger's page of an event and the evidence pack all show it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from audit.models import Proposal
from funds import bulk
from funds.models import ShareClass
from ratings.grades import actions, holds, statements
from ratings.grades.reading import grade_name
from ratings.grades.statements import Sources, Statement
from ratings.models import GradeRecord, Result, Run

Cause, Source, Status = GradeRecord.Cause, GradeRecord.Source, Proposal.Status


@dataclass(frozen=True)
class Entry:
    """One moment in a share class's history. With `grounds`, it needs no earlier entry."""

    code: str
    at: datetime
    title: str
    record: GradeRecord | None  # the one in force from then, or already
    acts: list[Statement]  # what brought this about
    grounds: list[Statement]  # earlier acts on which the grade still rests
    kept: bool = False  # a decision left the record as it was

    @property
    def grade(self) -> int | None:
        return self.record.grade if self.record else None

    @property
    def previous(self) -> int | None:
        return self.record.previous if self.record and not self.kept else self.grade

    @property
    def statements(self) -> list[Statement]:
        return _in_order(self.grounds, self.acts)

    @property
    def is_news(self) -> bool:
        """A record that only calls off a planned one tells a reader nothing."""
        return self.kept or self.record is None or self.record.cause != Cause.RESTATED


class _Keeping(NamedTuple):
    """A decision that wrote no record: a hold, a rejection, or revoking an idle override."""

    at: datetime
    proposal: Proposal
    title: str
    withheld: int | None = None  # the grade that a run gave


def of(class_ids: Collection[int]) -> dict[int, list[Entry]]:
    """Each class's entries, oldest first, with those that are planned for a later time."""
    classes = {one.pk: one for one in bulk.among(ShareClass.objects.all(), "pk", class_ids)}
    rows = GradeRecord.objects.standing().select_related("publication", "override")
    records = defaultdict(list)
    for one in bulk.among(rows.order_by("starts_at", "pk"), "share_class", classes):
        one.share_class = classes[one.share_class_id]
        records[one.share_class_id].append(one)
    every = [one for some in records.values() for one in some]
    _attach_runs(every)
    held = holds.among(classes)
    named = {
        source.proposal_id
        for one in every
        for source in (one, one.publication, one.override)
        if source and source.proposal_id
    } | {hold.publication.proposal_id for some in held.values() for hold in some}
    sources = Sources([one.code for one in classes.values()], named)
    refused = _rejected_runs(sources, classes)
    found = {}
    for pk, share_class in classes.items():
        keepings = [
            *map(_held, held.get(pk, ())),
            *refused[pk],
            *_without_record(sources.about[share_class.code], records[pk]),
        ]
        found[pk] = list(_Telling(share_class.code, sources).entries(records[pk], keepings))
    return found


def until(class_ids: Collection[int], moment: datetime) -> list[Entry]:
    """What had happened to these classes by then, oldest first."""
    entries = (one for some in of(class_ids).values() for one in some)
    past = (one for one in entries if one.at <= moment and one.is_news)
    return sorted(past, key=lambda one: (one.at, one.code))


def of_records(records: Iterable[GradeRecord]) -> dict[int, Entry]:
    """By the record's id. One that was called off has none."""
    classes = {one.pk: one.share_class_id for one in records}
    return {
        entry.record.pk: entry
        for entries in of(set(classes.values())).values()
        for entry in entries
        if entry.record and not entry.kept and entry.record.pk in classes
    }


class _Telling:
    """Goes through one class's history, remembering what its grade rests on."""

    def __init__(self, code: str, sources: Sources) -> None:
        self.code, self.sources = code, sources
        self.record: GradeRecord | None = None
        self.published_run: Run | None = None
        self.published_by: list[Statement] = []
        self.moved_by: list[Statement] = []  # the last change of the grade itself
        self.set_by: list[Statement] = []  # the publication, override or manager's grade
        self.waiting: list[Statement] = []  # what called for a fall that is not signed off
        self.kept_by: dict[Proposal, list[Statement]] = {}

    def entries(self, records: list[GradeRecord], keepings: list[_Keeping]) -> Iterator[Entry]:
        moments: list[tuple[datetime, GradeRecord | _Keeping]] = [
            *((one.starts_at, one) for one in records),
            *((one.at, one) for one in keepings),
        ]
        for _at, one in sorted(moments, key=lambda pair: pair[0]):
            entry = self._recorded(one) if isinstance(one, GradeRecord) else self._kept(one)
            if entry:
                kept = self.kept_by.values()
                grounds = _in_order(self.moved_by, self.set_by, self.waiting, *kept)
                yield replace(entry, grounds=[one for one in grounds if one not in entry.acts])

    def _kept(self, keeping: _Keeping) -> Entry | None:
        unchanged = self.record and keeping.withheld == self.record.computed
        if keeping.withheld and unchanged and keeping.proposal.status == Status.REJECTED:
            return None
        acts = self.sources.signed(keeping.proposal.pk)
        if keeping.withheld and keeping.proposal.status == Status.APPROVED:
            acts = [replace(one, act=_("Held back")) if one.decides else one for one in acts]
        self.kept_by[keeping.proposal] = acts
        return Entry(self.code, keeping.at, keeping.title, self.record, acts, [], kept=True)

    def _recorded(self, record: GradeRecord) -> Entry:
        before, self.record = self.record or GradeRecord(), record
        acts = _in_order(self._acts(before, record))
        if not record.held_since:
            self.set_by, self.waiting = self._source_of(record), []
            if record.grade != before.grade:
                self.moved_by = acts
        elif record.held_since != before.held_since:
            self.waiting = _in_order(self.waiting, acts)
        self.kept_by = {
            one: said
            for one, said in self.kept_by.items()
            if _at_stake(one, before) == _at_stake(one, record)
        }
        return Entry(self.code, record.starts_at, str(record.get_cause_display()), record, acts, [])

    def _acts(self, before: GradeRecord, record: GradeRecord) -> Iterator[Statement]:
        """Several things can happen at one moment, and a record names only one as its cause."""
        sources = self.sources
        if record.publication and record.publication_id != before.publication_id:
            acts = sources.signed(record.publication.proposal_id)
            if self.published_run and record.run and record.computed != before.computed:
                acts = [*sources.between_runs(self.code, self.published_run, record.run), *acts]
            self.published_run, self.published_by = record.run, acts
            yield from acts
        elif record.run_id != before.run_id:
            yield statements.of_renewal(record)
        if record.override_id != before.override_id:
            for override in (before.override, record.override):
                ended = override and override.ends_at <= record.starts_at
                if override and (ended or override is record.override):
                    yield from sources.signed(override.proposal_id)
        floors = [(one.manager_grade, one.factors_received) for one in (before, record)]
        if floors[0] != floors[1] and (before.pk or record.source == Source.MANAGER):
            yield from sources.behind_manager_grade(record)
        if record.cause == Cause.FALL:
            yield from (*self.set_by, *self.waiting)
        yield from sources.signed(record.proposal_id)

    def _source_of(self, record: GradeRecord) -> list[Statement]:
        if record.source == Source.MANAGER:
            return self.sources.behind_manager_grade(record)
        if record.source == Source.OVERRIDE and record.override:
            return self.sources.signed(record.override.proposal_id)
        return self.published_by if record.grade else []


def _at_stake(proposal: Proposal, record: GradeRecord) -> Any:
    """A decision to keep a grade explains it for as long as this stays the same."""
    if proposal.kind == actions.PUBLISH:
        return record.publication_id
    return (
        record.held_since if proposal.kind == actions.FALL else (record.grade, record.override_id)
    )


def _held(hold: holds.Hold) -> _Keeping:
    title = _("Held back from a publication that gave %s") % grade_name(hold.grade)
    return _Keeping(hold.publication.approved_at, hold.proposal, title, hold.grade)


def _rejected_runs(sources: Sources, class_ids: Collection[int]) -> dict[int, list[_Keeping]]:
    by_run = defaultdict(list)
    found: dict[int, list[_Keeping]] = defaultdict(list)
    for one in sources.proposals.values():
        if one.kind == actions.PUBLISH and one.status == Status.REJECTED:
            by_run[int(one.subject_id)].append(one)
    results = Result.objects.filter(run__in=list(by_run)).exclude(grade=None)
    rows = results.values_list("run", "share_class", "grade")
    for run, class_id, grade in bulk.among(rows, "share_class", class_ids):
        title = _("A publication that gave %s was rejected") % grade_name(grade)
        found[class_id] += [
            _Keeping(one.decided_at, one, title, grade) for one in by_run[run] if one.decided_at
        ]
    return found


def _without_record(proposals: list[Proposal], records: list[GradeRecord]) -> Iterator[_Keeping]:
    recorded = {one.proposal_id for one in records}
    for one in proposals:
        if one.kind not in (actions.SET, actions.REVOKE, actions.FALL) or not one.decided_at:
            continue
        if one.status == Status.REJECTED:
            yield _Keeping(one.decided_at, one, _("Rejected: %s") % one.rules.title)
        elif (one.kind, one.status) == (actions.REVOKE, Status.APPROVED) and one.pk not in recorded:
            yield _Keeping(one.decided_at, one, _("An override that was not applying was revoked"))


def _attach_runs(records: list[GradeRecord]) -> None:
    """Thousands of records share a few runs."""
    runs = Run.objects.prefetch_related("version").in_bulk({one.run_id or 0 for one in records})
    for one in records:
        one.run = runs.get(one.run_id or 0)


def _in_order(*some: Iterable[Statement]) -> list[Statement]:
    return sorted(dict.fromkeys(one for group in some for one in group), key=lambda one: one.at)
