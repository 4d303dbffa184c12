"""Keeping one open notice for each mismatched holding, and none for any other (细则 12).

A sweep compares what is with what should be, so it is safe to repeat. It works in batches, each
its own transaction when run as a job: time is linear, memory flat, and sales go on meanwhile.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from django.db.models import QuerySet
from django.utils import timezone

from audit import ledger
from core import jobs
from core.actor import Actor
from funds.bulk import IN_LIMIT, among, batched
from investors import actions, offers, trail
from investors.models import Holding, Notice
from investors.rules import texts
from investors.rules.decision import holding_is_mismatched
from investors.services import delivery

AT_ONCE = 2000  # up to this many holdings are swept in the transaction that changes their grade
FEW_CLASSES = 200  # for more, one pass over all holdings is quicker than one for each class


def after_grades_changed(class_ids: Collection[int], *, actor: Actor) -> None:
    held: list[int] = []
    for classes in batched(class_ids):
        rows = Holding.unscoped.filter(share_class__in=classes).values_list("pk", flat=True)
        held += rows[: AT_ONCE + 1]
        if len(held) > AT_ONCE:
            few = sorted(class_ids) if len(class_ids) <= FEW_CLASSES else None
            jobs.enqueue("investors.sweep", actor=actor, classes=few)
            return
    for ids in batched(held):
        _reconcile(ids, actor)


def of_investors(investor_ids: Collection[int], *, actor: Actor) -> None:
    holdings = list(among(Holding.unscoped.values_list("pk", flat=True), "investor", investor_ids))
    for ids in batched(holdings):
        _reconcile(ids, actor)


def of_classes(class_ids: Collection[int] | None, *, actor: Actor) -> None:
    """Of every holding where `class_ids` is None."""
    everything = Holding.unscoped.all()
    parts = [everything.filter(share_class=pk) for pk in class_ids or ()]
    for rows in [everything] if class_ids is None else parts:
        for ids in _pages(rows):
            _reconcile(ids, actor)


def holders_mismatched(grades: Mapping[int, int]) -> int:
    """How many investors would hold something above their class, given these classes' grades."""
    classes = defaultdict(list)
    for class_id, grade in grades.items():
        classes[grade].append(class_id)
    ordinary = Holding.unscoped.filter(units__gt=0, investor__conversion=None)
    holders: set[int] = set()
    for grade, ids in classes.items():
        below = ordinary.filter(investor__risk_class__lt=grade)
        holders.update(among(below.values_list("investor", flat=True), "share_class", ids))
    return len(holders)


def _pages(rows: QuerySet[Holding]) -> Iterator[list[int]]:
    ids = rows.order_by("pk").values_list("pk", flat=True)
    last = 0
    while page := list(ids.filter(pk__gt=last)[:IN_LIMIT]):
        yield page
        last = page[-1]


@ledger.writing()
def _reconcile(ids: list[int], actor: Actor) -> None:
    holdings = list(
        Holding.unscoped.filter(pk__in=ids).values_list(
            "pk",
            "organisation",
            "investor",
            "share_class",
            "units",
            "investor__conversion",
            "investor__risk_class",
            "investor__email",
        )
    )
    grades = offers.grades_of({holding[3] for holding in holdings})
    notices = Notice.unscoped.filter(holding__in=ids, closed_at=None)
    told = {row[0]: row[1:] for row in notices.values_list("holding", "pk", "grade", "risk_class")}
    now = timezone.now()
    closing: dict[str, list[int]] = defaultdict(list)
    issuing = []
    for pk, organisation, investor, share_class, units, conversion, risk_class, email in holdings:
        grade = grades.get(share_class, 0)
        due = units > 0 and holding_is_mismatched(conversion is not None, risk_class, grade)
        if pk in told:
            if due and told[pk][1:] == (grade, risk_class):
                continue
            ended = Notice.Closure.MATCHED if units > 0 else Notice.Closure.SOLD
            closing[Notice.Closure.SUPERSEDED if due else ended].append(told[pk][0])
        if due:
            issuing.append(
                Notice(
                    organisation_id=organisation,
                    holding_id=pk,
                    investor_id=investor,
                    share_class_id=share_class,
                    grade=grade,
                    risk_class=risk_class,
                    text=texts.for_holding(grade, risk_class),
                    issued_at=now,
                    mail_due_at=now if email else None,
                )
            )
    for closure, closed in closing.items():
        rows = Notice.unscoped.filter(pk__in=closed)
        rows.update(closure=closure, closed_at=now, mail_due_at=None)
        ledger.record(
            actions.NOTICES_CLOSED, actor=actor, after={"notices": closed, "why": closure}
        )
    trail.store_many(actions.NOTICES_ISSUED, issuing, actor=actor)
    if any(notice.mail_due_at for notice in issuing):
        delivery.wake(actor)
