"""Proposing an override, its revocation or a waiting fall, and what their approval does."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.files import File
from django.utils.translation import gettext as _

from audit import ledger, signoff
from audit.actions import PROPOSED
from audit.models import Decision, Proposal
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.grades import Grade
from funds.models import ShareClass
from ratings.grades import actions, consequences, history, planning, reading, reviews, rules
from ratings.grades.outlook import Outlook
from ratings.grades.outlook import stale as stale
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
    fee_classes: bool = False,
) -> Override:
    """From its approval or `starts` to the end of `expires`.

    With `fee_classes`, the one proposal covers the fund's other fee classes too.
    """
    actor.require(Ability.PROPOSE)
    if grade not in (*Grade.values, *Grade.names):
        raise Refusal(_("A grade is one of R1 to R5."))
    starts = starts or clock.today()
    _check_period(starts, expires)
    terms = {"grade": Grade.of(grade).value, "starts": starts, "expires": expires}
    classes = [share_class, *(reading.other_fee_classes(share_class) if fee_classes else [])]
    states = Outlook(one.pk for one in classes).states
    against = {
        one.code: {"before": states[one.pk].grade, "computed": states[one.pk].computed}
        for one in classes
    }
    proposal = signoff.propose(
        actions.SET,
        share_class,
        actor=actor,
        reason=reason,
        payload=terms | _payload(against, share_class),
        label=", ".join(map(str, classes)),
        evidence=evidence,
        funds=against,
    )
    made = [
        Override.objects.create(
            share_class=one, proposal=proposal, replaced=states[one.pk].computed, **terms
        )
        for one in classes
    ]
    for override in made:
        ledger.record(
            actions.OVERRIDE,
            override,
            actor=actor,
            after={"status": override.status},
            reason=proposal.reason,
            funds=[override.share_class.code],
            seals=[override],
        )
    return made[0]


def proposed_in(proposal: Proposal) -> list[Override]:
    """The overrides that a proposal would set or revoke, the one that it names first."""
    if proposal.kind == actions.REVOKE:
        named = Override.objects.get(pk=proposal.subject_id)
        return sorted(named.together, key=lambda one: one != named)
    own = Override.objects.filter(proposal=proposal)
    return list(own.select_related("share_class").order_by("pk"))


def pending_about(share_class: ShareClass) -> list[Proposal]:
    """The pending overrides, revocations and falls that cover a class."""
    kinds = (actions.SET, actions.REVOKE, actions.FALL)
    made = ledger.search(funds=[share_class.code]).filter(action=PROPOSED.name)
    numbers = [int(number) for number in made.values_list("subject_id", flat=True)]
    pending = Proposal.objects.filter(pk__in=numbers, status=Proposal.Status.PENDING)
    return list(pending.filter(kind__in=kinds).order_by("pk"))


def check_override(proposal: Proposal) -> None:
    Outlook.of([proposal]).check_override(proposal)


def lowers(proposal: Proposal) -> bool:
    return Outlook.of([proposal]).lowers(proposal)


def start(proposal: Proposal, decision: Decision, actor: Actor) -> None:
    overrides, now = proposed_in(proposal), history.present()
    today = clock.business_date(now)
    if overrides[0].expires < today:  # midnight has passed since the check
        raise signoff.Stale(_("The override's last day has passed."))
    consequences.announce(now, Actor.scheduler())
    for one in overrides:
        consequences.set_status(one, Status.APPROVED, actor=actor, reason=decision.reason)
    events = {
        one.share_class_id: planning.started(one, now) if one.starts <= today else None
        for one in overrides
    }
    reviews.settle(events, Review.Cause.values, actor=actor)
    history.record(events, now, actor=actor, reason=decision.reason, proposal=proposal)


@ledger.writing()
def propose_revocation(
    override: Override, *, actor: Actor, reason: str, evidence: Iterable[File] = ()
) -> Proposal:
    """It ends the overrides of all the fee classes that were approved with this one."""
    together = list(override.together)
    return signoff.propose(
        actions.REVOKE,
        override,
        actor=actor,
        reason=reason,
        payload=_revoking(override),
        label=", ".join(map(str, together)),
        evidence=evidence,
        funds=[one.share_class.code for one in together],
    )


def check_revocation(proposal: Proposal) -> None:
    override = Override.objects.get(pk=proposal.subject_id)
    if override.state != Status.APPROVED:
        cause = _("Only an approved override can be revoked; this one is: %s.")
        raise Conflict(cause % override.state.label)
    if _revoking(override) != proposal.payload:
        raise stale(proposal.payload["before"], reading.state_of(override.share_class_id))


def revoke(proposal: Proposal, actor: Actor) -> None:
    overrides, reason = proposed_in(proposal), proposal.final_reason
    outlook = Outlook(one.share_class_id for one in overrides)
    events = {
        one.share_class_id: outlook.revoked(one.share_class_id, one.pk, proposal.pk)
        for one in overrides
    }
    for one in overrides:
        consequences.set_status(one, Status.REVOKED, actor=actor, reason=reason)
    history.record(events, outlook.now, actor=actor, reason=reason, proposal=proposal)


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
    Outlook.of([proposal]).check_fall(proposal)


def fall(proposal: Proposal, decision: Decision, actor: Actor) -> None:
    now = history.present()
    event = rules.FallApproved(at=now, signed_at=now, proposal_id=proposal.pk)
    happened = {int(proposal.subject_id): event}
    history.record(happened, now, actor=actor, reason=decision.reason, proposal=proposal)


def _revoking(override: Override) -> dict[str, Any]:
    together, moves = list(override.together), {}
    outlook = Outlook(one.share_class_id for one in together)
    for one in together:
        state = outlook.states[one.share_class_id]
        after = rules.after(state, outlook.revoked(one.share_class_id, one.pk, None))
        moves[one.share_class.code] = {"before": state.grade, "grade": after.grade}
    return _payload(moves, override.share_class)


def _payload(by_code: dict[str, dict[str, Any]], named: ShareClass) -> dict[str, Any]:
    """The named class's values at the top, and any others' under "classes"."""
    others = {code: values for code, values in by_code.items() if code != named.code}
    return by_code[named.code] | ({"classes": others} if others else {})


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
