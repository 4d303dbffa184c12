"""Putting right a status that was entered by mistake. Lifting a protection takes sign-off."""

from collections.abc import Sequence

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from audit import ledger, signoff
from audit.models import Proposal
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from investors import actions, filing, lookup, trail
from investors.models import HistoryEntry, Investor
from investors.services import sweep
from investors.services.profiles import entry_for

KIND = "investor_correction"


class Mistake(models.TextChoices):
    PROFESSIONAL = "professional", gettext_lazy("Professional investor")
    QUALIFIED = "qualified", gettext_lazy("Qualified investor for private plans")
    LOWEST = "lowest_category", gettext_lazy("Lowest category, or lack of civil capacity")


def ability_for(actor: Actor) -> Ability:
    """Distributors and compliance both correct. This is what to ask of the actor."""
    return Ability.APPROVE if actor.can(Ability.APPROVE) else Ability.MANAGE_INVESTORS


def correctable(investor: Investor, actor: Actor) -> list[Mistake]:
    """The statuses that they have and the actor may take back. Compliance takes back its own."""
    manages = actor.can(Ability.MANAGE_INVESTORS)
    held = {
        Mistake.PROFESSIONAL: investor.conversion_id and (manages or actor.can(Ability.APPROVE)),
        Mistake.QUALIFIED: investor.qualified and manages,
        Mistake.LOWEST: investor.lowest_category and manages,
    }
    return [mistake for mistake, has in held.items() if has]


@ledger.writing()
def correct(investor: Investor, status: str, *, actor: Actor, reason: str) -> Proposal | None:
    """Take a status back: at once, or else by the proposal that this gives."""
    if not (status == Mistake.PROFESSIONAL and actor.can(Ability.APPROVE)):
        actor.require(Ability.MANAGE_INVESTORS)
    investor = lookup.by_id(actor, investor.pk)
    if status not in correctable(investor, actor):
        raise Conflict(_("This status is not recorded for the investor."), code="not_recorded")
    if not reason.strip():
        raise Refusal(_("Say what the mistake was."), code="invalid")
    if status == Mistake.LOWEST:
        return _propose(investor, actor, reason)
    if status == Mistake.PROFESSIONAL:
        investor.conversion = None
    else:
        investor.qualified = False
    _record(investor, status, actor, reason)
    return None


def request_of(proposal: Proposal) -> HistoryEntry:
    return HistoryEntry.unscoped.select_related("investor").get(pk=proposal.payload["entry"])


def check(proposal: Proposal) -> None:
    """The request was about one assessment, which must still be the latest."""
    if stale_among([proposal]):
        raise signoff.Stale(_("The investor has been assessed again since."))


def stale_among(proposals: Sequence[Proposal]) -> set[int]:
    asking = {proposal.payload["entry"]: proposal.pk for proposal in proposals}
    return {
        asking[asked.pk]
        for asked in HistoryEntry.unscoped.filter(pk__in=asking).select_related("investor")
        if not asked.investor.lowest_category or asked.investor.assessment_id != asked.assessment_id
    }


def lift(proposal: Proposal, *, actor: Actor) -> None:
    """Upon approval. The class stays as it was recorded."""
    filing.of_investors(Investor.unscoped.filter(history=proposal.payload["entry"]))
    check(proposal)  # again, since a load may just have brought a later class
    asked = request_of(proposal)
    investor = asked.investor
    investor.lowest_category = investor.lacks_capacity = False
    _record(investor, Mistake.LOWEST.value, actor, asked.note, approval=proposal.pk)


def _propose(investor: Investor, actor: Actor, reason: str) -> Proposal:
    """What was typed stays in the investor's history, out of the ledger."""
    if investor.unconfirmed:
        cause = _("The latest assessment awaits the investor's confirmation. Settle that first.")
        raise Conflict(cause, code="assessment_unconfirmed")
    if signoff.about(investor).filter(kind=KIND, status=Proposal.Status.PENDING).exists():
        raise Conflict(_("A request for this investor already awaits sign-off."), code="pending")
    kind = HistoryEntry.Kind.CORRECTION_ASKED
    entry = entry_for(investor, kind, actor, assessment_id=investor.assessment_id, note=reason)
    trail.store(actions.CORRECTION_ASKED, entry, actor=actor)
    return signoff.propose(
        KIND,
        investor,
        actor=actor,
        label=investor.organisation.name,
        reason=actions.REASON_KEPT,
        payload={"entry": entry.pk},
        investors=[investor.pk],
        organisation=investor.organisation_id,
    )


def _record(investor: Investor, status: str, actor: Actor, reason: str, **after: int) -> None:
    investor.save(update_fields=["conversion", "qualified", "lowest_category", "lacks_capacity"])
    entry = entry_for(
        investor,
        HistoryEntry.Kind.CORRECTED,
        actor,
        assessment_id=investor.assessment_id,
        changes={status: [True, False]},
        note=reason,
    )
    trail.store(actions.CORRECTED, entry, actor=actor, fields=[status], **after)
    sweep.of_investors([investor.pk], actor=actor)
