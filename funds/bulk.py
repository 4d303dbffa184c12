"""Many rows in and out of the database without a model instance for each."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import chain, islice
from typing import Any, TypeVar

from django.db import DatabaseError, connection
from django.db.models import DateTimeField, Model, QuerySet, TextField
from django.db.models.expressions import RawSQL
from django.db.models.functions import Cast

T = TypeVar("T")

IN_LIMIT = 900  # values in one `IN`, which every SQLite build takes
LISTED_LIMIT = 50_000  # values that `among` asks for at once
ROWS_A_STATEMENT = 500
_ARRAYS = {int: "bigint", str: "text", date: "date"}


def batched(items: Iterable[T], size: int = IN_LIMIT) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def listed(values: Collection[Any]) -> Any:
    """For `__in`: any number of whole numbers, texts or dates, as one parameter."""
    if len(values) <= IN_LIMIT:
        return list(values)
    values = [value for value in values if value is not None]
    if connection.vendor == "postgresql":
        kind = type(values[0])  # the driver spells a long list of numbers slowly
        array = f"{{{','.join(map(str, values))}}}" if kind is int else values
        return RawSQL(f"SELECT unnest(%s::{_ARRAYS[kind]}[])", [array])
    return RawSQL("SELECT value FROM json_each(%s)", [json.dumps(values, default=date.isoformat)])


def among(rows: QuerySet[Any, T], field: str, values: Iterable[Any]) -> Iterator[T]:
    """`rows.filter(field__in=values)` for any number of values."""
    for batch in batched(values, LISTED_LIMIT):
        yield from rows.filter(**{f"{field}__in": listed(batch)})


def as_text(path: str) -> Cast:
    """Select a date as ISO text, to spare SQLite's driver a call to Python for each."""
    return Cast(path, TextField())


@contextmanager
def binary_cursor() -> Iterator[Any]:
    """On PostgreSQL, a cursor that moves bytes as they are; Django's own spells them in hex."""
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            yield cursor
            return
        import psycopg

        with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as raw:
            raw.format = psycopg.pq.Format.BINARY
            yield raw


def create(records: Sequence[Model]) -> None:
    """Save new instances of one model, and give them their ids."""
    if records:
        type(records[0])._default_manager.bulk_create(records, batch_size=1000)


def create_coded(records: Sequence[Any]) -> None:
    """`create` for a model with a unique `code`, several times as fast for a whole market."""
    if not records:
        return
    model = type(records[0])
    fields = [field for field in model._meta.fields if not field.primary_key]
    columns = [[getattr(record, field.attname) for record in records] for field in fields]
    for field, column in zip(fields, columns, strict=True):
        if isinstance(field, DateTimeField):
            column[:] = map(connection.ops.adapt_datetimefield_value, column)
    insert(model, [field.name for field in fields], zip(*columns, strict=True))
    ids = dict(among(model.objects.values_list("code", "pk"), "code", (r.code for r in records)))
    for record in records:
        record.pk, record._state.adding = ids[record.code], False


def insert(model: type[Model], fields: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Values are plain: numbers, text, bytes, dates and None."""
    table, columns, types = _describe(model, fields)
    with binary_cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN BINARY") as copy:
                copy.set_types(types)
                for row in rows:
                    copy.write_row(row)
        else:
            # Not `executemany`, which after each row waits for any other busy thread.
            marks = f"({','.join(['%s'] * len(columns))})"
            start = f"INSERT INTO {table} ({', '.join(columns)})"
            most = connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
            for some in batched(rows, min(ROWS_A_STATEMENT, most // len(columns))):
                places = ",".join([marks] * len(some))
                cursor.execute(f"{start} VALUES {places}", list(chain.from_iterable(some)))


def insert_alike(sample: Model, name: str, numbers: Sequence[int]) -> range:
    """A copy of an unsaved row for each of these values of one field, in a single statement.

    Gives their ids in that order. The caller holds the ledger's lock, so these are consecutive.
    """
    if not numbers:
        return range(0)
    fields = [one for one in sample._meta.fields if not one.primary_key and one.name != name]
    table, columns, _types = _describe(type(sample), [name, *(one.name for one in fields)])
    values = [one.get_db_prep_save(getattr(sample, one.attname), connection) for one in fields]
    start = f"INSERT INTO {table} ({', '.join(columns)}) SELECT value{', %s' * len(values)} FROM"
    joined = ",".join(map(str, numbers))
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                f"WITH new AS ({start} unnest(%s::bigint[]) AS value RETURNING id) "
                "SELECT min(id), max(id) FROM new",
                [*values, f"{{{joined}}}"],
            )
            first, last = cursor.fetchone()
        else:
            cursor.execute(f"{start} json_each(%s)", [*values, f"[{joined}]"])
            first, last = cursor.lastrowid - len(numbers) + 1, cursor.lastrowid
    if last - first + 1 != len(numbers):
        raise DatabaseError(f"another writer added to {table} without the ledger's lock")
    return range(first, last + 1)


def update(model: type[Model], fields: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Each row is a value for each field, then the id."""
    if not rows:
        return
    table, columns, types = _describe(model, fields)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            arrays = ", ".join(f"%s::{kind}[]" for kind in [*types, "bigint"])
            cursor.execute(
                f"UPDATE {table} SET {', '.join(f'{name} = given.{name}' for name in columns)} "
                f"FROM unnest({arrays}) AS given({', '.join(columns)}, id) "
                f"WHERE {table}.id = given.id",
                [list(column) for column in zip(*rows, strict=True)],
            )
        else:
            settings = ", ".join(f"{name} = %s" for name in columns)
            cursor.executemany(f"UPDATE {table} SET {settings} WHERE id = %s", rows)


def _describe(model: type[Model], names: Sequence[str]) -> tuple[str, list[str], list[str]]:
    quote = connection.ops.quote_name
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    types = [field.db_type(connection).partition("(")[0] for field in fields]
    return quote(model._meta.db_table), [quote(field.column) for field in fields], types
