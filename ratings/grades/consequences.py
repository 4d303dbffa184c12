"""What follows once a record has started: falls are proposed, reviews opened, holders told."""

from collections.abc import Callable, Mapping
from datetime import datetime

from django.db.models import F, Q, QuerySet

from audit import ledger, signoff
from audit.models import Proposal
from core import clock
from core.actor import Actor
from funds import bulk
from funds.models import ShareClass
from ratings.grades import actions, events, reading, reviews
from ratings.grades.rules import State
from ratings.models import GradeRecord, Override, Review
from ratings.models.grades import GradeRecords

MAILED_FALLS = 5  # a file of managers' grades may bring hundreds; the inbox has them all
A_STEP = 20  # classes, where each takes a proposal or an event of its own


def announce(now: datetime, actor: Actor, begun: Mapping[int, bool] | None = None) -> None:
    """Deal with every record whose time has come. The caller holds the ledger's lock.

    `begun` has the classes of records just written as announced, and whether their grade changed.
    """
    _announce(_arrived(now), _expired(now), begun or {}, now, actor, MAILED_FALLS)


def announce_in_steps(present: Callable[[], datetime], actor: Actor) -> None:
    """`announce` for a job, in short turns, however many overrides end at one midnight."""
    laborious = {
        *_arrived(present()).exclude(held_since=None).values_list("share_class", flat=True),
        *_expired(present()).values_list("share_class", flat=True),
    }
    mails = MAILED_FALLS
    for class_ids in bulk.batched(sorted(laborious), A_STEP):
        with ledger.writing():
            now, theirs = present(), Q(share_class__in=class_ids)
            arrived, expired = _arrived(now).filter(theirs), _expired(now).filter(theirs)
            mails -= _announce(arrived, expired, {}, now, actor, mails)
    with ledger.writing():
        announce(present(), actor)


def _arrived(now: datetime) -> GradeRecords:
    return GradeRecord.objects.filter(stage=GradeRecord.Stage.PLANNED, starts_at__lte=now)


def _expired(now: datetime) -> QuerySet[Override]:
    approved = Override.objects.filter(status=Override.Status.APPROVED)
    return approved.filter(expires__lt=clock.business_date(now))


def _announce(
    arrived: GradeRecords,
    expired: QuerySet[Override],
    begun: Mapping[int, bool],
    now: datetime,
    actor: Actor,
    mails: int,
) -> int:
    """Gives the number of falls that it proposed, of which the first `mails` are mailed."""
    classes = arrived.values_list("share_class", flat=True)
    changed = {pk for pk, moved in begun.items() if moved}
    changed.update(arrived.changes().values_list("share_class", flat=True))
    newly_held = set(classes.filter(held_since=F("starts_at")))
    special = classes.exclude(override=None, held_since=None)
    outrun = set(special.filter(outrun=True, proposal__isnull=False))
    pending = Proposal.objects.filter(kind=actions.FALL, status=Proposal.Status.PENDING)
    asked = {int(subject): pk for subject, pk in pending.values_list("subject_id", "pk")}
    concerned = {*bulk.among(classes, "share_class", asked), *(asked.keys() & begun.keys())}
    theirs = bulk.among(pending, "pk", [asked[pk] for pk in concerned])
    falls = {int(one.subject_id): one for one in theirs}
    states = reading.states({*special, *falls}, now)
    arrived.update(stage=GradeRecord.Stage.ANNOUNCED)
    for one in expired:
        set_status(one, Override.Status.EXPIRED, actor=Actor.scheduler())
    proposed = _propose_falls(states, falls, newly_held, mails)
    reviews.open_for([pk for pk in outrun if states[pk].outrun], Review.Cause.OVERRIDE, actor=actor)
    if changed:
        events.grades_changed(sorted(changed), actor)
    return proposed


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


def _propose_falls(
    states: Mapping[int, State], falls: dict[int, Proposal], newly_held: set[int], mails: int
) -> int:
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
            notify=number < mails,
        )
    return len(waiting)
