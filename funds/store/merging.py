"""Lay new rows over stored ones: a blank erases nothing, and a clash is noted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from funds.store.packing import COLUMNS, Rows, starts_of

SAME = 1e-11  # 1.14% and 0.0114 differ in their last bits, and are one value


@dataclass(frozen=True)
class Clashes:
    """Cells of one column in which a later row contradicts an earlier one.

    `earlier` and `later` count through the stored rows and then each layer; `rows` through the
    merged rows.
    """

    column: str
    rows: np.ndarray
    earlier: np.ndarray
    later: np.ndarray
    before: np.ndarray
    after: np.ndarray


@dataclass(frozen=True)
class Merged:
    rows: Rows
    added: np.ndarray  # by row: it was not stored
    changed: np.ndarray  # by row: it was, and a cell is filled in or replaced
    clashes: list[Clashes]


def merge(stored: Rows, layers: Sequence[Rows]) -> Merged:
    """In a clash the last layer wins."""
    if not len(stored) and len(layers) == 1:
        (rows,) = layers
        return Merged(rows, np.ones(len(rows), bool), np.zeros(len(rows), bool), [])
    parts = [stored, *layers]
    keys = np.concatenate([part.keys() for part in parts])
    order = np.argsort(keys, kind="stable")
    starts = starts_of(keys[order])
    slots = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(keys)))
    firsts = order[starts]
    written = np.zeros(len(starts), bool)
    columns, clashes = {}, []
    for name in (name for name in COLUMNS if any(name in part.columns for part in parts)):
        values = np.concatenate([part.column(name) for part in parts])[order]
        given = np.flatnonzero(~np.isnan(values))
        repeats = np.flatnonzero(np.diff(slots[given]) == 0)
        earlier, later = given[repeats], given[repeats + 1]
        agree = np.isclose(values[earlier], values[later], rtol=SAME, atol=0)
        given = np.delete(given, repeats[agree] + 1)
        last = given[np.diff(slots[given], append=-1) != 0]
        columns[name] = np.full(len(starts), np.nan)
        columns[name][slots[last]] = values[last]
        written[slots[last[order[last] >= len(stored)]]] = True
        if not agree.all():
            earlier, later = earlier[~agree], later[~agree]
            places = order[earlier], order[later]
            clashes.append(Clashes(name, slots[later], *places, values[earlier], values[later]))
    owners = np.concatenate([part.owners for part in parts])[firsts]
    days = np.concatenate([part.days for part in parts])[firsts]
    added = firsts >= len(stored)
    return Merged(Rows(owners, days, columns), added, written & ~added, clashes)
