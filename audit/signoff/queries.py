"""Who sees which proposal, and who may decide it."""

from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from audit import ledger
from audit.models import Decision, Proposal
from audit.proposal_kinds import KINDS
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
