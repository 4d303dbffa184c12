"""The share classes on one date: their fund's terms, and which of them are rated."""

from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from funds.series import shift_months, whole_months
from funds.terms import IN_BENCHMARK
from ratings.engine.inputs import Column, choice_numbers, objects, per_choice
from ratings.engine.language.vocabulary import BETWEEN, CATEGORIES, FACTS
from ratings.engine.measuring import frames

RATED_BEFORE_LAUNCH_MONTHS = 6
_ASSUMED = np.array({"assumed": True})
_CLIPPED = np.array({"assumed": True, "clipped": True})
_PLANNED = np.array({"planned": True})
_STATED = np.array(None)


class Register:
    """Every array has a row for each class, rated or not, in the order of their codes."""

    def __init__(self, classes: pd.DataFrame, as_of: date) -> None:
        codes = frames.texts(classes, "code")
        order = np.argsort(codes.astype(str))
        self.frame = classes.iloc[order]
        self.codes = codes[order]
        self.as_of = as_of
        self.today = np.datetime64(as_of, "D")
        self.own = np.arange(len(order))
        main = self.rows(frames.texts(self.frame, "fund"))
        self.main = np.where(main < 0, self.own, main)
        self.role = np.nan_to_num(choice_numbers("role", frames.texts(self.frame, "role")))
        self.ordinary = per_choice("role", self.role, {"ordinary": True}, False)
        self.category = choice_numbers("category", self.text("category"))
        self.inception = self.date("inception")

    def __len__(self) -> int:
        return len(self.codes)

    def rows(self, codes: np.ndarray) -> np.ndarray:
        return frames.positions(codes, self.codes)

    def fund_rows(self, codes: np.ndarray) -> np.ndarray:
        """The row of the main class of each code's fund; -1 for an unknown code."""
        return frames.pick(self.main, self.rows(codes), -1)

    def text(self, term: str) -> np.ndarray:
        return frames.texts(self.frame, term)[self.main]

    def number(self, term: str) -> np.ndarray:
        return frames.numbers(self.frame, term)[self.main]

    def date(self, term: str) -> np.ndarray:
        return frames.dates(self.frame, term)[self.main]

    def months_ago(self, months: int) -> np.ndarray:
        return shift_months(self.today, -months)

    @property
    def rated(self) -> np.ndarray:
        too_new = self.inception > shift_months(self.today, RATED_BEFORE_LAUNCH_MONTHS)
        return ~(self.date("terminated") <= self.today) & ~too_new

    @property
    def nav_owner(self) -> np.ndarray:
        """Fee classes are measured on the main class's NAV, graded shares on their own."""
        return np.where(self.ordinary, self.main, self.own)

    @property
    def suggested_role(self) -> np.ndarray:
        """The graded share that an ordinary class looks like; "" for the rest."""
        roles = frames.texts(self.frame, "suggested_role")
        return np.where(self.ordinary & (roles != "ordinary"), roles, "")

    @property
    def looks_through(self) -> np.ndarray:
        funds_of_funds = {name: name.startswith("fof_") for name in CATEGORIES}
        return per_choice("category", self.category, funds_of_funds, False) | (
            self.number("feeder") > 0
        )

    @cached_property
    def stock_range(self) -> dict[str, Column]:
        """The contract's range. A blank end is the category's, kept clear of a stated one."""
        low, high = self.number("stock_min"), self.number("stock_max")
        usual_low, usual_high = (
            per_choice(
                "category",
                self.category,
                {name: getattr(category, end) for name, category in CATEGORIES.items()},
                np.nan,
            )
            for end in ("stock_min", "stock_max")
        )
        cap = np.where(np.isnan(high), np.fmax(usual_high, low), high)
        least = np.minimum(np.where(np.isnan(low), usual_low, low), cap)

        def end(value: np.ndarray, stated: np.ndarray, usual: np.ndarray) -> Column:
            assumed = np.where(value == usual, _ASSUMED, _CLIPPED)
            return Column(value, np.where(np.isnan(stated) & ~np.isnan(value), assumed, _STATED))

        return {"stock_min": end(least, low, usual_low), "stock_max": end(cap, high, usual_high)}

    def fact(self, name: str) -> Column:
        """A fact that comes from the list of funds alone."""
        match name:
            case "category" | "role":
                return Column(getattr(self, name))
            case "stock_min" | "stock_max":
                return self.stock_range[name]
            case "main_class":
                return Column((self.main == self.own).astype(float))
            case "age_months":
                age = np.maximum(whole_months(self.inception, self.today), 0)
                return Column(age, np.where(self.inception > self.today, _PLANNED, _STATED))
            case "phase_months":
                phase = self.date("phase_start")
                start = np.where(phase <= self.today, phase, self.inception)
                return Column(np.maximum(whole_months(start, self.today), 0))
            case "initial_leverage":
                return Column(frames.numbers(self.frame, name))
            case "lock_months":
                return self._lock_up()
            case "benchmark_equity_weight":
                return self._benchmark_weight()
        term, _, option = name.partition(".")
        if option:
            return Column((self.text(term) == option).astype(float), self._origins(term))
        if FACTS[name].unit == "flag":
            return Column(np.nan_to_num(self.number(name)), self._origins(name))
        return Column(self.number(name))

    def _origins(self, term: str) -> np.ndarray:
        """For a term that was worked out, the words in the name or the benchmark that show it."""
        words = self.text(f"{term}_words")
        origins: dict[str, Any] = {"": None}
        for one in set(words.tolist()) - {""}:
            key = "benchmark" if one.startswith(IN_BENCHMARK) else "named"
            origins[one] = {key: one.removeprefix(IN_BENCHMARK)}
        return objects(map(origins.get, words.tolist()))

    def _benchmark_weight(self) -> Column:
        """A benchmark that is understood in part leaves a range, narrower than a blank's."""
        name = "benchmark_equity_weight"
        low, high = self.number("benchmark_low"), self.number("benchmark_high")
        weight, unread = self.number(name), self.text("benchmark_unread")
        weight, basis = np.where(np.isnan(weight) & (low == high), low, weight), self._origins(name)
        for row in np.flatnonzero(np.isnan(weight) & (low < high)):
            basis[row] = {BETWEEN: [float(low[row]), float(high[row])], "unread": unread[row]}
        return Column(weight, basis)

    def _lock_up(self) -> Column:
        """A blank is no lock-up, unless the name shows one."""
        months, words = self.number("lock_months"), self.text("lock_words")
        unknown = np.isnan(months) & (self.number("lock_unknown") > 0)
        basis = np.full(len(self), None)
        for row in np.flatnonzero(unknown | (words != "")):
            lacks = {"lacks": ["lock_months"]} if unknown[row] else {}
            basis[row] = {"named": words[row], **lacks}
        return Column(np.where(unknown, np.nan, np.nan_to_num(months)), basis)
