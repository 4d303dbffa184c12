"""Calling a sample of buyers after the sale (指引 12, 13)."""

from collections.abc import Mapping
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from investors import actions, trail
from investors.models import FollowUp, Match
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

    One who was not reached may be tried again, and each earlier try is kept.
    """
    actor.require(Ability.MANAGE_INVESTORS)
    task = FollowUp.find(actor, task.pk, "investor", "match")
    if not task.awaits_answers:
        raise Conflict(_("This follow-up is already recorded."), code="already_recorded")
    if task.recorded_at:
        at = task.recorded_at.astimezone(clock.BUSINESS_ZONE).isoformat(timespec="seconds")
        tried = {"at": at, "by": task.recorded_by, "note": task.note}
        task.earlier_tries = [*(task.earlier_tries or ()), tried]
    points = [point["name"] for point in task.points]
    if answers is None:
        task.status = FollowUp.Status.UNREACHABLE
    elif set(answers) != set(points):
        raise Refusal(_("Answer all five points: %s.") % ", ".join(points), code="invalid")
    else:
        task.status = FollowUp.Status.CLEAR if all(answers.values()) else FollowUp.Status.CONCERN
    if task.status != FollowUp.Status.CLEAR and not note.strip():
        cause = _("Add a note: what the concern is, or how you tried to reach the investor.")
        raise Refusal(cause, code="invalid")
    task.answers = dict(answers) if answers else None
    task.note, task.recorded_at, task.recorded_by = note, timezone.now(), actor.name
    task.save(update_fields=task.mutable_fields)
    trail.log(
        actions.FOLLOWED_UP, task, actor=actor, status=task.status, digest=task.result_digest()
    )
    return task
