"""Values that were worked out from a NAV which has since been corrected or removed.

A day's growth, accumulated NAV and adjusted NAV rest on its NAV, and so does the next day's growth.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from funds.series import is_trading_day, trading_day_number
from funds.series.returns import GROWTH_TOLERANCE
from funds.store.packing import Rows

NEAR = 40  # days: a row further off is no witness to what accumulated or adjusted NAV should be
_FITS = GROWTH_TOLERANCE + 5e-9


class Misfits(NamedTuple):
    """Cells of one column that depend on a former NAV, and do not fit the present one."""

    column: str
    places: np.ndarray  # in the rows
    formers: np.ndarray  # for each, the place of that NAV among the former ones
    proven: np.ndarray  # it fits the former NAV

    def only(self, which: np.ndarray) -> "Misfits":
        return Misfits(self.column, self.places[which], self.formers[which], self.proven[which])


class Withdrawn(NamedTuple):
    owner: int
    day: int
    column: str
    value: float
    rested_on: int


def former_navs(found: Sequence[tuple[int, int, float]]) -> Rows:
    """From an owner, a day and a NAV each. A day may have had several."""
    table = np.array(found, float).reshape(-1, 3)
    return Rows(table[:, 0].astype(np.int32), table[:, 1].astype(np.int32), {"nav": table[:, 2]})


def places_of(rows: Rows, keys: np.ndarray) -> np.ndarray:
    """Where each key is among the rows, or -1."""
    own = rows.keys()
    places = np.searchsorted(own, keys)
    return np.where(np.append(own, -1)[places] == keys, places, -1)


def cells_at(rows: Rows, column: str, places: np.ndarray) -> np.ndarray:
    """A column's values, with a blank for the place -1."""
    return np.append(rows.column(column), np.nan)[places]


def misfits(rows: Rows, former: Rows) -> list[Misfits]:
    if not len(former) or "nav" not in rows.columns:
        return []
    at = places_of(rows, former.keys())
    found = [
        _level_misfits(rows, former, at, name)
        for name in ("accumulated", "adjusted")
        if name in rows.columns
    ]
    return [*found, *(_growth_misfits(rows, former, at) if "growth" in rows.columns else ())]


def withdraw(rows: Rows, former: Rows, cells: Sequence[Misfits]) -> tuple[Rows, list[Withdrawn]]:
    """A copy of the rows with these cells blank, and what stood in them."""
    columns, gone = dict(rows.columns), {}
    for name, places, formers, _proven in (one for one in cells if len(one.places)):
        parts = rows.owners[places], rows.days[places], rows.columns[name][places]
        for owner, day, value, rested_on in zip(
            *(part.tolist() for part in (*parts, former.days[formers])), strict=True
        ):
            gone[owner, day, name] = Withdrawn(owner, day, name, value, rested_on)
        columns[name] = columns[name].copy()
        columns[name][places] = np.nan
    return Rows(rows.owners, rows.days, columns), sorted(gone.values())


def _around(rows: Rows, among: np.ndarray, former: Rows) -> tuple[np.ndarray, np.ndarray]:
    """Of the places `among`, the series' last before each former NAV and its first after, or -1."""
    keys, padded = rows.keys()[among], np.append(among, -1)
    before = padded[np.searchsorted(keys, former.keys()) - 1]
    after = padded[np.searchsorted(keys, former.keys(), side="right")]
    return (
        np.where(rows.owners[before] == former.owners, before, -1),
        np.where(rows.owners[after] == former.owners, after, -1),
    )


def _growth_misfits(rows: Rows, former: Rows, at: np.ndarray) -> Iterator[Misfits]:
    old, nav = former.columns["nav"], np.append(rows.columns["nav"], np.nan)
    was = nav.copy()
    was[at[at >= 0]] = old[at >= 0]
    points = np.flatnonzero(~np.isnan(nav[:-1]) & is_trading_day(rows.days))
    before, after = _around(rows, points, former)
    each = np.arange(len(former))

    def fits(growth: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return np.abs(1 + growth - ratio) <= _FITS

    growth = cells_at(rows, "growth", at)
    proven = fits(growth, old / nav[before]) | fits(growth, old / was[before])
    odd = ~np.isnan(growth) & ~fits(growth, nav[at] / nav[before])
    yield Misfits("growth", at, each, proven).only(odd)

    # Growth ought not to run from the NAV of a closed day, so there it must be seen to.
    is_open = is_trading_day(former.days)
    base = np.where(is_open, at, before)
    apart = trading_day_number(rows.days[after]) - trading_day_number(former.days)
    growth = cells_at(rows, "growth", np.where((apart == 1) & (base >= 0), after, -1))
    proven = fits(growth, nav[after] / old) | fits(growth, was[after] / old)
    odd = ~np.isnan(growth) & ~fits(growth, nav[after] / nav[base]) & (is_open | proven)
    yield Misfits("growth", after, each, proven).only(odd)


def _level_misfits(rows: Rows, former: Rows, at: np.ndarray, name: str) -> Misfits:
    """Accumulated NAV keeps its distance from NAV, and adjusted NAV its ratio."""
    scale = np.log if name == "adjusted" else np.positive
    level, nav = (scale(np.append(rows.columns[one], np.nan)) for one in (name, "nav"))
    sound = ~np.isnan(level - nav)
    sound[at] = False
    witnesses = np.array(_around(rows, np.flatnonzero(sound), former))
    usual = np.where(
        np.abs(rows.days[witnesses] - former.days) <= NEAR, (level - nav)[witnesses], np.nan
    )
    now, then = (
        np.fmin.reduce(np.abs(level[at] - one - usual))
        for one in (nav[at], scale(former.columns["nav"]))
    )
    proven = (now > _FITS) & (then < now / 2)
    odd = ~np.isnan(level[at]) & ~(now <= _FITS)  # with no witness, nothing shows it to fit
    return Misfits(name, at, np.arange(len(former)), proven).only(odd)
