"""Proposing and deciding. Each step holds the ledger's lock, so two at once take turns."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from django.core.files import File
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import actions, canonical, ledger
from audit.models import Decision, Proposal
from audit.models.proposals import Status
from audit.proposal_kinds import KINDS
from audit.signoff import evidence as files
from audit.signoff import letters, queries
from core.abilities import Ability
from core.actor import Actor
from core.errors import Forbidden, Refusal

Verdict = Decision.Verdict
_ACTIONS = {
    Status.PENDING: actions.ENDORSED,
    Status.APPROVED: actions.APPROVED,
    Status.REJECTED: actions.REJECTED,
    Status.WITHDRAWN: actions.WITHDRAWN,
}


def propose(
    kind: str,
    subject: Model | None = None,
    *,
    actor: Actor,
    reason: str,
    payload: Mapping[str, Any] | None = None,
    label: str | None = None,
    evidence: Iterable[File] = (),
    funds: Iterable[str] = (),
    investors: Iterable[int] = (),
    organisation: int | None = None,
    notify: bool = True,
) -> Proposal:
    """Store a change for sign-off. `payload` goes into the ledger, and comes back as JSON."""
    rules = KINDS[kind]
    actor.require(rules.propose_ability)
    subject_type, subject_id = ledger.identify(subject)
    proposal = Proposal(
        kind=kind,
        subject_type=subject_type,
        subject_id=subject_id,
        label=canonical.storable(str(label or subject or "")),
        payload=canonical.plain(payload or {}),
        concerns=canonical.plain(
            {"funds": set(funds), "investors": set(investors), "organisation": organisation}
        ),
        reason=ledger.required_reason(reason),
        proposer=actor.user,
        proposer_name=actor.name,
    )
    attachments = files.read(evidence)
    with ledger.writing():
        rules.check(proposal)
        proposal.approvals_needed = rules.approvals_needed(proposal)
        proposal.save()
        stored = [files.store(proposal, attachment) for attachment in attachments]
        after: dict[str, Any] = {"kind": kind, "payload": proposal.payload}
        if stored:
            after["evidence"] = [{"name": file.name, "sha256": file.sha256} for file in stored]
        ledger.record(
            actions.PROPOSED,
            proposal,
            actor=actor,
            after=after,
            reason=proposal.reason,
            seals=[proposal, *stored],
            **proposal.concerns,
        )
        if notify:
            letters.ask_approvers(proposal, actor)
    return proposal


def approve(
    proposal: Proposal, *, actor: Actor, reason: str, options: Mapping[str, Any] | None = None
) -> Decision:
    """Give one approval. The last one that is needed makes the change."""

    def prepare() -> Any:
        may = proposal.is_pending and actor.can(Ability.APPROVE)  # or it is refused below
        return proposal.rules.prepare(proposal) if may else None

    with ledger.writing_prepared(prepare, partial(proposal.rules.edition, proposal)) as prepared:
        proposal.prepared = prepared
        try:
            return _approve(proposal, actor, reason, options or {})
        finally:
            proposal.prepared = None


def _approve(proposal: Proposal, actor: Actor, reason: str, options: Mapping[str, Any]) -> Decision:
    _reload(proposal, actor)
    queries.require_second_person(proposal, actor)
    queries.require_pending(proposal)
    queries.require_fresh_approver(proposal, actor)
    reason = ledger.required_reason(reason)
    proposal.rules.check(proposal)
    chosen = _cleaned_options(proposal, options)
    if proposal.decisions.count() + 1 < proposal.approvals_needed:
        decision = _decide(proposal, Verdict.APPROVE, Status.PENDING, actor, reason, chosen)
        letters.ask_approvers(proposal, actor)
    else:
        decision = _decide(proposal, Verdict.APPROVE, Status.APPROVED, actor, reason, chosen)
        proposal.rules.apply(proposal, decision, chosen, actor)
        letters.tell_proposer(proposal, decision, actor)
    return decision


@ledger.writing()
def approve_many(proposals: Iterable[Proposal], *, actor: Actor, reason: str) -> None:
    """All or none. A refusal names the proposal that caused it."""
    for proposal in proposals:
        try:
            approve(proposal, actor=actor, reason=reason)
        except Refusal as refusal:
            raise Refusal(f"{proposal}: {refusal}", code=refusal.code) from refusal


@ledger.writing()
def reject(proposal: Proposal, *, actor: Actor, reason: str) -> Decision:
    _reload(proposal, actor)
    queries.require_second_person(proposal, actor)
    return _drop(proposal, Verdict.REJECT, Status.REJECTED, actor, reason)


@ledger.writing()
def withdraw(proposal: Proposal, *, actor: Actor, reason: str) -> Decision:
    """Take back one's own proposal."""
    _reload(proposal, actor)
    actor.require(proposal.rules.propose_ability)
    if actor.user is not None and actor.user.pk != proposal.proposer_id:
        raise Forbidden(_("Only its proposer may withdraw a proposal."))
    return _drop(proposal, Verdict.WITHDRAW, Status.WITHDRAWN, actor, reason)


@ledger.writing()
def supersede(proposal: Proposal, *, actor: Actor, reason: str) -> None:
    """Withdraw a proposal, if still pending, as part of a change that makes it pointless.

    For services, which have checked the actor's right to make that change.
    """
    proposal.refresh_from_db()
    if proposal.is_pending:
        _drop(proposal, Verdict.WITHDRAW, Status.WITHDRAWN, actor, reason)


@ledger.writing()
def escalate(proposal: Proposal, *, actor: Actor, reason: str) -> bool:
    """Mark a pending proposal as urgent and remind the approvers, once. Says whether it did."""
    proposal.refresh_from_db()
    if not proposal.is_pending or proposal.escalated_at:
        return False
    proposal.escalated_at = timezone.now()
    proposal.save(update_fields=["escalated_at"])
    ledger.record(actions.ESCALATED, proposal, actor=actor, reason=reason, **proposal.concerns)
    letters.ask_approvers(proposal, actor, urgency=reason)
    return True


def _reload(proposal: Proposal, actor: Actor) -> None:
    """The caller read it before the lock was held."""
    queries.find(proposal.pk, actor)
    proposal.refresh_from_db()
    vars(proposal).pop("subject", None)


def _cleaned_options(proposal: Proposal, options: Mapping[str, Any]) -> dict[str, Any]:
    form = proposal.rules.options_form(proposal, options)
    # A misspelt option must not pass for no option: it may have meant to hold a fund back.
    if unknown := sorted(set(options) - set(form.fields if form else ())):
        names = canonical.storable(", ".join(unknown))
        raise Refusal(_("This proposal has no option named %s.") % names)
    if form is None:
        return {}
    if not form.is_valid():
        faults = (
            f"{form[name].label}: {message}" if name in form.fields else str(message)
            for name, messages in form.errors.items()
            for message in messages
        )
        raise Refusal("\n".join(faults), code="invalid")
    return form.cleaned_data


def _drop(
    proposal: Proposal, verdict: Verdict, outcome: Status, actor: Actor, reason: str
) -> Decision:
    queries.require_pending(proposal)
    decision = _decide(proposal, verdict, outcome, actor, ledger.required_reason(reason), {})
    proposal.rules.drop(proposal, decision, actor)
    letters.tell_proposer(proposal, decision, actor)
    return decision


def _decide(
    proposal: Proposal,
    verdict: Verdict,
    outcome: Status,
    actor: Actor,
    reason: str,
    options: Mapping[str, Any],
) -> Decision:
    given = {
        name: value
        for name, value in canonical.plain(options).items()
        if value not in (None, "", [])
    }
    decision = Decision.objects.create(
        proposal=proposal,
        verdict=verdict,
        outcome=outcome,
        user=actor.user,
        actor_name=actor.name,
        reason=reason,
        options=given,
    )
    if outcome != Status.PENDING:
        proposal.status, proposal.decided_at = outcome, decision.at
        proposal.save(update_fields=["status", "decided_at"])
    ledger.record(
        _ACTIONS[outcome],
        proposal,
        actor=actor,
        before={"status": Status.PENDING},
        after={"status": outcome, **given},
        reason=reason,
        seals=[decision],
        **proposal.concerns,
    )
    return decision
