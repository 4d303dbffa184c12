"""Issuing notices of mismatch, any number at once."""

from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.db.models import F, OuterRef, Subquery
from django.utils import timezone

from core.actor import Actor
from funds import columns
from investors import actions, standing, trail
from investors.models import Holding, Notice
from investors.models.base import Compact
from investors.rules import texts
from investors.services import delivery
from ratings.models import GradeRecord

Due = tuple[int, int, int, int, int, int, Any]
"""The organisation, holding, investor and share class, by id; the grade, class and email."""

_NAMES = ("organisation", "holding", "investor", "share_class", "grade", "risk_class")


def due_for(first: int, last: int) -> list[Due]:
    """The mismatched ones among the holdings with these ids and those between."""
    records = GradeRecord.objects.in_force().filter(share_class=OuterRef("share_class"))
    rows = Holding.unscoped.filter(standing.ordinary("investor__"), units__gt=0).annotate(
        risk_class=standing.class_today("investor__"), grade=Subquery(records.values("grade")[:1])
    )
    rows = rows.filter(pk__range=(first, last), grade__gt=F("risk_class")).order_by("pk")
    return list(rows.values_list("organisation", "pk", *_NAMES[2:], "investor__email"))


def issue(due: Sequence[Due], *, actor: Actor) -> None:
    """The caller has the turn to write, and these holdings have no open notice."""
    if not due:
        return
    *given, emails = zip(*due, strict=True)
    rows: dict[str, Any] = dict(zip(_NAMES, given, strict=True))
    rows["id"] = columns.new_ids(Notice, len(due))
    pairs = list(zip(rows["grade"], rows["risk_class"], strict=True))
    said = {pair: texts.for_holding(*pair) for pair in set(pairs)}
    spelt = {pair: Compact().encode(text) for pair, text in said.items()}
    now = timezone.now()
    moment = str(connection.ops.adapt_datetimefield_value(now))
    stored: dict[str, Any] = {
        "text": [spelt[pair] for pair in pairs],
        "mail_due_at": [moment if email else None for email in emails],
    }
    columns.insert(Notice, rows | stored, {"issued_at": now})
    rows["text"] = [said[pair] for pair in pairs]
    trail.log_columns(actions.NOTICES_ISSUED, Notice, rows, {"issued_at": now}, actor=actor)
    if any(emails):
        delivery.wake(actor)
