"""What follows once a record has started: falls are proposed, reviews opened, holders told."""

from collections.abc import Mapping
from datetime import datetime

from audit import ledger, signoff
from audit.models import Proposal
from core import clock
from core.actor import Actor
from funds import bulk
from funds.models import ShareClass
from ratings.grades import actions, events, reading, reviews
from ratings.grades.rules import State
from ratings.models import GradeRecord, Override, Review

MAILED_FALLS = 5  # a file of managers' grades may bring hundreds; the inbox has them all


def announce(now: datetime, actor: Actor) -> None:
    """Deal with every record whose time has come. The caller holds the ledger's lock."""
    arrived = GradeRecord.objects.filter(stage=GradeRecord.Stage.PLANNED, starts_at__lte=now)
    rows = list(arrived.values_list("share_class", "grade", "previous", "held_since", "starts_at"))
    changed = {pk for pk, grade, previous, _held, _start in rows if grade != previous}
    newly_held = {pk for pk, _grade, _previous, held, start in rows if held == start}
    special = arrived.exclude(override=None, held_since=None).values_list("share_class", flat=True)
    outrun = set(special.filter(outrun=True, proposal__isnull=False))
    pending = Proposal.objects.filter(kind=actions.FALL, status=Proposal.Status.PENDING)
    asked = {int(subject): pk for subject, pk in pending.values_list("subject_id", "pk")}
    concerned = {asked[row[0]] for row in rows if row[0] in asked}
    falls = {int(one.subject_id): one for one in bulk.among(pending, "pk", concerned)}
    states = reading.states({*special, *falls}, now)
    arrived.update(stage=GradeRecord.Stage.ANNOUNCED)
    _end_overrides(now)
    _propose_falls(states, falls, newly_held)
    reviews.open_for([pk for pk in outrun if states[pk].outrun], Review.Cause.OVERRIDE, actor=actor)
    if changed:
        events.grades_changed(sorted(changed), actor)


def fall_of(state: State) -> dict[str, int | None]:
    return {"before": state.grade, "grade": state.falls_to}


def set_status(override: Override, status: str, *, actor: Actor, reason: str = "") -> None:
    before, override.status = override.status, status
    override.save(update_fields=["status"])
    ledger.record(
        actions.OVERRIDE,
        override,
        actor=actor,
        before={"status": before},
        after={"status": status},
        reason=reason,
        funds=[override.share_class.code],
    )
    if before == Override.Status.APPROVED:
        others = override.share_class.overrides.filter(starts__lte=clock.today())
        if not others.filter(reading.overrides_in(Override.Status.APPROVED)).exists():
            reviews.settle([override.share_class_id], [Review.Cause.OVERRIDE], actor=actor)
        for proposal in signoff.about(override).filter(kind=actions.REVOKE):
            signoff.supersede(proposal, actor=actor, reason=actions.OVERRIDE_ENDED)


def _end_overrides(now: datetime) -> None:
    approved = Override.objects.filter(status=Override.Status.APPROVED)
    for one in approved.filter(expires__lt=clock.business_date(now)):
        set_status(one, Override.Status.EXPIRED, actor=Actor.scheduler())


def _propose_falls(
    states: Mapping[int, State], falls: dict[int, Proposal], newly_held: set[int]
) -> None:
    scheduler = Actor.scheduler()
    for class_id, proposal in list(falls.items()):
        state = states[class_id]
        if not state.held_since or proposal.payload != fall_of(state):
            signoff.supersede(proposal, actor=scheduler, reason=actions.GRADE_CHANGED)
            del falls[class_id]
    waiting = [pk for pk in sorted(newly_held) if states[pk].held_since and pk not in falls]
    for number, one in enumerate(list(bulk.among(ShareClass.objects.all(), "pk", waiting))):
        by_manager = states[one.pk].source == GradeRecord.Source.MANAGER
        signoff.propose(
            actions.FALL,
            one,
            actor=scheduler,
            reason=actions.MANAGER_LOWERED if by_manager else actions.OVERRIDE_ENDED,
            payload=fall_of(states[one.pk]),
            funds=[one.code],
            notify=number < MAILED_FALLS,
        )
