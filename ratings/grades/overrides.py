"""Proposing an override, its revocation or a waiting fall, and what their approval does."""

from collections.abc import Iterable
from datetime import date

from django.core.files import File
from django.utils.translation import gettext as _

from audit import ledger, signoff
from audit.models import Decision, Proposal
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.grades import Grade
from funds.models import ShareClass
from ratings.grades import actions, consequences, history, planning, reading, reviews, rules
from ratings.models import Override, Review

LONGEST_MONTHS = 12
Status = Override.Status


@ledger.writing()
def propose_override(
    share_class: ShareClass,
    grade: int | str,
    *,
    expires: date,
    actor: Actor,
    reason: str,
    starts: date | None = None,
    evidence: Iterable[File] = (),
) -> Override:
    """It covers this class alone, from its approval or `starts` to the end of `expires`."""
    actor.require(Ability.PROPOSE)
    if grade not in (*Grade.values, *Grade.names):
        raise Refusal(_("A grade is one of R1 to R5."))
    starts, state = starts or clock.today(), reading.state_of(share_class.pk)
    _check_period(starts, expires)
    terms = {"grade": Grade.of(grade).value, "starts": starts, "expires": expires}
    proposal = signoff.propose(
        actions.SET,
        share_class,
        actor=actor,
        reason=reason,
        payload={**terms, "before": state.grade, "computed": state.computed},
        evidence=evidence,
        funds=[share_class.code],
    )
    override = Override.objects.create(
        share_class=share_class, proposal=proposal, replaced=state.computed, **terms
    )
    ledger.record(
        actions.OVERRIDE,
        override,
        actor=actor,
        after={"status": override.status},
        reason=proposal.reason,
        funds=[share_class.code],
        seals=[override],
    )
    return override


def check_override(proposal: Proposal) -> None:
    asked, class_id = proposal.payload, int(proposal.subject_id)
    state, now = reading.state_of(class_id), history.present()
    if (state.grade, state.computed) != (asked["before"], asked["computed"]):
        raise stale(asked["before"], state)
    if date.fromisoformat(asked["expires"]) < clock.today():
        raise signoff.Stale(_("The override's last day has passed."))
    start = max(now, clock.start_of(date.fromisoformat(asked["starts"])))
    for event in planning.manager_grades([class_id], now)[class_id]:
        if event.at <= start:
            state = rules.after(state, event)
    if asked["grade"] < (state.manager_grade or 0):
        cause = _("The manager's grade is R%s, and no override may go below it (细则 11).")
        raise Refusal(cause % state.manager_grade, code="below_manager_grade")


def lowers(proposal: Proposal) -> bool:
    """Keeping a class below the method's grade for longer is lowering it too."""
    asked = proposal.payload
    return bool(asked["grade"] < max(asked["before"] or 0, asked["computed"] or 0))


def stale(before: int | None, state: rules.State) -> signoff.Stale:
    if before == state.grade:
        return signoff.Stale(_("This proposal is stale: what the grade rests on has changed."))
    cause = _("This proposal is stale: it was made against %(was)s, and the grade is now %(now)s.")
    names = {"was": reading.grade_name(before), "now": reading.grade_name(state.grade)}
    return signoff.Stale(cause % names)


def start(proposal: Proposal, decision: Decision, actor: Actor) -> None:
    override, now = Override.objects.get(proposal=proposal), history.present()
    class_id, today = override.share_class_id, clock.business_date(now)
    if override.expires < today:  # midnight has passed since the check
        raise signoff.Stale(_("The override's last day has passed."))
    consequences.announce(now, Actor.scheduler())
    others = Override.objects.filter(share_class=class_id, status=Status.APPROVED)
    for waiting in others.filter(starts__gt=today):
        reason = _("A later override has replaced it.")
        consequences.set_status(waiting, Status.REVOKED, actor=actor, reason=reason)
    consequences.set_status(override, Status.APPROVED, actor=actor, reason=decision.reason)
    reviews.settle([class_id], Review.Cause.values, actor=actor)
    event = planning.started(override, now) if override.starts <= today else None
    history.record({class_id: event}, now, actor=actor, reason=proposal.reason)


@ledger.writing()
def propose_revocation(
    override: Override, *, actor: Actor, reason: str, evidence: Iterable[File] = ()
) -> Proposal:
    return signoff.propose(
        actions.REVOKE,
        override,
        actor=actor,
        reason=reason,
        payload=_revoking(override),
        evidence=evidence,
        funds=[override.share_class.code],
    )


def check_revocation(proposal: Proposal) -> None:
    override = Override.objects.get(pk=proposal.subject_id)
    if override.state != Status.APPROVED:
        cause = _("Only an approved override can be revoked; this one is: %s.")
        raise Conflict(cause % override.state.label)
    if _revoking(override) != proposal.payload:
        raise stale(proposal.payload["before"], reading.state_of(override.share_class_id))


def revoke(proposal: Proposal, actor: Actor) -> None:
    override, now = proposal.subject, history.present()
    consequences.set_status(override, Status.REVOKED, actor=actor, reason=proposal.reason)
    event = rules.OverrideRevoked(
        at=now, signed_at=now, proposal_id=proposal.pk, override_id=override.pk
    )
    history.record({override.share_class_id: event}, now, actor=actor, reason=proposal.reason)


@ledger.writing()
def propose_fall(share_class: ShareClass, *, actor: Actor, reason: str) -> Proposal:
    """Ask again for a fall that was rejected; the first time, the system asks by itself."""
    actor.require(Ability.PROPOSE)
    state = reading.state_of(share_class.pk)
    if not state.held_since:
        raise Conflict(_("No lower grade is waiting for %s.") % share_class.code)
    pending = signoff.about(share_class).filter(kind=actions.FALL, status=Proposal.Status.PENDING)
    if earlier := pending.first():
        raise Conflict(_("Proposal %s already asks for this.") % earlier.pk)
    return signoff.propose(
        actions.FALL,
        share_class,
        actor=actor,
        reason=reason,
        payload=consequences.fall_of(state),
        funds=[share_class.code],
    )


def check_fall(proposal: Proposal) -> None:
    class_id = int(proposal.subject_id)
    state = reading.states([class_id], history.present())[class_id]
    if not state.held_since or consequences.fall_of(state) != proposal.payload:
        raise stale(proposal.payload["before"], state)


def fall(proposal: Proposal, decision: Decision, actor: Actor) -> None:
    now = history.present()
    event = rules.FallApproved(at=now, signed_at=now, proposal_id=proposal.pk)
    history.record({int(proposal.subject_id): event}, now, actor=actor, reason=decision.reason)


def _revoking(override: Override) -> dict[str, int | None]:
    state, now = reading.state_of(override.share_class_id), history.present()
    event = rules.OverrideRevoked(at=now, signed_at=now, override_id=override.pk)
    return {"before": state.grade, "grade": rules.after(state, event).grade}


def _check_period(starts: date, expires: date) -> None:
    today = clock.today()
    if starts < today:
        raise Refusal(_("An override cannot start in the past: nothing is back-dated."))
    if starts > clock.add_months(today, LONGEST_MONTHS):
        raise Refusal(_("An override must start within 12 months."))
    if expires < starts:
        raise Refusal(_("The last day cannot be before the first day, %s.") % starts)
    if expires > (latest := clock.add_months(starts, LONGEST_MONTHS)):
        raise Refusal(_("An override lasts 12 months at most: until %s.") % latest)
