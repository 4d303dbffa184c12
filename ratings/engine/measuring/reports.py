"""Figures from the periodic reports that count on a date, filled in from portfolios."""

from functools import cached_property

import numpy as np
import pandas as pd

from funds.series import as_dates, day_numbers
from ratings.engine.inputs import Column, by_pattern
from ratings.engine.language.measures import Reported, ReportedFall
from ratings.engine.language.vocabulary import REPORT_MONTHS
from ratings.engine.measuring import frames
from ratings.engine.measuring.register import Register
from ratings.engine.snapshot import Snapshot

TOP_HOLDINGS = 10
LOOK_THROUGH_DEPTH = 3  # a FOF that holds a feeder that holds an ETF, and one to spare
FROM_PORTFOLIOS = frozenset({"position", "look_through_position", "top10_share"})
_STRIDE = 2**20  # a period's key is its fund's row × this + its day number


class Reports:
    """A row for each fund and period that counts, sorted by fund and then by date."""

    def __init__(self, snapshot: Snapshot, register: Register) -> None:
        self.register = register
        reports = frames.frame_or_empty(snapshot.reports)
        portfolios = frames.frame_or_empty(snapshot.portfolios)
        report_keys, held_keys = self._keys(reports), self._keys(portfolios)
        unpublished = report_keys[frames.dates(reports, "published") > register.today]
        keys = np.sort(pd.unique(np.append(report_keys, held_keys)))
        self.keys = keys[(keys >= 0) & ~pd.Index(keys).isin(unpublished)]
        self.fund, self.day = np.divmod(self.keys, _STRIDE)

        self._reports, self._report_rows = reports, self._rows(report_keys)
        rows = self._rows(held_keys)
        self._holdings, self._holding_rows = portfolios[rows >= 0], rows[rows >= 0]

    def _keys(self, frame: pd.DataFrame) -> np.ndarray:
        register = self.register
        fund, ended = register.fund_rows(frames.texts(frame, "fund")), frames.dates(frame, "date")
        counts = (
            (fund >= 0) & (ended > register.months_ago(REPORT_MONTHS)) & (ended <= register.today)
        )
        return np.where(counts, fund * _STRIDE + day_numbers(ended), -1)

    def _rows(self, keys: np.ndarray) -> np.ndarray:
        return pd.Index(self.keys).get_indexer(pd.Index(keys))

    def _stated(self, figure: str) -> np.ndarray:
        values = np.full(len(self.keys) + 1, np.nan)
        values[self._report_rows] = frames.numbers(self._reports, figure)
        return values[:-1]

    def figure(self, name: str) -> np.ndarray:
        if name == "position":
            return self._position(self._look_through)
        if name == "look_through_position":
            return self._look_through
        stated = self._stated(name)
        return (
            np.where(np.isnan(stated), self._top10(), stated) if name == "top10_share" else stated
        )

    def _unstated(self, name: str) -> np.ndarray:
        """The periods whose report lacks a figure, so that only a portfolio can give it."""
        if name == "position":
            return np.isnan(self._position(self._stated("look_through_position")))
        return np.isnan(self._stated(name))

    def _position(self, look_through: np.ndarray) -> np.ndarray:
        looks_through = self.register.looks_through[self.fund]
        return np.where(looks_through, look_through, self._stated("stock_position"))

    def _held(self, funds: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Holdings of funds or of stocks: each one's period, weight and row, heaviest first."""
        weight = frames.numbers(self._holdings, "weight")
        rows = np.flatnonzero((frames.texts(self._holdings, "kind") == "fund") == funds)
        rows = rows[np.lexsort((-weight[rows], self._holding_rows[rows]))]
        return self._holding_rows[rows], weight[rows], rows

    def _top10(self) -> np.ndarray:
        """Ten holdings or fewer may be only the top of the list, so they are no total."""
        period, weight, _ = self._held(funds=False)
        size = len(self.keys)
        top = np.arange(len(period)) - np.searchsorted(period, period) < TOP_HOLDINGS
        count, listed = np.bincount(period, minlength=size), np.bincount(period, weight, size)
        stocks = self._stated("stock_position")
        stocks = np.where(np.isnan(stocks) & (count > TOP_HOLDINGS), listed, stocks)
        stocks[(count == 0) | (stocks <= 0)] = np.nan
        return np.minimum(np.bincount(period, weight * top, size) / stocks, 1)

    @cached_property
    def _look_through(self) -> np.ndarray:
        """Summed only where every held fund's position is known, from its nearest report.
        The stocks that it holds itself count too."""
        register, size = self.register, len(self.keys)
        values = stated = self._stated("look_through_position")
        period, weight, rows = self._held(funds=True)
        if not len(period):
            return stated
        held = register.fund_rows(frames.texts(self._holdings, "holding")[rows])
        holds_no_stock = frames.pick(register.stock_range["stock_max"].values, held) == 0
        to_sum = np.isnan(stated) & (np.bincount(period, minlength=size) > 0)
        # A portfolio may list only the largest stocks, and a report may leave the figure out.
        listed = np.bincount(*self._held(funds=False)[:2], size)
        own = np.fmax(self._stated("stock_position"), listed)
        for _ in range(LOOK_THROUGH_DEPTH):
            position = self._position(values)
            known = np.flatnonzero(~np.isnan(position))
            owners = np.append(self.fund[known], -2)
            after = np.searchsorted(self.keys[known], held * _STRIDE + self.day[period], "right")
            nearest = np.select(
                [owners[after - 1] == held, owners[after] == held], [after - 1, after], -1
            )
            theirs = frames.pick(position[known], nearest)
            theirs[np.isnan(theirs) & holds_no_stock] = 0
            values = np.where(to_sum, own + np.bincount(period, weight * theirs, size), stated)
        return values

    def _latest(self, values: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """For each class, its fund's last `count` values and their days, the newest first."""
        rows = np.flatnonzero(~np.isnan(values))
        fund = self.fund[rows]
        age = np.searchsorted(fund, fund, side="right") - 1 - np.arange(len(rows))
        slots = np.full((count, len(self.register)), -1)
        slots[age[age < count], fund[age < count]] = rows[age < count]
        slots = slots[:, self.register.main]
        return frames.pick(values, slots), frames.pick(self.day, slots, -1)

    def measure(self, measure: Reported | ReportedFall) -> Column:
        values, needed = self.figure(measure.figure), [measure.figure]
        if isinstance(measure, ReportedFall):
            (last, before), days = self._latest(values, 2)
            result = 1 - last / np.where(before > 0, before, np.nan)
        else:
            if measure.less:
                values, needed = values - self.figure(measure.less), [*needed, measure.less]
            if measure.plus:
                values = values + np.nan_to_num(self.figure(measure.plus))
            latest, days = self._latest(values, measure.last)
            found = (days >= 0).sum(axis=0)
            result = np.nansum(latest, axis=0) / np.where(found, found, np.nan)

        count = len(days)

        def basis(missing: bool, looks_through: bool, *cells: int) -> dict[str, object]:
            periods = [str(as_dates(day)) for day in cells[:count][::-1] if day >= 0]
            if not missing:
                derived = [str(as_dates(day)) for day in cells[count:][::-1] if day >= 0]
                return {"reports": periods} | ({"derived": derived} if derived else {})
            position = "look_through_position" if looks_through else "stock_position"
            lacks = [position if name == "position" else name for name in needed]
            why = {1: "one_report", 2: "from_zero"}.get(len(periods))
            return {"lacks": lacks} | ({"why": why} if why else {})

        columns = [np.isnan(result), self.register.looks_through, *days]
        if measure.figure in FROM_PORTFOLIOS and len(self._holdings):
            unstated = np.where(np.isnan(values), np.nan, self._unstated(measure.figure))
            columns += list(np.where(self._latest(unstated, count)[0] == 1, days, -1))
        return Column(result, by_pattern(columns, basis))
