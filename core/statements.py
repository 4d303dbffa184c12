"""Plain SQL for the few statements of every sale. PostgreSQL plans each once for a connection,
since planning one takes longer than running it."""

import json
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

MOST_PREPARED = 8  # values. A statement with more has a list of any length, so is seldom the same.
_encode = json.JSONEncoder(
    ensure_ascii=False, separators=(",", ":"), default=datetime.isoformat
).encode


def rows(statement: str, values: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    """Run a statement, and return its rows, if it has any."""
    database: Any = connections[DEFAULT_DB_ALIAS]
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            cursor.cursor = _preparing_cursor()(database.connection)
        cursor.execute(statement, values)
        none = database.vendor == "postgresql" and cursor.cursor.rownumber is None
        return [] if none else cursor.fetchall()


def inserting(
    table: str, columns: Sequence[str], records: Sequence[Sequence[Any]]
) -> tuple[str, list[Any]]:
    """The statement and values that insert these rows, in their order.

    A value is a number, a text, a moment or None; for a JSON column, a dict.
    """
    database, names = connections[DEFAULT_DB_ALIAS], ", ".join(columns)
    start = f"INSERT INTO {table} ({names})"
    if database.vendor == "postgresql":  # as one value, so that the statement is always the same
        given = _encode([dict(zip(columns, record, strict=True)) for record in records])
        return f"{start} SELECT {names} FROM json_populate_recordset(NULL::{table}, %s)", [given]
    values = [_for_sqlite(value, database) for record in records for value in record]
    return f"{start} VALUES {', '.join([f'({marks(columns)})'] * len(records))}", values


def marks(values: Any) -> str:
    return ", ".join(["%s"] * len(values))


def _for_sqlite(value: Any, database: Any) -> Any:
    if isinstance(value, datetime):
        return database.ops.adapt_datetimefield_value(value)
    return _encode(value) if isinstance(value, dict) else value


@cache
def _preparing_cursor() -> type:
    import psycopg

    class Preparing(psycopg.Cursor[Any]):
        def execute(self, query: Any, params: Any = None, **options: Any) -> Any:
            return super().execute(query, params, prepare=len(params) <= MOST_PREPARED)

    return Preparing
