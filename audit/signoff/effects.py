"""Which proposal stands behind an event that its approval wrote."""

from typing import Any

from django.db.models import BigIntegerField, Case, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Cast

from audit import actions, lookups
from audit.models import Decision, Event, Proposal


def with_proposals(events: QuerySet[Event]) -> QuerySet[Any]:
    """Give such events `proposal_id`, `proposed_by` and `proposed_for`, which `Event.why` shows.

    An event has the proposal as its subject. Or, if the first release wrote it, it follows the
    approval and holds the proposer's reason beside the approver's name.
    """
    steps = [one.name for one in (actions.PROPOSED, actions.APPROVED, actions.REJECTED)]
    last_step = Event.objects.filter(
        actor_name=OuterRef(OuterRef("actor_name")),
        pk__lt=OuterRef(OuterRef("pk")),
        action__in=steps,
    ).order_by("-pk")
    same_words = Decision.objects.filter(proposal=OuterRef("pk"), reason=OuterRef("reason"))
    borrowed = Proposal.objects.filter(
        pk=Cast(Subquery(last_step.values("subject_id")[:1]), BigIntegerField()),
        status=Proposal.Status.APPROVED,
        reason=OuterRef("reason"),
    ).exclude(proposer_name=OuterRef("actor_name"))
    # Where the approver gave the same words, the event may be a later edit of their own.
    borrowed = borrowed.exclude(pk__in=same_words.values("proposal"))
    named = Proposal.objects.filter(pk=Cast(OuterRef("subject_id"), BigIntegerField()))
    effect = Q(action__in=sorted(lookups.effects))
    of_one = Q(subject_type=Proposal._meta.label_lower)

    def of_proposal(field: str) -> Case:
        return Case(
            When(effect & of_one, then=Subquery(named.values(field))),
            When(effect, then=Subquery(borrowed.values(field))),
        )

    return events.annotate(
        proposal_id=of_proposal("pk"),
        proposed_by=of_proposal("proposer_name"),
        proposed_for=of_proposal("reason"),
    )
