"""What `verify` checks beyond the seals: that changeable fields follow from the ledger."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, F, OuterRef, Q
from django.utils.translation import gettext as _

from audit import ledger
from audit.catalogue import Action
from audit.models import Event, Proposal
from audit.verification import Fault
from core import clock
from funds.bulk import batched
from investors import actions
from investors.models import Assessment, FollowUp, HistoryEntry, Investor, Notice
from investors.rules.decision import lapse_date


def faults() -> Iterator[Fault]:
    yield from _standings()
    yield from _deliveries()
    yield from _follow_ups()


def _standings() -> Iterator[Fault]:
    investors = Investor.unscoped.order_by()
    entries = HistoryEntry.unscoped.filter(investor=OuterRef("pk"))
    about_latest = entries.filter(assessment=OuterRef("assessment"))
    kinds = HistoryEntry.Kind

    approved = Q(
        conversion__proposal__status=Proposal.Status.APPROVED, conversion__investor=F("pk")
    )
    given_up = entries.filter(
        kind=kinds.CONVERTED_DOWN, recorded_at__gt=OuterRef("conversion__proposal__decided_at")
    )
    for investor in investors.exclude(conversion=None).filter(~approved | Exists(given_up)):
        yield Fault(investor, _("professional without an approved request"))

    latest = Assessment.unscoped.filter(investor=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    rows = investors.annotate(
        latest=latest,
        confirmed=Exists(about_latest.filter(kind=kinds.CLASS_CONFIRMED)),
        ended=Exists(about_latest.filter(kind=kinds.CHANGE_REPORTED)),
    ).values_list(
        *("pk", "latest", "assessment", "risk_class", "lowest_category", "unconfirmed"),
        *("lapses_on", "confirmed", "ended", "assessment__risk_class"),
        *("assessment__lowest_category", "assessment__needs_confirmation"),
        "assessment__assessed_on",
        named=True,
    )
    for row in rows.iterator(5000):
        if row.latest != row.assessment or not _follows(row):
            yield Fault(Investor(pk=row.pk), _("its class does not follow from its assessments"))


def _follows(row: Any) -> bool:
    if row.assessment is None:
        return row.risk_class is None and row.lapses_on is None
    full_term = lapse_date(row.assessment__assessed_on)
    if row.lapses_on is None or row.lapses_on > full_term:
        return False
    if row.ended and row.lapses_on > clock.today():
        return False
    if row.assessment__needs_confirmation and not row.confirmed:
        return row.unconfirmed
    kept_lowest = row.lowest_category or not row.assessment__lowest_category
    return row.risk_class == row.assessment__risk_class and kept_lowest


def _deliveries() -> Iterator[Fault]:
    notices = Notice.unscoped.order_by()
    claims = [
        (actions.NOTICES_MAILED, Q(sent_at__isnull=False) | Q(status=Notice.Status.SENT)),
        (actions.ACKNOWLEDGED, Q(status=Notice.Status.ACKNOWLEDGED)),
        (actions.NOTICES_CLOSED, Q(closed_at__isnull=False)),
    ]
    for action, claim in claims:
        recorded = _notices_in(action)
        for pk in notices.filter(claim).values_list("pk", flat=True).iterator(10_000):
            if not recorded.get(pk >> 10, 0) >> (pk & 1023) & 1:
                yield Fault(Notice(pk=pk), _("the ledger lacks the event “%s”") % action.title)


def _notices_in(action: Action) -> dict[int, int]:
    """A bit for each notice, so that a million take little memory."""
    bits: dict[int, int] = {}
    for event in Event.objects.filter(action=action.name).only("after_json").iterator(200):
        for pk in _after(event).get("notices", ()):
            bits[pk >> 10] = bits.get(pk >> 10, 0) | 1 << (pk & 1023)
    return bits


def _follow_ups() -> Iterator[Fault]:
    events = Event.objects.filter(subject_type=ledger.identify(FollowUp())[0])
    for tasks in batched(FollowUp.unscoped.defer("points").iterator(2000)):
        theirs = events.filter(subject_id__in=[str(task.pk) for task in tasks])
        digests = {
            event.subject_id: _after(event).get("digest")
            for event in theirs
            if event.action == actions.FOLLOWED_UP.name
        }
        for task in tasks:
            stored = None if task.status == FollowUp.Status.OPEN else task.result_digest()
            if stored != digests.get(str(task.pk)):
                yield Fault(task, _("its answers are not those that the ledger recorded"))


def _after(event: Event) -> dict[str, Any]:
    """An unreadable event is reported by the chain's own check."""
    try:
        return dict(event.after)
    except (ValueError, TypeError):
        return {}
