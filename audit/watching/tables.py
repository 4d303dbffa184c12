"""Which tables are watched, and the arithmetic of their sums."""

import json
from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.db import models

from audit.catalogue import Action

MANY = 10
"""For `group_bits`: a large table has one sum for each 1,024 keys, so that events stay small."""

_WEIGHTED = 128  # the bit at which a sum's second part starts

Sums = dict[str, dict[int, int]]
"""By a table's label and a group of its keys."""


class Table(NamedTuple):
    label: str
    name: str
    key: str  # the column of whole numbers that tells a row's group
    group_bits: int
    columns: list[str]

    def quoted(self, prefix: str = "") -> str:
        return ", ".join(f'{prefix}"{column}"' for column in self.columns)


TABLES: dict[str, Table] = {}
OWNERS: dict[str, str] = {}
WITNESSED: set[str] = set()


def watch(
    model: type[models.Model],
    *,
    ignoring: Collection[str] = (),
    group_bits: int = 0,
    key: str = "id",
    owner: str = "",
) -> None:
    """Have `verify` vouch for a table. Call it in the app's `watched` module.

    `owner` is the column with the id of the user whose rights a row gives: see `witnessed`.
    """
    if not 0 <= group_bits <= (0 if owner else MANY):
        raise ValueError(f"group_bits is at most {MANY}, and 0 with an owner")
    meta = model._meta
    columns = [str(f.column) for f in meta.concrete_fields if f.name not in ignoring]
    TABLES[meta.label_lower] = Table(meta.label_lower, meta.db_table, key, group_bits, columns)
    if owner:
        OWNERS[meta.label_lower] = owner


def witnessed(*actions: Action) -> None:
    """These events also hold the digests of the actor's own rows as they then stood, so an account
    that was edited, used and put back still shows."""
    WITNESSED.update(action.name for action in actions)


def layout() -> str:
    """Today's tables and columns, as `Watch.layout` keeps them."""
    return json.dumps(sorted(TABLES.values()))


def tables_of(layout: str) -> list[Table]:
    return [Table(*parts) for parts in json.loads(layout)]


def combined(digests: int, weighted: int) -> int:
    """A sum has two parts: of the digests, and of each times its row's place in the group."""
    return digests + (weighted << _WEIGHTED)


def odd_one(difference: int, group_bits: int) -> int | None:
    """The place in its group of the row that differs: the parts' ratio. None if several do."""
    weighted = (difference + (1 << _WEIGHTED - 1)) >> _WEIGHTED
    digests = difference - (weighted << _WEIGHTED)
    if not digests or weighted % digests:
        return None
    place = weighted // digests
    return place if 0 <= place < 1 << group_bits else None


def added_up(parts: Iterable[tuple[str, int, int]]) -> Sums:
    """From (label, group, sum). What cancels out is left out."""
    sums: Sums = {}
    for label, group, value in parts:
        groups = sums.setdefault(label, {})
        if total := groups.pop(group, 0) + value:
            groups[group] = total
    return {label: groups for label, groups in sums.items() if groups}
