"""Professional status as a kind of proposal."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from audit import signoff
from audit.models import Decision, Proposal
from core.abilities import Ability
from core.actor import Actor
from investors.models import Conversion
from investors.services import conversions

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

    def apply(
        self, proposal: Proposal, decision: Decision, options: dict[str, Any], actor: Actor
    ) -> None:
        conversions.grant(proposal, actor=actor)

    def summary(self, proposal: Proposal) -> str:
        count = proposal.payload["count"]
        return ngettext("%s investor", "%s investors", count) % count

    def context(self, proposal: Proposal, request: Any) -> dict[str, Any]:
        requests = Conversion.seen_by(Actor.of(request.user)).filter(proposal=proposal)
        return {"conversions": requests.select_related("investor").order_by("pk")[:SHOWN]}
