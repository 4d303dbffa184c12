"""The reads of one match, as plain SQL. Having the ORM build them took half of a match's time."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.utils import timezone

from core.actor import Actor
from investors import attempts, lookup
from investors.models import Assessment, Investor

_INVESTOR = (
    *("id", "organisation_id", "ref", "name", "kind", "birth_date", "qualified"),
    *("conversion_id", "lowest_category", "unconfirmed", "lapses_on"),
    *("id_number", "capacity_basis", "lacks_capacity"),
)
_ASSESSMENT = ("id", "assessed_on", "risk_class", "lowest_category", "term_months", "kinds")
_BUYER = f"""
    SELECT o.name, i.{", i.".join(_INVESTOR)}, a.{", a.".join(_ASSESSMENT)}
    FROM investors_investor i
    JOIN accounts_organisation o ON o.id = i.organisation_id
    LEFT JOIN investors_assessment a ON a.id = i.assessment_id
    WHERE i.organisation_id = %s AND i.ref = %s
"""
_PRODUCT = """
    SELECT c.id, c.name, c.role, f.category, f.terminated, f.private, f.lock_months, f.closed_end,
        f.lock_unknown,
        g.id AS record, g.grade, g.source, g.reviewed_on, g.manager_grade, g.factors_received
    FROM funds_shareclass c
    JOIN funds_fund f ON f.id = c.fund_id
    LEFT JOIN ratings_graderecord g
        ON g.share_class_id = c.id AND g.starts_at <= %s AND g.ends_at > %s
    WHERE c.code = %s
"""
_SETBACKS = """
    SELECT 1 FROM investors_match m
    LEFT JOIN investors_conclusion c ON c.match_id = m.id
    WHERE m.investor_id = %s AND m.recorded_at > %s
        AND (m.outcome = 'refused' OR c.result = 'stopped'
            OR EXISTS (SELECT 1 FROM investors_lateranswer l WHERE l.match_id = m.id))
    LIMIT 1
"""
_KEYED = "SELECT id FROM investors_match WHERE organisation_id = %s AND key BETWEEN %s AND %s"


def own_investor(actor: Actor, ref: str) -> tuple[Investor, str]:
    """With their organisation's name. Only what matching needs is read, so never save it."""
    own = _organisation_id(actor)
    if not (rows := _rows(_BUYER, [own, ref])):
        ref = lookup.stored_ref(Investor.unscoped.filter(organisation=own), ref)
        rows = _rows(_BUYER, [own, ref])
    organisation, *values = rows[0]
    investor = Investor(**dict(zip(_INVESTOR, values, strict=False)))
    latest = dict(zip(_ASSESSMENT, values[len(_INVESTOR) :], strict=True))
    if latest["id"] is not None:
        investor.assessment = Assessment(
            **latest | {"kinds": json.loads(latest["kinds"] or "null")}
        )
    return investor, organisation


def product(code: str) -> dict[str, Any] | None:
    """A share class with its fund's terms and the grade record now in force."""
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    with connection.cursor() as cursor:
        cursor.execute(_PRODUCT, [now, now, code])
        names, row = [column[0] for column in cursor.description], cursor.fetchone()
    return row and dict(zip(names, row, strict=True))


def may_have_attempts(investor_id: int) -> bool:
    """Whether `attempts` is worth asking, which for most buyers it is not."""
    since = connection.ops.adapt_datetimefield_value(timezone.now() - attempts.WINDOW)
    return bool(_rows(_SETBACKS, [investor_id, since]))


def matches_keyed(actor: Actor, first: str | None, last: str | None) -> list[int]:
    return [pk for (pk,) in _rows(_KEYED, [_organisation_id(actor), first, last])]


def _organisation_id(actor: Actor) -> int | None:
    return actor.user.organisation_id if actor.user else None


def _rows(statement: str, values: Sequence[Any]) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return cursor.fetchall()
