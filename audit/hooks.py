from collections.abc import Iterator

from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit import ledger, signoff
from audit.models import Proposal
from audit.verification import on_request
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.templatetags.workbench import when
from core.web import attention, menu
from core.web.attention import Card, Line, capped_count

menu.add(menu.Section.TODAY, 20, _("Sign-off"), "audit:inbox", Ability.READ_FUNDS)
menu.add(menu.Section.AUDIT, 10, _("Ledger"), "audit:ledger", Ability.READ_LEDGER)
menu.add(menu.Section.SYSTEM, 10, _("Back office"), "admin:index", Ability.READ_FUNDS)


@attention.cards.register
def _proposal_cards(actor: Actor) -> Iterator[Card]:
    inbox = reverse("audit:inbox")
    if actor.can(Ability.APPROVE):
        waiting = signoff.waiting_for(actor)
        yield Card(
            _("Proposals waiting for me"),
            capped_count(waiting),
            f"{inbox}?show=waiting",
            order=5,
            urgent=waiting.exclude(escalated_at=None).exists(),
            lines=_lines(waiting),
        )
    own = signoff.visible_to(actor).filter(proposer=actor.user, status=Proposal.Status.PENDING)
    if lines := _lines(own):
        address = f"{inbox}?show=mine&status=pending"
        if not actor.can(Ability.READ_FUNDS):
            address = lines[0].url
        yield Card(_("My pending proposals"), capped_count(own), address, order=40, lines=lines)


@attention.cards.register
def _ledger_cards(actor: Actor) -> Iterator[Card]:
    if not actor.can(Ability.READ_LEDGER):
        return
    if (last := on_request.latest()) and (faults := len(last.after["faults"])):
        title = _("Faults at the last verification")
        yield Card(title, faults, reverse("audit:verify"), order=1, urgent=True)
    if not actor.can(Ability.APPROVE):
        today, address = clock.today(), reverse("audit:ledger")
        count = capped_count(ledger.search(since=today))
        yield Card(_("Ledger events today"), count, f"{address}?since={today}", order=30)
        decided = signoff.visible_to(actor).filter(
            decided_at__gte=clock.start_of(today.replace(day=1))
        )
        yield Card(
            _("Proposals decided this month"),
            capped_count(decided),
            reverse("audit:inbox") + "?show=all",
            order=31,
            lines=_lines(decided, "-decided_at"),
        )


def _lines(proposals: QuerySet[Proposal], order: str = "id") -> list[Line]:
    urgent_first = [F("escalated_at").asc(nulls_last=True)] if order == "id" else []
    return [
        Line(
            f"{proposal.rules.title} · {proposal.label}",
            proposal.get_absolute_url(),
            proposal.summary or when(proposal.proposed_at),
        )
        for proposal in proposals.defer("concerns").order_by(*urgent_first, order)[:5]
    ]
