"""Rows in the order of their key, each key once."""

import numpy as np
from django.utils.translation import gettext as _

from funds.reading import limits
from funds.reading.problems import Problem
from funds.reading.table import Table, blank_mask


def merge(table: Table) -> None:
    """Rows with one key become one. A blank yields to a value; two values are a contradiction."""
    if len(table) < 2:
        return
    key = _key(table)
    if (key[1:] > key[:-1]).all():
        return
    order = np.argsort(key, kind="stable")
    key = key[order]
    first = np.concatenate([[True], key[1:] != key[:-1]])
    del key
    _reorder(table, order)
    del order
    if first.all():
        return

    repeats = np.flatnonzero(~first)
    members = np.union1d(repeats - 1, repeats)  # every row that shares its key
    group = np.cumsum(first[members]) - 1
    leaders = members[first[members]]
    problems: list[Problem] = []
    count = 0
    for name, array in table.arrays.items():
        given = ~blank_mask(array[members], table.kind[name].cell.storage)
        rows, groups = members[given], group[given]
        same_key = groups[1:] == groups[:-1]
        clashes = np.flatnonzero(same_key & (array[rows[1:]] != array[rows[:-1]]))
        count += len(clashes)
        for at in clashes[: limits.PROBLEMS].tolist():
            problems.append(_contradiction(table, name, int(rows[at]), int(rows[at + 1])))
        array[leaders[groups]] = array[rows]
    if problems:
        problems.sort(key=lambda problem: problem.row or 0)
        table.object_to(problems, more=count - len(problems))
    table.reading.duplicates = len(repeats)
    table.rows = table.rows[first]
    for name in table.arrays:
        table.arrays[name] = table.arrays[name][first]


def _key(table: Table) -> np.ndarray:
    """One integer a row, which sorts as the key's fields do."""
    key: np.ndarray = np.zeros(len(table), np.int32)
    span = 1
    for name in table.kind.key:
        if name not in table:
            continue
        array = table.arrays[name]
        if array.dtype != np.int32:
            array = np.unique(array, return_inverse=True)[1]
        low = int(array.min())
        size = int(array.max()) - low + 1
        if span * size >= 2**62:
            key, span = np.unique(key, return_inverse=True)[1], len(table)
        span *= size
        if span >= 2**30:
            key = key.astype(np.int64, copy=False)
        key *= size
        key += array
        key -= low
    return key


def _reorder(table: Table, order: np.ndarray) -> None:
    """In place, through one spare column: fresh memory costs more than the copying."""
    spare = np.empty(len(order), np.float64)
    for array in (table.rows, *table.arrays.values()):
        moved = spare.view(array.dtype)[: len(array)]
        array[:] = np.take(array, order, out=moved, mode="clip")


def _contradiction(table: Table, name: str, earlier: int, later: int) -> Problem:
    key = " ".join(filter(None, (table.shown(earlier, field) for field in table.kind.key)))
    cause = _("This contradicts row %(row)s, which gives %(value)s for %(key)s.")
    details = {"row": table.rows[earlier], "value": table.shown(earlier, name), "key": key}
    return table.problem(later, name, cause % details)
