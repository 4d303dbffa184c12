"""Reading rows straight into the text that is hashed, with no model in between.

A hash that this confirms is right. One that it does not is computed again the plain way, from
`audit.canonical`, so a value that is spelt otherwise here, such as 1.0, costs time alone.
"""

from collections.abc import Iterator
from hashlib import sha256
from typing import Any

import orjson
from django.db import connection, models

from audit.models import Sealed

# Neither drops any part of what is stored, or two moments could be spelt alike.
_MOMENT = {
    "sqlite": "replace({0}, ' ', 'T') || iif(length({0}) = 19, '.000000+00:00', '+00:00')",
    "postgresql": "CASE WHEN {0} < '0002-01-01' OR {0} = 'infinity' THEN {0}::text "
    """ELSE to_char({0} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"+00:00"') END""",
}


def column(field: Any) -> str:
    name = connection.ops.quote_name(field.column)
    if isinstance(field, models.DateTimeField):
        return _MOMENT[connection.vendor].format(name)
    if isinstance(field, models.FloatField):  # NaN and infinity would be spelt as null
        return f"CASE WHEN abs({name}) > 1e308 THEN 1e308 ELSE {name} END"
    return name


def batches(statement: str, size: int) -> Iterator[list[Any]]:
    with connection.chunked_cursor() as cursor:
        cursor.execute(statement)
        while rows := cursor.fetchmany(size):
            yield rows


def digests(model: type[Sealed], keys: list[int]) -> dict[int, str]:
    """Of the rows with these keys, and perhaps of some between them."""
    fields = model.fixed_fields()
    names = [field.name for field in fields]
    parsed = [field.name for field in fields if isinstance(field, models.JSONField)]
    place, low, high = fields.index(model._meta.pk), min(keys), max(keys)
    if high - low < 2 * len(keys):
        among = f"BETWEEN {low:d} AND {high:d}"
    else:
        among = f"IN ({', '.join(map(str, keys))})"
    with connection.cursor() as cursor:
        cursor.execute(
            f'SELECT {", ".join(map(column, fields))} FROM "{model._meta.db_table}" '
            f'WHERE "{model._meta.pk.column}" {among}'
        )
        rows = cursor.fetchall()
    found, read, write, in_order = {}, orjson.loads, orjson.dumps, orjson.OPT_SORT_KEYS
    for row in rows:
        values = {name: one for name, one in zip(names, row, strict=False) if one is not None}
        for name in parsed:
            if name in values:
                values[name] = read(values[name])
        found[row[place]] = sha256(write(values, option=in_order)).hexdigest()
    return found
