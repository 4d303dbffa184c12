"""Intervals with open and closed ends, and tables of them."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, floor, inf
from typing import Any

import numpy as np

from ratings.engine.language.formulas import GRADE, NUMBER, Formula, literal, parse_constant, plain
from ratings.engine.language.spans import NONE, Span, rounded
from ratings.engine.language.text import Fault, brief

MAX_BANDS = 60
_END = rf"\s*(-?{NUMBER}|{GRADE}|[-+]?(?:∞|inf))\s*"
_BRACKETS = re.compile(rf"([\[(]){_END},{_END}([\])])")
_COMPARISON = re.compile(rf"(<=|>=|<|>|=|){_END}")


@dataclass(frozen=True)
class Interval:
    text: str
    low: float
    high: float
    has_low: bool
    has_high: bool

    @property
    def of_grades(self) -> bool:
        return "R" in self.text

    @property
    def bare_ends(self) -> list[str]:
        """The ends that are numbers with no % sign."""
        return [end for end in re.findall(NUMBER, self.text) if not end.endswith("%")]

    def reached_by(self, values: Any) -> Any:
        return values >= self.low if self.has_low or self.low == -inf else values > self.low

    def not_passed_by(self, values: Any) -> Any:
        return values <= self.high if self.has_high or self.high == inf else values < self.high

    def holds(self, span: Span) -> Span:
        """As a truth: 1 at the low end if it surely does, 1 at the high end if it may."""
        low, high = rounded(span.low), rounded(span.high)
        if self.of_grades and "-" not in self.text.replace("-∞", "").replace("-inf", ""):
            low, high = np.floor(low), np.floor(high)  # R3-2 is R3
        surely = self.reached_by(low) & self.not_passed_by(high)
        maybe = self.reached_by(high) & self.not_passed_by(low)
        return NONE.where(span.void, Span(surely, maybe))


def _end(text: str) -> float:
    if text.endswith(("∞", "inf")):
        return -inf if text.startswith("-") else inf
    return float(rounded(literal(text)))


def parse_interval(source: object) -> Interval:
    """`[0, 3%]`, `(40%, ∞)`, `>= 12` or a single value."""
    text = plain(source).replace("≤", "<=").replace("≥", ">=") if isinstance(source, str) else ""
    if found := _BRACKETS.fullmatch(text):
        ends = _end(found[2]), _end(found[3]), found[1] == "[", found[4] == "]"
    elif found := _COMPARISON.fullmatch(text):
        sign, edge = found[1], _end(found[2])
        ends = (
            -inf if "<" in sign else edge,
            inf if ">" in sign else edge,
            sign in (">=", "=", ""),
            sign in ("<=", "=", ""),
        )
    else:
        raise Fault(
            f"“{brief(source)}”不是区间；区间形如 [0, 3%]、(40%, ∞) 或 >= 12",
            f"'{brief(source)}' is not an interval, such as [0, 3%], (40%, ∞) or >= 12",
        )
    low, high, has_low, has_high = ends
    if low > high or (low == high and not (has_low and has_high and abs(low) < inf)):
        raise Fault(f"区间 {text} 是空的", f"the interval {text} is empty")
    return Interval(text.replace("<=", "≤").replace(">=", "≥"), *ends)


@dataclass(frozen=True)
class Band:
    key: str  # as the file has it
    interval: Interval
    result: Formula


@dataclass(frozen=True)
class Bands:
    """In rising order, without overlap."""

    rows: tuple[Band, ...]

    @cached_property
    def results(self) -> np.ndarray:
        return np.array([band.result.constant for band in self.rows])

    def position(self, values: Any) -> Any:
        """The band of each value. One in no band, which only odd data gives, takes the next up."""
        values = rounded(values)
        passed = np.zeros(np.shape(values), int)
        for band in self.rows[:-1]:
            passed += ~band.interval.not_passed_by(values)
        return passed

    def apply(self, span: Span) -> Span:
        first, last = self.position(span.low), self.position(span.high)
        count = len(self.rows)
        least, most = np.full((2, count, count), np.nan)
        for start in range(count):
            least[start, start:] = np.minimum.accumulate(self.results[start:])
            most[start, start:] = np.maximum.accumulate(self.results[start:])
        return NONE.where(span.void, Span(least[first, last], most[first, last]))

    def check_cover(self, low: float, high: float, whole: bool) -> None:
        """Refuse a gap anywhere from `low` to `high`."""
        start = Interval("", -inf, float(rounded(low)), False, False)
        end = Interval("", float(rounded(high)), inf, False, False)
        intervals = [start, *(band.interval for band in self.rows), end]
        for position, (before, after) in enumerate(pairwise(intervals)):
            if not _gap(before, after, whole):
                continue
            at = (self.rows[min(position, len(self.rows) - 1)].key,)
            if before is start:
                zh, en = f"低于 {after.text} 的值", f"values below {after.text}"
            elif after is end:
                zh, en = f"高于 {before.text} 的值", f"values above {before.text}"
            else:
                zh = f"{before.text} 与 {after.text} 之间的值"
                en = f"values between {before.text} and {after.text}"
            raise Fault(f"区间有缺口：{zh}没有归属", f"there is a gap: no band holds {en}", at)


def _gap(before: Interval, after: Interval, whole: bool) -> bool:
    low, high = before.high, after.low
    if low == inf or high == -inf:
        return False
    if whole and -inf < low and high < inf:
        first = floor(low) + 1 if before.has_high else ceil(low)
        return first < high or (first == high and not after.has_low)
    return low < high or (low == high and not before.has_high and not after.has_low)


def parse_bands(table: object) -> Bands:
    if not isinstance(table, dict) or not 0 < len(table) <= MAX_BANDS:
        raise Fault(
            f'此处应为 1 至 {MAX_BANDS} 个区间的表，如 {{"[0, 3%]": 1, "> 3%": 2}}',
            f'a table of 1 to {MAX_BANDS} bands is expected, such as {{"[0, 3%]": 1, "> 3%": 2}}',
        )
    rows = []
    for key, result in table.items():
        try:
            rows.append(Band(key, parse_interval(key), parse_constant(result)))
        except Fault as fault:
            raise fault.below(key) from None
    rows.sort(key=lambda band: (band.interval.low, not band.interval.has_low))
    for earlier, later in pairwise(rows):
        before, after = earlier.interval, later.interval
        touch = before.high == after.low and before.has_high and after.has_low
        if before.high > after.low or touch:
            raise Fault(
                f"区间 {before.text} 与 {after.text} 重叠",
                f"the bands {before.text} and {after.text} overlap",
                (later.key,),
            )
    return Bands(tuple(rows))
