"""What `verify` checks beyond the seals: that changeable fields follow from the ledger."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db.models import Exists, F, OuterRef, Q
from django.utils.translation import gettext as _

from audit import canonical, ledger
from audit.catalogue import Action
from audit.models import Event, Proposal
from audit.verification import Fault
from audit.verification.seals import KeySet
from core import clock
from funds.bulk import batched
from investors import actions
from investors.models import Assessment, FollowUp, HistoryEntry, Investor, Notice
from investors.rules.decision import lapse_date

# Each step of a notice, and the fields that its event has a digest of: first the step's time.
_NOTICE_STEPS = (
    (actions.NOTICES_MAILED, ("sent_at",)),
    (actions.ACKNOWLEDGED, ("acknowledged_at", "acknowledged_by", "note")),
    (actions.NOTICES_CLOSED, ("closed_at", "closure")),
)
_CHANGES = (HistoryEntry.Kind.EDITED, HistoryEntry.Kind.CORRECTED)


def faults() -> Iterator[Fault]:
    yield from _profiles()
    yield from _standings()
    yield from _capacities()
    yield from _deliveries()
    yield from _follow_ups()


def _profiles() -> Iterator[Fault]:
    """Undoing an investor's edits, the last first, must give the profile that was added."""
    recorded = KeySet()
    edits = HistoryEntry.unscoped.filter(kind__in=_CHANGES).order_by("-pk")
    for digests in _digests_in(actions.ADDED, lambda after: after.get("profiles", {})):
        stored, altered = Investor.unscoped.in_bulk(digests), set()
        for pk, changes in edits.filter(investor__in=stored).values_list("investor", "changes"):
            for name, (before, after) in (changes or {}).items():
                if name not in Investor.DIGESTED:
                    continue
                if str(getattr(stored[pk], name)) != str(after):
                    altered.add(pk)
                setattr(stored[pk], name, before)
        for pk, digest in digests.items():
            recorded.add(pk)
            if pk not in stored:
                yield Fault(Investor(pk=pk), _("removed"))
            elif pk in altered or stored[pk].profile_digest() != digest:
                yield Fault(Investor(pk=pk), _("its profile does not follow from its history"))
    for pk in Investor.unscoped.values_list("pk", flat=True).iterator(10_000):
        if pk not in recorded:
            yield Fault(Investor(pk=pk), _("no event in the ledger records it"))


def _standings() -> Iterator[Fault]:
    investors = Investor.unscoped.order_by()
    entries = HistoryEntry.unscoped.filter(investor=OuterRef("pk"))
    about_latest = entries.filter(assessment=OuterRef("assessment"))
    kinds = HistoryEntry.Kind

    approved = Q(
        conversion__proposal__status=Proposal.Status.APPROVED, conversion__investor=F("pk")
    )
    given_up = entries.filter(
        Q(kind=kinds.CONVERTED_DOWN) | Q(kind=kinds.CORRECTED, changes__has_key="professional"),
        recorded_at__gt=OuterRef("conversion__proposal__decided_at"),
    )
    for investor in investors.exclude(conversion=None).filter(~approved | Exists(given_up)):
        yield Fault(investor, _("professional without an approved request"))

    latest = Assessment.unscoped.filter(investor=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    rows = investors.annotate(
        latest=latest,
        confirmed=Exists(about_latest.filter(kind=kinds.CLASS_CONFIRMED)),
        ended=Exists(about_latest.filter(kind=kinds.CHANGE_REPORTED)),
        corrected=_lowest_corrected(),
    ).values_list(
        *("pk", "latest", "assessment", "risk_class", "lowest_category", "unconfirmed"),
        *("lapses_on", "confirmed", "ended", "corrected", "assessment__risk_class"),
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
    if row.unconfirmed:
        return False
    kept_lowest = row.lowest_category or row.corrected or not row.assessment__lowest_category
    return row.risk_class == row.assessment__risk_class and kept_lowest


def _lowest_corrected() -> Exists:
    entries = HistoryEntry.unscoped.filter(
        investor=OuterRef("pk"), assessment=OuterRef("assessment"), kind=HistoryEntry.Kind.CORRECTED
    )
    return Exists(entries.filter(changes__has_key="lowest_category"))


def _capacities() -> Iterator[Fault]:
    """Nobody has capacity whom their answers deny it, nor a basis that nobody recorded."""
    investors = Investor.unscoped.order_by()
    cause = _("its capacity does not follow from its history")
    capable = investors.filter(lacks_capacity=False, assessment__lowest_category=True)
    rows = capable.exclude(_lowest_corrected()).prefetch_related("assessment__questionnaire")
    for investor in rows.iterator(2000):
        if investor.assessment and investor.assessment.shows_no_capacity:
            yield Fault(investor, cause)
    for investor in investors.exclude(capacity_basis="").prefetch_related("history").iterator(2000):
        entries = sorted(investor.history.all(), key=lambda entry: -entry.pk)
        bases = (ends[1] for one in entries if (ends := (one.changes or {}).get("capacity_basis")))
        if next(bases, "") != investor.capacity_basis:
            yield Fault(investor, cause)


def _deliveries() -> Iterator[Fault]:
    notices = Notice.unscoped.order_by()
    for action, fields in _NOTICE_STEPS:
        recorded = KeySet()
        for digests in _digests_in(action, _of_notices):
            rows = notices.filter(pk__in=digests).values_list("pk", *fields)
            for pk, *values in rows:
                recorded.add(pk)
                if canonical.digest(values) != digests[pk]:
                    yield Fault(Notice(pk=pk), _("it differs from the event “%s”") % action.title)
        claimed = notices.exclude(**{fields[0]: None}).values_list("pk", flat=True)
        for pk in claimed.iterator(10_000):
            if pk not in recorded:
                yield Fault(Notice(pk=pk), _("the ledger lacks the event “%s”") % action.title)
    status = Notice.Status
    follows = (
        Q(status=status.ACKNOWLEDGED, acknowledged_at__isnull=False)
        | Q(status=status.SENT, acknowledged_at=None, sent_at__isnull=False)
        | Q(status__in=Notice.UNDELIVERED, acknowledged_at=None, sent_at=None)
    )
    for pk in notices.exclude(follows).values_list("pk", flat=True):
        yield Fault(Notice(pk=pk), _("its status is not the one that the ledger records"))


def _of_notices(after: dict[str, Any]) -> dict[Any, Any]:
    return dict.fromkeys(after.get("notices", ()), after.get("digest"))


def _digests_in(
    action: Action, read: Callable[[dict[str, Any]], dict[Any, Any]]
) -> Iterator[dict[int, str]]:
    """By record id, in batches, whether an event is about one record or many."""
    events = Event.objects.filter(action=action.name).only("after_json").iterator(200)
    pairs = ((int(pk), digest) for event in events for pk, digest in read(_after(event)).items())
    return map(dict, batched(pairs))


def _follow_ups() -> Iterator[Fault]:
    events = Event.objects.filter(subject_type=ledger.identify(FollowUp())[0])
    for tasks in batched(FollowUp.unscoped.defer("points").iterator(2000)):
        theirs = events.filter(subject_id__in=[str(task.pk) for task in tasks]).order_by("pk")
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
