"""One JSON-safe record for each share class: its result, how it came about, and its inputs."""

import gc
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from funds.series import add_months
from ratings.engine.evaluation import Evaluation, Mask
from ratings.engine.inputs import STORED_DECIMALS, Inputs, Record, by_pattern, objects, per_choice
from ratings.engine.language.measures import EquityLike
from ratings.engine.language.schema import Method
from ratings.engine.language.spans import Span, rounded
from ratings.engine.language.vocabulary import (
    CHOICES,
    FACTS,
    GRADE,
    LOOKS_GRADED,
    NEAR_EDGE,
    OUTSIDE_GRADES,
    PAST_CALENDAR,
    SCORE,
)

FORMAT = 1
LENIENT_GRADE, LENIENT_VOLATILITY, LENIENT_STOCK_CAP = 2, 0.10, 0.30
NO_RULE = "none"


@contextmanager
def _without_collection() -> Iterator[None]:
    """Records hold no cycles, and looking for some among so many takes half the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collection()
def evaluate(method: Method, inputs: Inputs) -> list[Record]:
    if not len(inputs):
        return []
    columns = _Recorder(Evaluation(method, inputs)).columns()
    cells = [column if isinstance(column, list) else column.tolist() for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _numbers(values: np.ndarray) -> np.ndarray:
    """As JSON has them: whole numbers without a point, and None for NaN and infinity."""
    finite = np.isfinite(values)
    whole = finite & (values == np.round(values)) & (np.abs(values) < 2**53)
    cells = np.full(len(values), None)
    cells[whole] = values[whole].astype(np.int64)
    cells[finite & ~whole] = values[finite & ~whole]
    return cells


def _ranges(span: Span, mask: Mask) -> np.ndarray:
    """A number, `[low, high]` or "none" for each class in `mask`, and None for the rest."""
    low, high = rounded(span.low) + 0.0, rounded(span.high) + 0.0
    cells = _numbers(np.where(mask, high, np.nan))
    cells[mask & span.void] = NO_RULE
    if (gaps := mask & (low < high)).any():
        cells[gaps] = objects(np.column_stack([_numbers(low[gaps]), cells[gaps]]).tolist())
    return cells


def _mappings(columns: Mapping[str, np.ndarray], size: int, sparse: bool = True) -> list[Any]:
    if not columns:
        return [{}] * size
    keys, rows = list(columns), zip(*(cells.tolist() for cells in columns.values()), strict=True)
    if not sparse:
        return [dict(zip(keys, row, strict=True)) for row in rows]
    return [
        {k: cell for k, cell in zip(keys, row, strict=True) if cell is not None} for row in rows
    ]


class _Recorder:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        self.method, self.inputs = evaluation.method, evaluation.inputs
        self.nobody = ~evaluation.everyone
        self.grade = Span(np.floor(evaluation.grade.low), np.floor(evaluation.grade.high))
        self.rated = ~self.grade.void
        self.scored = self.nobody
        if self.method.factors:
            shown = evaluation.truth("", self.method.score.shown_when, evaluation.everyone)
            self.scored = self.rated & (shown.high == 1) & ~evaluation.spans[SCORE].void
            for name in self.method.reach(GRADE) & evaluation.peers.keys():
                self.scored = self.scored & ~self._too_few_to_score(name)
        self.used, self.missing = self._trace()

    def _too_few_to_score(self, name: str) -> Mask:
        """A score that has meaning only against others is not shown without enough of them."""
        comparison = self.method.named[name].comparison
        assert comparison
        few = self.evaluation.peers[name].size < comparison.at_least
        return few & ~self.evaluation.spans[name].void & (comparison.of == SCORE)

    def _trace(self) -> tuple[dict[str, Mask], dict[str, Mask]]:
        """Follow the links back from the grade: who used each name, who waits for each input."""
        evaluation, method = self.evaluation, self.method
        used, doubt, missing = (defaultdict[str, Mask](self.nobody.copy) for _ in range(3))
        used[GRADE], used[SCORE] = evaluation.rateable, self.scored.copy()
        computed = Span(np.floor(evaluation.computed.low), np.floor(evaluation.computed.high))
        own = Span(np.floor(evaluation.spans[GRADE].low), np.floor(evaluation.spans[GRADE].high))
        doubt[GRADE] = self.grade.open & own.open & (own.high > self.grade.low)
        missing["role"] = self.grade.open & evaluation.role_matters
        missing["earlier_inputs"] = self.grade.open & (self.grade.high > computed.high)
        if method.sub_grading:
            used[method.sub_grading.by] |= self.rated
        if evaluation.with_margins:
            # Where the margins leave the high end in doubt, it waits for what they wait for.
            theirs = _Recorder(evaluation.with_margins)
            by_margin = missing["earlier_inputs"] & (theirs.grade.high >= self.grade.high)
            missing["earlier_inputs"] &= ~by_margin
            for name, lacking in theirs.missing.items():
                missing[name] |= lacking & by_margin
        missing["category"] = np.isnan(self.inputs["category"])
        missing["inception"] = np.isnan(self.inputs["age_months"])
        for name in method.order[::-1]:
            unexplained = doubt[name].copy()
            for link in evaluation.links[name]:
                used[link.name] |= used[name] & link.used
                passed = doubt[name] & link.doubt & evaluation.spans[link.name].open
                doubt[link.name] |= passed
                unexplained &= ~passed
            if name in evaluation.peers:
                comparison = method.named[name].comparison
                assert comparison
                few = evaluation.peers[name].size < comparison.at_least
                missing["peers"] |= doubt[name] & few
                unexplained &= ~few
            if (
                name in self.inputs.columns
                and (basis := self.inputs.columns[name].basis) is not None
            ):
                rows = np.flatnonzero(doubt[name])
                lacks = [one.get("lacks", ()) if one else () for one in basis[rows]]
                for lack in sorted({lack for listed in lacks for lack in listed}):
                    lacking = rows[[lack in listed for listed in lacks]]
                    missing[lack][lacking], unexplained[lacking] = True, False
            if name != GRADE:
                missing[name] |= unexplained
        return used, dict(sorted(missing.items()))

    def _lists(self, masks: Mapping[Any, Mask]) -> np.ndarray:
        """For each class, the keys whose mask holds it."""
        masks = {key: mask for key, mask in masks.items() if mask.any()}

        def keys(_: bool, *held: bool) -> list[Any]:
            return [key for key, holds in zip(masks, held, strict=True) if holds]

        return by_pattern([self.nobody, *masks.values()], keys)

    def _rules(self) -> dict[str, Mask]:
        evaluation = self.evaluation
        taken = zip(self.method.rules, evaluation.taken[GRADE], strict=True)
        return {
            "unknown_category": self.missing["category"],
            "unknown_inception": self.missing["inception"],
            **{name: mask & evaluation.rateable for name, mask in taken},
            **evaluation.floored,
            LOOKS_GRADED: evaluation.looks_graded,
            "held": evaluation.held,
            NEAR_EDGE: evaluation.near_edge,
        }

    def _readings(self, rules: Mapping[str, Mask]) -> dict[str, Mask]:
        cited: dict[str, Mask] = defaultdict(self.nobody.copy)
        for path, readings in self.method.reading_uses():
            name = str(path[min(1, len(path) - 1)])
            mask = rules[name] if path[0] in ("rules", "floors") else self.used[name]
            if len(path) > 2 and mask.any():
                mask = mask & self.evaluation.taken[name][int(path[-1])]
            for reading in readings:
                cited[reading] |= mask
        return {name: cited.get(name, self.evaluation.rateable) for name in self.method.readings}

    def _warnings(self) -> dict[str, Mask]:
        inputs, lenient = self.inputs, self.grade.high <= LENIENT_GRADE
        warnings = {
            "low_grade_volatile": lenient
            & (rounded(inputs["volatility_12m"]) > LENIENT_VOLATILITY),
            "low_grade_stock_cap": lenient & (rounded(inputs["stock_max"]) > LENIENT_STOCK_CAP),
        }
        year_ago = add_months(inputs.as_of, -12).isoformat()
        for name in OUTSIDE_GRADES:
            if name in inputs.columns and (basis := inputs.columns[name].basis) is not None:
                old = np.array([bool(one) and one["dated"] < year_ago for one in basis])
                warnings[f"old_{name}"] = self.used[name] & old
        if PAST_CALENDAR in inputs.columns:
            warnings[PAST_CALENDAR] = self.evaluation.everyone
        return warnings

    def _finding(self) -> np.ndarray:
        finding = np.full(len(self.inputs), None)
        for name, measure in self.method.measures.items():
            if isinstance(measure, EquityLike):
                used = self.used[name] & self.rated
                finding[used & (self.inputs[name] == 1)] = "equity"
                finding[used & (self.inputs[name] == 0)] = "bond"
        return finding

    def _inputs(self) -> dict[str, np.ndarray]:
        return {
            name: per_choice(name, column.values, {key: key for key in CHOICES[name]}, None)
            if name in CHOICES
            else column.values
            if column.values.dtype == object
            else _numbers(column.values)
            for name, column in self.inputs.columns.items()
        }

    def _peers(self) -> dict[str, np.ndarray]:
        columns = {}
        for name, standing in self.evaluation.peers.items():
            ends = (
                rounded(end, STORED_DECIMALS) for end in (standing.span.low, standing.span.high)
            )
            cells = np.column_stack([_numbers(one) for one in (*ends, standing.size)])
            columns[name] = objects(cells.tolist())
        return columns

    def _values(self) -> dict[str, np.ndarray]:
        """What was worked out on the way. A known measure is among the inputs already."""
        evaluation, columns = self.evaluation, {}
        for name, value in self.method.named.items():
            if name in evaluation.given and (value.bands or name not in self.method.factors):
                mask = self.used[name]
                if value.measure:
                    mask = mask & np.isnan(self.inputs[name])
                columns[name] = _ranges(evaluation.given[name], mask)
        return columns

    def _cases(self) -> np.ndarray:
        masks = {
            (name, position): mask & self.used[name]
            for name, taken in self.evaluation.taken.items()
            for position, mask in enumerate(taken)
            if name != GRADE and len(taken) > 1
        }

        def branches(_: bool, *held: bool) -> dict[str, list[int]]:
            cases = defaultdict(list)
            for (name, position), holds in zip(masks, held, strict=True):
                if holds:
                    cases[name].append(position)
            return dict(cases)

        return by_pattern([self.nobody, *masks.values()], branches)

    def columns(self) -> dict[str, Any]:
        evaluation, method, inputs = self.evaluation, self.method, self.inputs
        size, rules = len(inputs), self._rules()
        score = evaluation.spans.get(SCORE, self.grade)
        points = {
            name: _ranges(evaluation.spans[name], self.used[name] & self.used[SCORE] & self.rated)
            for name in method.factors
            if name in evaluation.spans
        }
        bases = {name: one.basis for name, one in inputs.columns.items() if one.basis is not None}
        return {
            "format": [FORMAT] * size,
            "code": inputs.codes,
            "name": inputs.names,
            "as_of": [inputs.as_of.isoformat()] * size,
            "grade": grade_names(self.grade.high),
            "grade_low": grade_names(self.grade.low),
            "sub_grade": grade_names(evaluation.grade.high) if method.sub_grades else [None] * size,
            "computed_grade": grade_names(np.floor(evaluation.computed.high)),
            "status": objects(["rated", "provisional", "unrated"])[
                self.grade.open + 2 * ~self.rated
            ],
            "score": np.where(self.scored, rounded(score.high) + 0.0, np.array(None)),
            "score_low": np.where(self.scored, rounded(score.low) + 0.0, np.array(None)),
            "rules": self._lists(rules),
            "missing": self._lists(self.missing),
            "readings": self._lists(self._readings(rules)),
            "warnings": self._lists(self._warnings()),
            "assumed": self._lists(self._assumed()),
            "finding": self._finding(),
            "points": _mappings(points, size),
            "values": _mappings(self._values(), size),
            "cases": self._cases(),
            "inputs": _mappings(self._inputs(), size, sparse=False),
            "basis": _mappings(bases, size),
            "peers": _mappings(self._peers(), size, sparse=False),
            "cautions": inputs.cautions,
        }

    def _assumed(self) -> dict[str, Mask]:
        """The facts that the grade used and that were taken from the category."""
        return {
            name: self.used[name]
            & np.array([bool(one and "assumed" in one) for one in column.basis])
            for name, column in self.inputs.columns.items()
            if name in FACTS and column.basis is not None and self.used[name].any()
        }


def grade_name(number: float) -> str | None:
    """3 is R3, and 3.2 is R3-2."""
    return None if np.isnan(number) else "R" + f"{number:g}".replace(".", "-")


def grade_names(numbers: np.ndarray) -> np.ndarray:
    return by_pattern([numbers], grade_name)
