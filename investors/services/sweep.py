"""Keeping one open notice for each mismatched holding, and none for any other (细则 12).

A sweep compares what is with what should be, so it is safe to repeat. It works in batches, each
its own transaction when run as a job: time is linear, memory flat, and sales go on meanwhile.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from django.db import connection, transaction
from django.db.models import Case, F, Q, QuerySet, When
from django.utils import timezone

from audit import canonical, ledger
from core import counts, jobs
from core.actor import Actor
from funds.bulk import IN_LIMIT, among, batched, listed
from investors import actions, offers, standing
from investors.models import Holding, Notice
from investors.rules.decision import holding_is_mismatched
from investors.services import notices

JOB = "investors.sweep"
AT_ONCE = 2000  # up to this many holdings are swept before the change of their grade returns
A_STEP = 300  # notices that one turn issues or closes
FEW_CLASSES = 200  # for more, one pass over all holdings is quicker than one for each class


def after_grades_changed(class_ids: Collection[int], *, actor: Actor) -> None:
    rows = Holding.unscoped.filter(share_class__in=listed(class_ids))
    held = list(rows.values_list("pk", flat=True)[: AT_ONCE + 1])
    if len(held) > AT_ONCE:
        few = sorted(class_ids) if len(class_ids) <= FEW_CLASSES else None
        jobs.enqueue(JOB, actor=actor, classes=few)
        return
    wrong = [gap.holding for ids in batched(held) for gap in _gaps(ids)]
    if len(wrong) > A_STEP:
        job = jobs.enqueue(JOB, actor=actor, classes=sorted({one.share_class for one in wrong}))
        transaction.on_commit(partial(jobs.run, job.pk), robust=True)
    elif wrong:
        _reconcile([one.pk for one in wrong], actor)


def of_investors(investor_ids: Collection[int], *, actor: Actor) -> None:
    holdings = list(among(Holding.unscoped.values_list("pk", flat=True), "investor", investor_ids))
    of_holdings(holdings, actor=actor)


def of_holdings(holding_ids: Iterable[int], *, actor: Actor) -> None:
    for ids in batched(holding_ids):
        if connection.in_atomic_block:
            _reconcile(ids, actor)
        else:
            _in_steps(ids, actor)


def of_classes(class_ids: Collection[int] | None, *, actor: Actor) -> None:
    """Of every holding where `class_ids` is None."""
    everything = Holding.unscoped.all()
    parts = [everything.filter(share_class=pk) for pk in class_ids or ()]
    for rows in [everything] if class_ids is None else parts:
        for ids in _pages(rows):
            _in_steps(ids, actor)


def _in_steps(ids: list[int], actor: Actor) -> None:
    """Looks first, without the writers' lock, and takes it only for what is wrong."""
    for wrong in batched([gap.holding.pk for gap in _gaps(ids)], A_STEP):
        _reconcile(wrong, actor)


def holders_mismatched(grades: Mapping[int, int]) -> int:
    """How many investors would hold something above their class, given these classes' grades."""
    classes = defaultdict(list)
    for class_id, grade in grades.items():
        classes[grade].append(class_id)
    above = Q(pk__in=[])
    for grade, ids in classes.items():
        above |= Q(share_class__in=listed(ids), risk_class__lt=grade)
    return ordinary(Holding.unscoped.all()).filter(above).values("investor").distinct().count()


def many_holdings(class_id: int | None) -> bool:
    held = Holding.unscoped.all()
    return counts.many(held if class_id is None else held.filter(share_class=class_id))


def ordinary(holdings: QuerySet) -> QuerySet:
    """Those that can be mismatched, each with its holder's `risk_class`."""
    held = holdings.filter(standing.ordinary("investor__"), units__gt=0)
    return held.annotate(risk_class=standing.class_today("investor__"))


def _pages(rows: QuerySet[Holding]) -> Iterator[list[int]]:
    ids = rows.order_by("pk").values_list("pk", flat=True)
    last = 0
    while page := list(ids.filter(pk__gt=last)[:IN_LIMIT]):
        yield page
        last = page[-1]


class _Gap(NamedTuple):
    """A holding whose open notice, or lack of one, is wrong."""

    holding: Any
    grade: int
    due: bool  # it should have a notice
    notice: int | None  # the one that it has


def _gaps(ids: list[int]) -> list[_Gap]:
    rows = Holding.unscoped.filter(pk__in=ids).annotate(
        professional=Case(When(standing.ordinary("investor__"), then=False), default=True),
        risk_class=standing.class_today("investor__"),
        email=F("investor__email"),
    )
    own = ("pk", "organisation", "investor", "share_class", "units")
    holdings = list(rows.values_list(*own, "professional", "risk_class", "email", named=True))
    grades = offers.grades_of({holding.share_class for holding in holdings})
    unclosed = Notice.unscoped.filter(holding__in=ids, closed_at=None)
    told = {row[0]: row[1:] for row in unclosed.values_list("holding", "pk", "grade", "risk_class")}
    gaps = []
    for holding in holdings:
        grade, professional = grades.get(holding.share_class, 0), holding.professional
        due = holding.units > 0 and holding_is_mismatched(professional, holding.risk_class, grade)
        notice, *said = told.get(holding.pk, (None,))
        if said != ([grade, holding.risk_class] if due else []):
            gaps.append(_Gap(holding, grade, due, notice))
    return gaps


@ledger.writing()
def _reconcile(ids: list[int], actor: Actor) -> None:
    gaps, now = _gaps(ids), timezone.now()
    closing: dict[str, list[int]] = defaultdict(list)
    for gap in gaps:
        if gap.notice:
            ended = Notice.Closure.MATCHED if gap.holding.units > 0 else Notice.Closure.SOLD
            closing[Notice.Closure.SUPERSEDED if gap.due else ended].append(gap.notice)
    for closure, closed in closing.items():
        rows = Notice.unscoped.filter(pk__in=closed)
        rows.update(closure=closure, closed_at=now, mail_due_at=None)
        after = {"notices": closed, "why": closure, "digest": canonical.digest([now, closure])}
        ledger.record(actions.NOTICES_CLOSED, actor=actor, after=after)
    due = [
        (one.organisation, one.pk, one.investor, one.share_class, grade, one.risk_class, one.email)
        for one, grade, is_due, _notice in gaps
        if is_due
    ]
    notices.issue(due, actor=actor)
