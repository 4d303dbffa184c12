"""Conditions that say no more than the plain ones, and are quicker on large tables."""

from typing import Any

from django.db.models import Q, Subquery


class FoundFirst(Subquery):
    """For `pk__in`: planned by itself, and run once, whatever order and limit the outer query has.

    Expecting to fill a page early, PostgreSQL may compare every row with every value instead.
    """

    def as_postgresql(self, compiler: Any, connection: Any, **more: Any) -> Any:
        whole = "(SELECT unnest(ARRAY(%(subquery)s)))"
        return self.as_sql(compiler, connection, template=whole, **more)


def containing(field: str, text: str) -> Q:
    """In any case. Digits and Chinese have none, which spares PostgreSQL folding every row."""
    return Q(**{f"{field}__{'contains' if text.upper() == text.lower() else 'icontains'}": text})


def equal_by_index(field: str, value: object) -> Q:
    """For the latest rows with a value, by an index on (field, id).

    PostgreSQL expects a common value to be spread evenly, and reads back by id until it meets it:
    through the whole table, if it is old. Said twice, the value seems too rare for that.
    """
    return Q(**{field: value, f"{field}__range": (value, value)})
