"""Menu entries and the home page's cards."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.actor import Actor
from core.web import attention, menu
from core.web.attention import Card, Line
from investors import lookup
from investors.models import FollowUp, Investor, Notice
from investors.services import follow_ups

LINES = 5

for order, (label, route) in enumerate(
    [
        (_("Investors"), "investors:investors"),
        (_("Matches"), "investors:matches"),
        (_("After the sale"), "investors:notices"),
        (_("Self-check"), "investors:self_check"),
    ]
):
    menu.add(menu.Section.INVESTORS, order * 10, label, route, Ability.READ_INVESTORS)


@attention.cards.register
def cards(actor: Actor) -> Iterator[Card]:
    sells = actor.can(Ability.MANAGE_INVESTORS)
    if not sells and not (actor.can(Ability.READ_INVESTORS) and actor.can(Ability.APPROVE)):
        return
    notices = Notice.seen_by(actor).filter(closed_at=None)
    tasks = FollowUp.seen_by(actor)
    waiting, query = notices.filter(status__in=Notice.UNDELIVERED), {"status": "undelivered"}
    yield _card(_("Notices not delivered"), waiting, "notices", query, urgent=True)
    failed = notices.filter(status=Notice.Status.FAILED)
    if failed.exists():
        yield _card(
            _("Notices whose mail failed"), failed, "notices", {"status": "failed"}, urgent=True
        )
    if not sells:
        concerns = follow_ups.concerns(tasks).filter(acted=False)
        title = _("Follow-ups that raised a concern")
        yield _card(title, concerns, "follow_ups", {"status": "awaiting_action"})
        return

    to_call = follow_ups.to_do(tasks)
    calls = [
        Line(task.investor.name, task.get_absolute_url(), str(task.due_on))
        for task in to_call.select_related("investor").order_by("pk")[:LINES]
    ]
    yield _card(_("Follow-ups to do"), to_call, "follow_ups", {"status": "open"}, lines=calls)
    investors = Investor.seen_by(actor)
    if not investors.exists():
        first = [
            Line(gettext("Add an investor"), reverse("investors:add")),
            Line(gettext("Load a file"), reverse("funds:upload", query={"kind": "investors"})),
        ]
        yield _card(_("No investors yet"), investors, "investors", {}, lines=first)
    lapsing = lookup.with_standing(investors, "lapsing")
    soonest = [
        Line(one.name, one.get_absolute_url(), str(one.lapses_on)) for one in lapsing[:LINES]
    ]
    title = _("Assessments that lapse within 30 days")
    yield _card(title, lapsing, "investors", {"standing": "lapsing"}, lines=soonest)
    unconfirmed = lookup.with_standing(investors, "unconfirmed")
    title = _("Class awaits confirmation")
    yield _card(title, unconfirmed, "investors", {"standing": "unconfirmed"})


def _card(title: object, rows: QuerySet, route: str, query: dict[str, str], **more: Any) -> Card:
    address = reverse(f"investors:{route}", query=query)
    return Card(title, attention.capped_count(rows), address, order=70, **more)
