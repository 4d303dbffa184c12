"""What is stored for the refs of a file, and which of them others have changed since."""

import json
from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection

from audit import ledger
from audit.models import Event
from funds.bulk import among
from investors.models import Investor

# Each ref is found by index, however stale the statistics of a growing table are.
_EACH_REF = {
    "sqlite": """
        SELECT given.key, {columns} FROM json_each(%s) given
        CROSS JOIN investors_investor i ON i.organisation_id = %s AND i.ref = given.value
        LEFT JOIN {table} j ON {link}
    """,
    "postgresql": """
        SELECT given.place - 1, {columns}
        FROM json_array_elements_text(%s::json) WITH ORDINALITY given (value, place)
        CROSS JOIN LATERAL (
            SELECT * FROM investors_investor WHERE organisation_id = %s AND ref = given.value
            OFFSET 0
        ) i
        LEFT JOIN LATERAL (SELECT * FROM {table} j WHERE {link} OFFSET 0) j ON true
    """,
}
PROFILE = ("kind", "name", "birth_date", "email", "id_number", "qualified", "lowest_category")


def investors(organisation: int, refs: Sequence[str]) -> dict[int, tuple[Any, ...]]:
    """By the place of its ref: `PROFILE`, whether they are professional, then the class, day and
    lowest category of their latest assessment. Dates are text."""
    columns = [f"i.{name}" for name in PROFILE]
    columns[PROFILE.index("birth_date")] = "CAST(i.birth_date AS text)"
    columns += ["i.conversion_id IS NOT NULL", "j.risk_class", "CAST(j.assessed_on AS text)"]
    columns += ["coalesce(j.lowest_category, i.lowest_category)"]
    rows = _rows(organisation, refs, columns, "investors_assessment", "j.id = i.assessment_id")
    return {row[0]: row[1:] for row in rows}


def holdings(
    organisation: int, refs: Sequence[str]
) -> tuple[dict[str, Any], dict[Any, tuple[Any, ...]]]:
    """The investors' ids by ref; and by investor and share class, each holding's id, units, date
    and figures, the last two as text."""
    columns = ["i.id", "j.share_class_id", "j.id", "j.units"]
    columns += ["CAST(j.date AS text)", "CAST(j.figures AS text)"]
    rows = _rows(organisation, refs, columns, "investors_holding", "j.investor_id = i.id")
    return {refs[row[0]]: row[1] for row in rows}, {row[1:3]: row[3:] for row in rows if row[3]}


def changed_since(
    event: int, organisation: int, actions: Collection[str], most: int
) -> list[str] | None:
    """The refs that later events of these kinds are about. None if they are too many to name."""
    (own,) = ledger.keys(organisation=organisation)
    events = Event.objects.filter(pk__gt=event, action__in=actions, keys_json__contains=f'"{own}"')
    ids: set[int] = set()
    for keys in events.values_list("keys_json", flat=True)[: most + 1]:
        named = [key for key in json.loads(keys) if key.startswith("investor:")]
        ids.update(int(key.partition(":")[2]) for key in named)
        if not named or len(ids) > most:
            return None
    if ids and events.count() > most:
        return None
    return list(among(Investor.unscoped.values_list("ref", flat=True), "pk", ids))


def _rows(
    organisation: int, refs: Sequence[str], columns: list[str], table: str, link: str
) -> list[tuple[Any, ...]]:
    query = _EACH_REF[connection.vendor].format(columns=", ".join(columns), table=table, link=link)
    with connection.cursor() as cursor:
        cursor.execute(query, [json.dumps(refs), organisation])
        return cursor.fetchall()
