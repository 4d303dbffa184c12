"""What follows when a load changes a NAV: values that rested on the old one go out of use."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from funds.models import Correction, Removed
from funds.series import day_numbers
from funds.store import resting
from funds.store.merging import SAME, Merged, merge
from funds.store.packing import Rows, starts_of
from funds.store.resting import Withdrawn, cells_at, places_of

RESTING = frozenset({"growth", "accumulated", "adjusted"})
SAME_BASE = 0.001  # rounding moves the ratio of two downloads' adjusted NAV by less
LONE_ROW = 0.02  # one row that differs by less is a correction, not a change of base

Former = tuple[int, int, float]
"""A series' place in the plan, a day, and a NAV that it once had."""


class Past(NamedTuple):
    corrected: list[Former]
    removed: dict[tuple[int, int], float]  # the last removed NAV of each series and day


def past_of(kind: str, owners: Mapping[str, int], first: date, last: date) -> Past:
    """The former NAVs of these codes from `first` to `last`."""
    span = {"date__range": (first, last)}
    corrected = Correction.objects.filter(
        series__kind=kind, series__code__in=owners, column="nav", **span
    )
    removed = Removed.objects.filter(kind=kind, code__in=owners, rested_on=None, **span)
    return Past(
        [
            (owners[code], int(day_numbers(day)), nav)
            for code, day, nav in corrected.values_list("series__code", "date", "before")
        ],
        {
            (owners[code], int(day_numbers(day))): values.get("nav", np.nan)
            for code, day, values in removed.order_by("pk").values_list("code", "date", "values")
        },
    )


def without_resting(
    stored: Rows, layers: Sequence[Rows], merged: Merged, past: Past
) -> tuple[Merged, list[Withdrawn], list[Withdrawn]]:
    """The merged rows less what rests on a former NAV; the values taken out; and those kept out."""
    clashes = [one for one in merged.clashes if one.column == "nav"]
    if not RESTING & merged.rows.columns.keys() or not (clashes or past.corrected or past.removed):
        return merged, [], []
    # A file that corrects an earlier one of the same load is taken as if it came later.
    ends = np.cumsum([len(stored), *map(len, layers)])
    later = [one.later[one.earlier >= len(stored)] for one in clashes]
    cuts = {int(n) - 1 for places in later for n in np.unique(ends.searchsorted(places, "right"))}
    earlier = [*past.corrected, *((*key, nav) for key, nav in past.removed.items())]
    rows = stored
    taken: list[Withdrawn] = []
    ignored: list[Withdrawn] = []
    for first, stop in pairwise(sorted({0, len(layers), *cuts})):
        step = merge(rows, layers[first:stop]) if cuts else merged
        changed = _changed_navs(step, past)
        before = rows
        rows, gone = _withdraw(before, layers[first:stop], step.rows, changed, earlier)
        earlier += changed
        for one, held, known in zip(gone, *_were_stored(before, gone), strict=True):
            (ignored if known and not held else taken).append(one)
    touched = merged.changed.copy()
    places = places_of(rows, _keys([*taken, *ignored]))
    was = places_of(stored, rows.keys()[places])
    alike = [
        np.isclose(values[places], cells_at(stored, name, was), SAME, 0, equal_nan=True)
        for name, values in rows.columns.items()
    ]
    touched[places] = ~np.logical_and.reduce(alike) & (was >= 0)
    return replace(merged, rows=rows, changed=touched), taken, ignored


def _keys(cells: Sequence[Withdrawn]) -> np.ndarray:
    return resting.former_navs([(one.owner, one.day, one.value) for one in cells]).keys()


def _were_stored(rows: Rows, cells: Sequence[Withdrawn]) -> tuple[list[bool], list[bool]]:
    """For each cell, whether it had a value in these rows, and whether its row was there."""
    places = places_of(rows, _keys(cells))
    held = {name: ~np.isnan(cells_at(rows, name, places)) for name in RESTING}
    return [held[one.column][n] for n, one in enumerate(cells)], (places >= 0).tolist()


def _changed_navs(merged: Merged, past: Past) -> list[Former]:
    """Those that were replaced, and those of removed rows that come back with another."""
    rows = merged.rows
    found: list[Former] = []
    for clashes in (one for one in merged.clashes if one.column == "nav"):
        parts = rows.owners[clashes.rows], rows.days[clashes.rows], clashes.before
        found += zip(*(part.tolist() for part in parts), strict=True)
    removed = [(*key, nav) for key, nav in past.removed.items()]
    places = places_of(rows, resting.former_navs(removed).keys())
    for one, place, nav in zip(removed, places, cells_at(rows, "nav", places), strict=True):
        if place >= 0 and merged.added[place] and abs(nav / one[2] - 1) > SAME:
            found.append(one)
    return found


def _withdraw(
    before: Rows, layers: Sequence[Rows], rows: Rows, changed: list[Former], earlier: list[Former]
) -> tuple[Rows, list[Withdrawn]]:
    """A stored value goes with the NAV under it, unless the files state it anew. A value that they
    only repeat, or that they bring after the change, goes if it is seen to rest on the old NAV."""
    keys = rows.keys()

    def is_new(cells: resting.Misfits) -> np.ndarray:
        held = cells_at(before, cells.column, places_of(before, keys[cells.places]))
        return ~np.isclose(held, rows.columns[cells.column][cells.places], SAME, 0)

    def is_given(cells: resting.Misfits) -> np.ndarray:
        given = [one.keys()[~np.isnan(one.column(cells.column))] for one in layers]
        return np.isin(keys[cells.places], np.concatenate(given))

    former = resting.former_navs(changed)
    stale = [
        cells.only(~is_new(cells) & (cells.proven | ~is_given(cells)))
        for cells in resting.misfits(rows, former)
    ]
    rows, gone = resting.withdraw(rows, former, stale)
    former = resting.former_navs(earlier)
    late = [cells.only(cells.proven & is_new(cells)) for cells in resting.misfits(rows, former)]
    rows, more = resting.withdraw(rows, former, late)
    return rows, gone + more


def new_bases(stored: Rows, merged: Merged) -> dict[int, float]:
    """For each series whose adjusted NAV is given again on another base: the new over the old.

    Beside unit NAV the change shows in the rows themselves, and total return allows for it.
    """
    found = {}
    for clashes in (one for one in merged.clashes if one.column == "adjusted"):
        rows = merged.rows
        if not len(
            alone := np.flatnonzero(
                np.isnan(rows.column("nav")[clashes.rows]) & (clashes.earlier < len(stored))
            )
        ):
            continue
        for part in np.split(alone, starts_of(rows.owners[clashes.rows[alone]])[1:]):
            places, ratios = clashes.rows[part], clashes.after[part] / clashes.before[part]
            owner, ratio = int(rows.owners[places[0]]), float(ratios[0])
            own = slice(*np.searchsorted(rows.owners, [owner, owner + 1]))
            if len(part) == 1 and (abs(ratio - 1) < LONE_ROW or not merged.added[own].any()):
                continue
            if np.ptp(ratios) / ratio < SAME_BASE < abs(ratio - 1) and _breaks(
                stored, clashes.earlier[part], ratio
            ):
                found[owner] = ratio
    return found


def _breaks(stored: Rows, places: np.ndarray, ratio: float) -> bool:
    """Whether scaling only these rows would join them to the rest worse than they are joined."""
    adjusted = stored.columns["adjusted"]
    for edge, outer in ((places[0], places[0] - 1), (places[-1], places[-1] + 1)):
        if 0 <= outer < len(stored) and stored.owners[outer] == stored.owners[edge]:
            step = adjusted[edge] / adjusted[outer]
            return bool(abs(np.log(step * ratio)) > abs(np.log(step)))
    return False


def on_new_bases(stored: Rows, layers: Sequence[Rows], bases: Mapping[int, float]) -> Rows:
    """The stored adjusted NAV of these series that the files leave out, on the files' base."""
    given = [one.keys()[~np.isnan(one.column("adjusted"))] for one in layers]
    rest = stored[
        np.isin(stored.owners, list(bases))
        & ~np.isnan(stored.column("adjusted"))
        & ~np.isin(stored.keys(), np.concatenate(given))
    ]
    ratios = np.array([bases[owner] for owner in rest.owners.tolist()])
    return Rows(rest.owners, rest.days, {"adjusted": rest.column("adjusted") * ratios})
