"""Calling a sample of buyers after the sale (指引 12, 13)."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from audit.catalogue import Action
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.templatetags.workbench import when
from investors import actions, trail
from investors.aftercare_actions import ACTED, RAISED
from investors.models import FollowUp, Match
from investors.models.aftercare import FollowUpEntry
from investors.rules import texts

DUE_AFTER = timedelta(days=30)


def open_task(match: Match, rule: str, *, actor: Actor) -> None:
    """Within the sale's transaction."""
    task = FollowUp(
        organisation=match.organisation,
        match=match,
        investor_id=match.investor_id,
        rule=rule,
        points=[{"name": name, **text} for name, text in texts.catalogue()["follow_up"].items()],
        due_on=clock.today() + DUE_AFTER,
    )
    trail.store(actions.FOLLOW_UP_OPENED, task, actor=actor, rule=rule)


@ledger.writing()
def record_follow_up(
    task: FollowUp, answers: Mapping[str, bool] | None, *, actor: Actor, note: str = ""
) -> FollowUp:
    """An answer to each of the five points, or None if the investor could not be reached.

    One who was not reached may be tried again, and each earlier try is kept. The first answers
    stand, but a later "no" is kept beside them, and like any "no" raises a concern.
    """
    actor.require(Ability.MANAGE_INVESTORS)
    task = FollowUp.find(actor, task.pk, "investor", "match")
    concern = answers is not None and not all(answers.values())
    if not task.awaits_answers and (not concern or _is_repeat(task, answers, note, actor)):
        cause = _("%(by)s recorded this follow-up at %(at)s. Only a new “no” can be added to it.")
        first = {"by": task.recorded_by, "at": when(task.recorded_at)}
        raise Conflict(cause % first, code="already_recorded")
    points = [point["name"] for point in task.points]
    if answers is not None and set(answers) != set(points):
        raise Refusal(_("Answer all five points: %s.") % ", ".join(points), code="invalid")
    if (concern or answers is None) and not note.strip():
        cause = _("Add a note: what the concern is, or how you tried to reach the investor.")
        raise Refusal(cause, code="invalid")
    if task.awaits_answers:
        _take(task, answers, note, actor)
    if concern:
        _raise(task, note, actor, answers)
    else:
        _save(task, actor)
    return task


@ledger.writing()
def raise_concern(match: Match, note: str, *, actor: Actor) -> None:
    """Put a sale that has a follow-up before compliance. A call that is still due stays due."""
    actor.require(Ability.MANAGE_INVESTORS)
    _raise(FollowUp.seen_by(actor).get(match=match), note, actor)


@ledger.writing()
def record_action(task: FollowUp, *, actor: Actor, note: str) -> FollowUp:
    """Record what compliance did about a concern. Sending the same again changes nothing."""
    actor.require(Ability.APPROVE)
    task, note = FollowUp.find(actor, task.pk, "investor"), ledger.required_reason(note)
    if task.status != FollowUp.Status.CONCERN:
        raise Conflict(_("This follow-up has raised no concern."), code="no_concern")
    last, action = task.entries.last(), FollowUpEntry.Kind.ACTION
    if not last or (last.kind, last.note, last.recorded_by) != (action, note, actor.name):
        _enter(ACTED, task, actor, kind=action, note=note)
    return task


def to_do(tasks: QuerySet) -> QuerySet:
    """Those whose buyer has yet to answer, whether tried already or not."""
    status = FollowUp.Status
    unclear = (status.OPEN, status.UNREACHABLE, status.CONCERN)  # so that an index finds them
    return tasks.filter(status__in=unclear, answers__isnull=True)


def concerns(tasks: QuerySet) -> QuerySet:
    """Each has `raised_at`, `raised_by`, and `acted`: whether its last entry is an action."""
    entries = FollowUpEntry.unscoped.filter(follow_up=OuterRef("pk"))
    first = entries.filter(kind=FollowUpEntry.Kind.CONCERN)[:1]
    last = Subquery(entries.order_by("-pk").values("kind")[:1])
    # A concern that the first release stored is in the task's own answers, and has no entry.
    earlier = entries.filter(
        kind=FollowUpEntry.Kind.CONCERN, recorded_at__lt=OuterRef("recorded_at")
    )
    own = Q(answers__icontains="false") & ~Exists(earlier)

    def of_first(name: str) -> Case:
        return Case(When(own, then=name), default=Subquery(first.values(name)))

    return tasks.filter(status=FollowUp.Status.CONCERN).annotate(
        raised_at=of_first("recorded_at"),
        raised_by=of_first("recorded_by"),
        acted=Exact(Coalesce(last, Value("")), FollowUpEntry.Kind.ACTION.value),
    )


def _is_repeat(task: FollowUp, answers: object, note: str, actor: Actor) -> bool:
    return any(
        (step.answers, step.note, step.by) == (answers, note, actor.name) for step in task.steps
    )


def _take(task: FollowUp, answers: Mapping[str, bool] | None, note: str, actor: Actor) -> None:
    if task.recorded_at:
        at = task.recorded_at.astimezone(clock.BUSINESS_ZONE).isoformat(timespec="seconds")
        tried = {"at": at, "by": task.recorded_by, "note": task.note}
        task.earlier_tries = [*(task.earlier_tries or ()), tried]
    task.answers = dict(answers) if answers else None
    task.note, task.recorded_at, task.recorded_by = note, timezone.now(), actor.name
    if task.status != FollowUp.Status.CONCERN:
        task.status = FollowUp.Status.CLEAR if answers else FollowUp.Status.UNREACHABLE


def _raise(task: FollowUp, note: str, actor: Actor, answers: Mapping | None = None) -> None:
    task.status = FollowUp.Status.CONCERN
    _save(task, actor)
    given = dict(answers) if answers else None
    _enter(RAISED, task, actor, kind=FollowUpEntry.Kind.CONCERN, note=note, answers=given)


def _save(task: FollowUp, actor: Actor) -> None:
    task.save(update_fields=task.mutable_fields)
    trail.log(
        actions.FOLLOWED_UP, task, actor=actor, status=task.status, digest=task.result_digest()
    )


def _enter(action: Action, task: FollowUp, actor: Actor, **fields: Any) -> None:
    entry = FollowUpEntry(
        organisation=task.organisation, follow_up=task, recorded_by=actor.name, **fields
    )
    trail.store(action, entry, actor=actor, about=task)
