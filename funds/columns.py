"""Inserting rows that are held as columns. It is for one who has the turn to write."""

from collections.abc import Mapping, Sequence
from itertools import chain, islice, repeat
from typing import Any

from django.db import connection
from django.db.models import JSONField, Model

Columns = Mapping[str, Sequence[Any]]

_AT_ONCE = (500, 50, 5, 1)  # rows in a statement on SQLite, which keeps each size prepared
_LAST_ID = {
    "sqlite": "SELECT coalesce(max(seq), 0) + %s FROM sqlite_sequence WHERE name = %s",
    "postgresql": "SELECT setval(ids, nextval(ids) + size - 1) FROM "
    "(SELECT %s::bigint AS size, pg_get_serial_sequence(%s, 'id') AS ids) AS given",
}


def new_ids(model: type[Model], count: int) -> list[int]:
    """For the rows that are inserted next, so that rows of two tables can refer to each other."""
    if not count:
        return []
    with connection.cursor() as cursor:
        cursor.execute(_LAST_ID[connection.vendor], [count, model._meta.db_table])
        (last,) = cursor.fetchone()
    return list(range(last - count + 1, last + 1))


def insert(model: type[Model], columns: Columns, same: Mapping[str, Any]) -> None:
    """`columns` hold numbers, texts and None, with dates and JSON as text. `same` has the values
    that all rows share. Any other field gets its default."""
    count = len(next(iter(columns.values())))
    if not count:
        return
    same = dict(same)
    for name, values in columns.items():
        if values[0] == values[-1] and values.count(values[0]) == count and count > 1:
            same[name] = values[0]
    varying = {name: values for name, values in columns.items() if name not in same}
    fields: list[Any] = [field for field in model._meta.fields if field.name not in varying]
    shared = {
        field.column: same[field.name] if field.name in columns else _stored(field, same)
        for field in fields
        if not field.primary_key
    }
    shared = {name: value for name, value in shared.items() if value is not None}
    column_of = {field.name: str(field.column) for field in model._meta.fields}
    own = [column_of[name] for name in varying]
    names = ", ".join(map(connection.ops.quote_name, [*shared, *own]))
    write = _copy if connection.vendor == "postgresql" else _insert_values
    write(f"{model._meta.db_table} ({names})", list(shared.values()), list(varying.values()))


def _stored(field: Any, same: Mapping[str, Any]) -> Any:
    value = same[field.name] if field.name in same else field.get_default()
    if value is None or isinstance(field, JSONField):
        return value
    return field.get_db_prep_save(value, connection)


def _copy(target: str, shared: list[Any], varying: list[Sequence[Any]]) -> None:
    texts = [repeat(str(value)) for value in shared]
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {target} FROM STDIN") as copy,
    ):
        for row in zip(*texts, *varying, strict=False):
            copy.write_row(row)


def _insert_values(target: str, shared: list[Any], varying: list[Sequence[Any]]) -> None:
    """Not `executemany`, which waits for the interpreter's lock again after each row."""
    width, left = len(varying), len(varying[0])
    row = f"({', '.join(['%s'] * width)})"
    values = chain.from_iterable(zip(*varying, strict=True))
    with connection.cursor() as cursor:
        for size in _AT_ONCE:
            rows = ", ".join([row] * size)
            statement = f"INSERT INTO {target} SELECT {'%s, ' * len(shared)}* FROM (VALUES {rows})"
            times, left = divmod(left, size)
            for _time in range(times):
                cursor.execute(statement, [*shared, *islice(values, size * width)])
