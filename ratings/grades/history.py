"""The one writer of grade records. Its callers hold the ledger's lock."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime
from functools import cache
from typing import Any

from django.db import connection
from django.utils import timezone

from audit import ledger
from audit.models import Proposal
from core.actor import Actor
from funds import bulk
from ratings.grades import actions, consequences, planning, reading, rules
from ratings.grades.rules import State, Step
from ratings.models import GradeRecord
from ratings.models.grades import FOREVER

RECORDS_AN_EVENT = 500
Stage = GradeRecord.Stage


def present() -> datetime:
    """Now, but never before the last record: a clock that is set back must back-date nothing."""
    last = GradeRecord.objects.order_by("pk").values_list("recorded_at", flat=True).last()
    return max(timezone.now(), last) if last else timezone.now()


def edition(now: datetime) -> tuple[str, datetime | None]:
    """Differs whenever any class's state at `now` does: a record was written, or has started."""
    started = GradeRecord.objects.filter(starts_at__lte=now).order_by("starts_at")
    return ledger.last_hash(actions.RECORDED), started.values_list("starts_at", flat=True).last()


def record(
    happened: Mapping[int, rules.Event | None],
    now: datetime,
    *,
    actor: Actor,
    reason: str,
    proposal: Proposal | None = None,
) -> None:
    """Apply what has happened to each class, if anything, and plan its future afresh.

    `reason` is the actor's own, and `proposal` the one that they approved.
    """
    states, planned = reading.states(happened, now), _planned(happened, now)
    events = planning.manager_grades(happened, now)
    for class_id, event in [*happened.items(), *planning.ahead(now)]:
        if event and class_id in events:
            events[class_id].append(event)
    new: dict[int, list[Step]] = {}
    steps_from = cache(lambda state, coming: list(rules.steps(state, coming)))  # most are alike
    for class_id, coming in events.items():
        state = states.get(class_id, State())
        if steps := _news(state, planned[class_id], steps_from(state, tuple(coming))):
            new[class_id] = steps
    _end_earlier_records(new, now)
    _write(new, now, actor, reason, proposal)
    consequences.announce(now, actor)


def _planned(class_ids: Collection[int], now: datetime) -> dict[int, list[Step]]:
    ahead = GradeRecord.objects.standing().filter(ends_at__gt=now, starts_at__gt=now)
    rows = ahead.exclude(cause=GradeRecord.Cause.RESTATED).order_by("pk")
    columns = rows.values_list(
        "share_class", "starts_at", "previous", "cause", "proposal", *State._fields
    )
    planned = defaultdict(list)
    for pk, at, previous, cause, proposal, *state in bulk.among(columns, "share_class", class_ids):
        planned[pk].append(Step(at, State(*state), previous, cause, proposal))
    return planned


def _news(state: State, planned: list[Step], wanted: list[Step]) -> list[Step]:
    """The steps to write. A planned one is called off by a later record that starts no later."""
    while planned and wanted and planned[0] == wanted[0]:
        state, planned, wanted = planned[0].state, planned[1:], wanted[1:]
    if planned and (not wanted or planned[0].at < wanted[0].at):
        return [
            Step(planned[0].at, state, state.grade, GradeRecord.Cause.RESTATED.value, None),
            *wanted,
        ]
    return wanted


def _end_earlier_records(new: Mapping[int, list[Step]], now: datetime) -> None:
    by_start = defaultdict(list)
    for class_id, steps in new.items():
        by_start[steps[0].at].append(class_id)
    for start, class_ids in by_start.items():
        for batch in bulk.batched(class_ids):
            open_ended = GradeRecord.objects.filter(share_class__in=batch, ends_at__gt=start)
            not_begun = open_ended.filter(starts_at__gt=now, starts_at__gte=start)
            not_begun.update(stage=Stage.CANCELLED)
            open_ended.update(ends_at=start)


def _write(
    new: Mapping[int, list[Step]],
    now: datetime,
    actor: Actor,
    reason: str,
    proposal: Proposal | None,
) -> None:
    codes = reading.codes_of(new)
    for batch in bulk.batched(new, RECORDS_AN_EVENT):
        rows = []
        for class_id in batch:
            ends = [*(step.at for step in new[class_id][1:]), FOREVER]
            for step, end in zip(new[class_id], ends, strict=True):
                own = (step.at, end, Stage.PLANNED.value, now, step.cause, step.proposal_id)
                rows.append((class_id, (*own, step.previous, *step.state)))
        first = {codes[class_id]: new[class_id][0] for class_id in batch}
        moved = {code: step for code, step in first.items() if step.state.grade != step.previous}
        ledger.record(
            actions.RECORDED,
            proposal or "",
            label=min(first) if len(first) == 1 else f"{min(first)} … {max(first)}",
            actor=actor,
            before={code: reading.grade_name(step.previous) for code, step in moved.items()},
            after={code: _in_words(step, now) for code, step in moved.items()},
            reason=reason,
            funds=first,
            seals=_insert(rows),
        )


def _insert(rows: list[tuple[int, tuple[Any, ...]]]) -> list[GradeRecord]:
    """Each row is a class's id and its other values, in the order of the model's fields. Many
    classes have the same values, so preparing them once is several times quicker."""
    fields = GradeRecord._meta.fields[2:]
    prepared = {
        values: [one.get_db_prep_save(v, connection) for one, v in zip(fields, values, strict=True)]
        for values in {values for _class_id, values in rows}
    }
    ids = GradeRecord.objects.order_by("pk").values_list("pk", flat=True)
    last = ids.last() or 0
    names = ["share_class", *(one.name for one in fields)]
    bulk.insert(GradeRecord, names, ([class_id, *prepared[values]] for class_id, values in rows))
    saved = zip(ids.filter(pk__gt=last), rows, strict=True)
    build: Any = GradeRecord  # by position, the quick way, which its stubs do not know
    return [build(pk, class_id, *values) for pk, (class_id, values) in saved]


def _in_words(step: Step, now: datetime) -> str:
    name = reading.grade_name(step.state.grade)
    return name if step.at == now else f"{name} ({step.at.isoformat(timespec='minutes')})"
