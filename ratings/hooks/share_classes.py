"""What ratings do about doubtful and mistaken share classes."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from audit import signoff
from audit.models import Proposal
from core.actor import Actor
from funds import bulk, events
from funds.services.change import EXAMPLES_SHOWN
from ratings.grades import actions, reviews
from ratings.models import Result, Review


@signoff.notes.register
def on_look_alikes(proposal: Proposal, actor: Actor) -> Iterator[signoff.Note]:
    """Tell an approver which grades of a run are provisional for want of a confirmed role."""
    if proposal.kind != actions.PUBLISH:
        return
    results = Result.objects.in_use().filter(run=proposal.subject)
    doubtful = results.filter(missing__regex="(^| )role( |$)")
    if count := doubtful.count():
        codes = list(doubtful.order_by("code").values_list("code", flat=True)[:EXAMPLES_SHOWN])
        text = _(
            "These classes look like graded shares, which nobody had confirmed or dismissed, so "
            "each is provisional up to that role's grade (%(count)d): %(codes)s"
        )
        text %= {"count": count, "codes": ", ".join(codes + ["…"] * (count > len(codes)))}
        yield signoff.Note(text, "warning", reverse("funds:suggestions"))


@events.classes_removed.register
def drop_reviews(class_ids: list[int], actor: Actor) -> None:
    """A call to look at a class is no history of it, and the ledger keeps that it was made."""
    reviews.settle(class_ids, Review.Cause.values, actor=actor)
    Review.objects.filter(share_class__in=bulk.listed(class_ids)).delete()
