"""Who sees which proposal, and who may decide it."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from audit import ledger, lookups
from audit.models import Decision, Proposal
from audit.proposal_kinds import KINDS, Note, notes
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Forbidden, NotFound


def visible_to(actor: Actor) -> QuerySet[Proposal]:
    readable = Q(kind__in=[name for name, kind in KINDS.items() if actor.can(kind.read_ability)])
    if actor.user is not None:
        own = [name for name, kind in KINDS.items() if actor.can(kind.propose_ability)]
        readable |= Q(proposer=actor.user, kind__in=own)
    return Proposal.objects.filter(readable)


def find(number: int, actor: Actor) -> Proposal:
    proposal = visible_to(actor).filter(pk=number).first()
    if proposal is None:
        raise NotFound(_("There is no proposal %s.") % number)
    return proposal


def about(subject: Model) -> QuerySet[Proposal]:
    kind, key = ledger.identify(subject)
    return Proposal.objects.filter(subject_type=kind, subject_id=key).order_by("id")


def waiting_for(actor: Actor) -> QuerySet[Proposal]:
    """Pending proposals that this actor neither made nor has approved."""
    if not actor.can(Ability.APPROVE):
        return Proposal.objects.none()
    pending = visible_to(actor).filter(status=Proposal.Status.PENDING)
    return pending.exclude(proposer=actor.user).exclude(decisions__user=actor.user)


def stale_among(proposals: Iterable[Proposal]) -> set[int]:
    """The ids of the pending ones that cannot be approved as they stand."""
    by_kind = defaultdict(list)
    for proposal in proposals:
        if proposal.is_pending:
            by_kind[proposal.kind].append(proposal)
    return {pk for kind, some in by_kind.items() for pk in KINDS[kind].stale_among(some)}


def notes_on(proposal: Proposal, actor: Actor) -> list[Note]:
    """What this actor should know of a pending proposal."""
    if not proposal.is_pending:
        return []
    return [*_too_few_approvers(proposal), *chain(*notes(proposal, actor))]


def warnings(proposal: Proposal, actor: Actor) -> list[str]:
    """The notes that warn, for the API and commands to pass on."""
    return [str(note.text) for note in notes_on(proposal, actor) if note.tone == "warning"]


def _too_few_approvers(proposal: Proposal) -> list[Note]:
    given = list(proposal.decisions.values_list("user", flat=True))
    barred = {proposal.proposer_id, *proposal.rules.authors(proposal), *given}
    counts = {
        "needed": proposal.approvals_needed - len(given),
        "able": len(set(chain(*lookups.approvers())) - barred),
    }
    if counts["able"] >= counts["needed"]:
        return []
    text = _(
        "Too few compliance officers can approve this: it needs %(needed)s, and %(able)s can. "
        "It will wait until the firm has enough."
    )
    return [Note(text % counts, "warning")]


def require_pending(proposal: Proposal) -> None:
    if not proposal.is_pending:
        raise Conflict(
            _("Proposal %(number)s is no longer pending: %(status)s.")
            % {"number": proposal.pk, "status": proposal.get_status_display()},
            code="already_decided",
        )


def require_second_person(proposal: Proposal, actor: Actor) -> None:
    actor.require(Ability.APPROVE)
    if actor.user.pk == proposal.proposer_id:
        raise Forbidden(_("Nobody decides their own proposal."), code="own_proposal")


def require_fresh_approver(proposal: Proposal, actor: Actor) -> None:
    if actor.user.pk in proposal.rules.authors(proposal):
        raise Forbidden(_("Nobody approves a change that they wrote."), code="own_proposal")
    if proposal.decisions.filter(user=actor.user, verdict=Decision.Verdict.APPROVE).exists():
        raise Conflict(
            _("You have approved this already. The second approval must be someone else's."),
            code="already_approved",
        )
