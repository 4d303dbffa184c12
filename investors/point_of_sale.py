"""The reads and the write of matches, as plain SQL: the ORM would take half of their time."""

import json
from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection
from django.utils import timezone

from core import statements
from core.actor import Actor
from investors import attempts, lookup
from investors.models import Assessment, Investor, Match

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
    WHERE i.organisation_id = %s AND i.ref IN ({{}})
"""
_OF_FUND = ("category", "terminated", "private", "lock_months", "closed_end", "lock_unknown")
_OF_GRADE = ("grade", "source", "reviewed_on", "manager_grade", "factors_received")
_OFFERED = ("id", "name", "role", "fund_id", "record", *_OF_FUND, *_OF_GRADE)
_PRODUCT = f"""
    SELECT c.id, c.name, c.role, c.fund_id, g.id, f.{", f.".join(_OF_FUND)},
        g.{", g.".join(_OF_GRADE)}
    FROM funds_shareclass c
    JOIN funds_fund f ON f.id = c.fund_id
    LEFT JOIN ratings_graderecord g
        ON g.share_class_id = c.id AND g.starts_at <= %s AND g.ends_at > %s
    WHERE c.code = %s
"""
_SETBACKS = """
    SELECT DISTINCT m.investor_id, CASE WHEN m.outcome = 'refused' THEN s.fund_id END
    FROM investors_match m
    JOIN funds_shareclass s ON s.id = m.share_class_id
    LEFT JOIN investors_conclusion c ON c.match_id = m.id
    WHERE m.recorded_at > %s AND m.investor_id IN ({})
        AND (m.outcome = 'refused' OR c.result = 'stopped'
            OR EXISTS (SELECT 1 FROM investors_lateranswer l WHERE l.match_id = m.id))
"""
_COLUMNS = [field.attname for field in Match._meta.fields if not field.primary_key]
_KEYED = "SELECT id FROM investors_match WHERE organisation_id = %s AND key BETWEEN %s AND %s"


def own_investors(actor: Actor, refs: Collection[str]) -> dict[str, tuple[Investor, str]]:
    """Those with exactly these refs, each with their organisation's name. Only what matching needs
    is read, so never save one."""
    found = {}
    rows = (
        statements.rows(_BUYER.format(statements.marks(refs)), [_organisation_id(actor), *refs])
        if refs
        else []
    )
    for organisation, *values in rows:
        investor = Investor(**dict(zip(_INVESTOR, values, strict=False)))
        latest = dict(zip(_ASSESSMENT, values[len(_INVESTOR) :], strict=True))
        if latest["id"] is not None:
            kinds = latest["kinds"] and json.loads(latest["kinds"])
            investor.assessment = Assessment(**latest | {"kinds": kinds})
        found[investor.ref] = investor, organisation
    return found


def own_investor(actor: Actor, ref: str) -> tuple[Investor, str]:
    """As `own_investors`, for any spelling that surely means one ref."""
    if found := own_investors(actor, [ref]).get(ref):
        return found
    ref = lookup.stored_ref(Investor.unscoped.filter(organisation=_organisation_id(actor)), ref)
    return own_investors(actor, [ref])[ref]


def product(code: str) -> dict[str, Any] | None:
    """A share class with its fund's terms and the grade record now in force."""
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    found = statements.rows(_PRODUCT, [now, now, code])
    return dict(zip(_OFFERED, found[0], strict=True)) if found else None


def setbacks(investor_ids: Collection[int]) -> set[tuple[Any, ...]]:
    """The investors and funds for which `attempts` is worth asking. No fund stands for any."""
    since = connection.ops.adapt_datetimefield_value(timezone.now() - attempts.WINDOW)
    statement = _SETBACKS.format(statements.marks(investor_ids))
    return set(statements.rows(statement, [since, *investor_ids])) if investor_ids else set()


def insert(matches: Sequence[Match]) -> None:
    """Save new matches in one statement, and give them their ids."""
    records = [[getattr(match, name) for name in _COLUMNS] for match in matches]
    statement, values = statements.inserting('"investors_match"', _COLUMNS, records)
    ids = statements.rows(f"{statement} RETURNING id", values)
    for match, (pk,) in zip(matches, sorted(ids), strict=True):
        match.pk, match._state.adding, match._state.db = pk, False, connection.alias


def matches_keyed(actor: Actor, first: str | None, last: str | None) -> list[int]:
    return [pk for (pk,) in statements.rows(_KEYED, [_organisation_id(actor), first, last])]


def refusals_noted(key: str) -> tuple[str, list[Any]] | None:
    """The fingerprint of a batch, and the refusals among its answers."""
    rows = statements.rows("SELECT address, notes FROM core_submission WHERE key = %s", [key])
    return (rows[0][0], json.loads(rows[0][1])) if rows else None


def _organisation_id(actor: Actor) -> int | None:
    return actor.user.organisation_id if actor.user else None
