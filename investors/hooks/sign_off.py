"""Professional status, and the correction of a mistake, as kinds of proposal."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Case, Q, When
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from audit import signoff
from audit.models import Decision, Proposal
from core.abilities import Ability
from core.actor import Actor
from investors.models import Conversion
from investors.services import conversions, corrections
from investors.standing import incapable

SHOWN = 50


@signoff.register
class Professional(signoff.Kind):
    name = conversions.KIND
    title = _("Professional status")
    propose_ability = Ability.MANAGE_INVESTORS
    read_ability = Ability.READ_ALL_INVESTORS
    template_name = "investors/proposal.html"

    def check(self, proposal: Proposal) -> None:
        if proposal.pk:
            conversions.check_still_fit(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> set[int]:
        return conversions.stale_among(proposals)

    def apply(
        self, proposal: Proposal, decision: Decision, options: dict[str, Any], actor: Actor
    ) -> None:
        conversions.grant(proposal, actor=actor)

    def summary(self, proposal: Proposal) -> str:
        count = proposal.payload["count"]
        return ngettext("%s investor", "%s investors", count) % count

    def context(self, proposal: Proposal, request: Any) -> dict[str, Any]:
        requests = Conversion.seen_by(Actor.of(request.user)).filter(proposal=proposal)
        # Of a file's many, those who need a second look come first.
        doubtful = Case(When(incapable("investor__") | Q(investor__lowest_category=True), then=0))
        rows = requests.select_related("investor").order_by(doubtful.asc(nulls_last=True), "pk")
        return {"conversions": rows[:SHOWN]}


@signoff.register
class Correction(signoff.Kind):
    name = corrections.KIND
    title = _("Correction of the lowest category")
    propose_ability = Ability.MANAGE_INVESTORS
    read_ability = Ability.READ_ALL_INVESTORS
    template_name = "investors/correction_proposal.html"

    def check(self, proposal: Proposal) -> None:
        corrections.check(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> set[int]:
        return corrections.stale_among(proposals)

    def apply(
        self, proposal: Proposal, decision: Decision, options: dict[str, Any], actor: Actor
    ) -> None:
        corrections.lift(proposal, actor=actor)

    def context(self, proposal: Proposal, request: Any) -> dict[str, Any]:
        asked = corrections.request_of(proposal)
        return {"asked": asked, "investor": asked.investor}
