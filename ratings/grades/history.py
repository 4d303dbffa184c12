"""The one writer of grade records. Its callers hold the ledger's lock."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cache

from django.utils import timezone

from audit import ledger
from audit.models import Proposal
from core.actor import Actor
from funds import bulk
from ratings.grades import actions, consequences, planning, reading, rules
from ratings.grades.alike import Groups
from ratings.grades.rules import Step
from ratings.models import GradeRecord
from ratings.models.grades import FOREVER

RECORDS_AN_EVENT = 500
Stage = GradeRecord.Stage
News = Mapping[tuple[Step, ...], list[int]]  # the classes that get these very steps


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
    groups: Groups | None = None,
) -> None:
    """Apply what has happened to each class, if anything, and plan its future afresh.

    `reason` is the actor's own, and `proposal` the one that they approved. With `groups`,
    `happened` names leaders alone, and the same has happened to those that they lead.
    """
    groups = groups or Groups.of_one_each(happened)
    new: dict[tuple[Step, ...], list[int]] = defaultdict(list)
    news_for = cache(_news)
    for leader, facts in planning.circumstances(happened, now).items():
        if steps := news_for(facts):
            new[steps] += groups.members[leader]
    _end_earlier_records(new, now)
    ledger.record_many(_insert(new, groups.codes, now).entries(reason, proposal), actor=actor)
    begun = {
        pk: steps[0].state.grade != steps[0].previous
        for steps, class_ids in new.items()
        if _needs_no_follow_up(steps[0], now)
        for pk in class_ids
    }
    consequences.announce(now, actor, begun=begun)


def _news(facts: planning.Circumstances) -> tuple[Step, ...]:
    """The steps to write. A planned one is called off by a later record that starts no later."""
    state, planned, wanted = facts.state, facts.planned, (*rules.steps(facts.state, facts.coming),)
    while planned and wanted and planned[0] == wanted[0]:
        state, planned, wanted = planned[0].state, planned[1:], wanted[1:]
    if planned and (not wanted or planned[0].at < wanted[0].at):
        restated = Step(planned[0].at, state, state.grade, GradeRecord.Cause.RESTATED.value, None)
        return restated, *wanted
    return wanted


def _needs_no_follow_up(step: Step, now: datetime) -> bool:
    """But for telling the holders. Such a record is written as announced, which spares a pass."""
    return step.at <= now and not step.state.override_id and not step.state.held_since


def _end_earlier_records(new: News, now: datetime) -> None:
    by_start: dict[datetime, list[int]] = defaultdict(list)
    for steps, class_ids in new.items():
        by_start[steps[0].at] += class_ids
    any_ahead = bool(new) and GradeRecord.objects.filter(starts_at__gt=now).exists()
    for start, class_ids in by_start.items():
        theirs = GradeRecord.objects.filter(share_class__in=bulk.listed(sorted(class_ids)))
        open_ended = theirs.filter(ends_at__gt=start)
        if any_ahead:
            open_ended.filter(starts_at__gt=now, starts_at__gte=start).update(stage=Stage.CANCELLED)
        open_ended.update(ends_at=start)


class _Written:
    """What the ledger says of the new records, by their classes' codes. It has no object for each
    class, since a market's would set the garbage collector off while sales wait."""

    def __init__(self) -> None:
        self.moves: dict[str, tuple[str, str] | None] = {}  # the grade before and after, if changed
        self.ids: dict[int, dict[str, str]] = defaultdict(dict)  # of first records, second, ...
        self.digests: dict[str, str] = {}  # by id

    def entries(self, reason: str, proposal: Proposal | None) -> Iterator[ledger.Entry]:
        for codes in bulk.batched(sorted(self.moves), RECORDS_AN_EVENT):
            moves = {code: move for code in codes if (move := self.moves[code])}
            keys = [ids[code] for ids in self.ids.values() for code in codes if code in ids]
            yield ledger.Entry(
                actions.RECORDED,
                proposal or "",
                label=codes[0] if len(codes) == 1 else f"{codes[0]} … {codes[-1]}",
                before={code: move[0] for code, move in moves.items()},
                after={code: move[1] for code, move in moves.items()},
                reason=reason,
                funds=codes,
                digests={GradeRecord._meta.label_lower: {key: self.digests[key] for key in keys}},
            )


def _insert(new: News, codes: Mapping[int, str], now: datetime) -> _Written:
    written = _Written()
    for steps, class_ids in new.items():
        theirs = [codes[pk] for pk in class_ids]
        written.moves.update(dict.fromkeys(theirs, _in_words(steps[0], now)))
        ends = [*(step.at for step in steps[1:]), FOREVER]
        for place, step in enumerate(steps):
            sample = GradeRecord(
                starts_at=step.at,
                ends_at=ends[place],
                stage=(Stage.ANNOUNCED if _needs_no_follow_up(step, now) else Stage.PLANNED).value,
                recorded_at=now,
                cause=step.cause,
                proposal_id=step.proposal_id,
                previous=step.previous,
                **step.state._asdict(),
            )
            ids = bulk.insert_alike(sample, "share_class", class_ids)
            keys, seal = list(map(str, ids)), sample.sealer("id", "share_class")
            written.ids[place].update(zip(theirs, keys, strict=True))
            written.digests.update(zip(keys, map(seal, ids, class_ids), strict=True))
    return written


def _in_words(step: Step, now: datetime) -> tuple[str, str] | None:
    if step.state.grade == step.previous:
        return None
    when = "" if step.at == now else f" ({step.at.isoformat(timespec='minutes')})"
    return reading.grade_name(step.previous), reading.grade_name(step.state.grade) + when
