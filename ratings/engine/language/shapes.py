"""Work out each name's unit and bounds before any fund is seen, refusing wrong types and gaps."""

from collections.abc import Iterable
from dataclasses import replace
from graphlib import TopologicalSorter
from math import inf, isfinite

import numpy as np

from ratings.engine.language.bands import Bands, Interval
from ratings.engine.language.conditions import Condition
from ratings.engine.language.formulas import Formula, literal
from ratings.engine.language.schema import Method, Shape
from ratings.engine.language.spans import Span
from ratings.engine.language.text import Fault, Path, Text, both
from ratings.engine.language.values import Value
from ratings.engine.language.vocabulary import FACTS, GRADE, SCORE, SCORE_GRADE, Quantity, Unit

_TYPES = {
    "number": both("数字", "a number"),
    "grade": both("等级", "a grade"),
    "flag": both("是/否", "true or false"),
    "choice": both("类别", "a choice"),
}


def type_of(unit: Unit) -> str:
    return unit if unit in _TYPES else "number"


def infer_shapes(method: Method) -> list[Fault]:
    """Fill in `method.shapes`. What rests on a faulty name is not looked at."""
    inference = _Inference(method)
    found = []
    for name in TopologicalSorter(method.uses).static_order():
        given = name in FACTS or name in method.inputs
        if not given and all(used in method.shapes for used in method.uses[name]):
            try:
                inference.check(name)
            except Fault as fault:
                found.append(fault)
    return found


def _expect(wanted: str, found: str | None, at: Path) -> None:
    if found not in (wanted, None):
        want, got = _TYPES[wanted], _TYPES[str(found)]
        raise Fault(
            f"类型不符：应为{want.zh}，却是{got.zh}", f"{want.en} is expected, not {got.en}", at
        )


def _check_percent_signs(unit: Unit, numbers: Iterable[str], at: Path) -> None:
    """30 for 30% leaves no gap, and would quietly put every fund in the lowest band."""
    for text in numbers if unit == "percent" else ():
        if (value := literal(text)) > 1:
            raise Fault(
                f"{text} 即 {value * 100:g}%，是否想写 {text}%？大于 1 的比例须带 %",
                f"{text} is {value * 100:g}%; did you mean {text}%? A share over 1 needs a % sign",
                at,
            )


def _ends_within(interval: Interval, quantity: Quantity) -> bool:
    return any(
        quantity.low <= end <= quantity.high
        for end in (interval.low, interval.high)
        if isfinite(end)
    )


class _Inference:
    def __init__(self, method: Method) -> None:
        self.method = method
        self.shapes = method.shapes
        self.shapes.update({name: Shape(fact, fact) for name, fact in FACTS.items()})
        for name, declared in method.inputs.items():
            self.shapes[name] = Shape(declared.quantity, declared.quantity)
        self.expressions = list(method.expressions())

    def check(self, name: str) -> None:
        method = self.method
        for owner, path, expression in self.expressions:
            if owner == name and isinstance(expression, Condition):
                self.condition(expression, path)
            elif owner == name == GRADE and isinstance(expression, Formula):
                _expect("grade", self.type(expression, path), path)
            elif owner == name == "" and isinstance(expression, Formula):
                _expect("number", self.type(expression, path), path)
        if name == "" and (grading := method.sub_grading):
            for grade, edges in grading.edges.items():
                bare = (edge.text for edge in edges if "%" not in edge.text)
                unit = self.shapes[grading.by].result.unit
                _check_percent_signs(unit, bare, ("sub_grading", "edges", grade))
        if name in method.groups:
            flag = Quantity(method.groups[name].title, "flag", 0, 1)
            self.shapes[name] = Shape(flag, flag)
        elif name in method.named:
            self.shapes[name] = self.value(name, method.named[name])
        elif name == SCORE:
            self.shapes[name] = Shape(self.score(), self.score())
        elif name == SCORE_GRADE and method.grades:
            title = both("得分对应的等级", "Grade of the score")
            score = replace(self.shapes[SCORE].result, title=title)
            self.shapes[name] = Shape(
                score, self.banded(score, method.grades, "grade", ("grades",))
            )

    def condition(self, condition: Condition, path: Path) -> None:
        for test in condition.tests():
            found, at = type_of(self.shapes[test.name].result.unit), (*path, *test.at)
            if test.interval:
                _expect(found, "grade" if test.interval.of_grades else "number", at)
                self.scale(test.name, test.interval, at)
            elif test.choices:
                _expect(found, "choice", at)
            elif test.state in ("true", "false"):
                _expect(found, "flag", at)

    def scale(self, name: str, interval: Interval, at: Path) -> None:
        """Refuse a test that was written for another scale than the name's."""
        result, value = self.shapes[name].result, self.method.named.get(name)
        _check_percent_signs(result.unit, interval.bare_ends, at)
        if value and value.points and not _ends_within(interval, result):
            points = f"{result.low:g}", f"{result.high:g}"
            raise Fault(
                f"“{name}”指其分值（{points[0]} 至 {points[1]}）；"
                "要比较指标本身，请另设一个不带 points 的值",
                f"'{name}' stands for its points, {points[0]} to {points[1]}; "
                "to test what they are given for, name that as a value with no 'points'",
                at,
            )

    def type(self, formula: Formula, at: Path) -> str | None:
        """None for `none` and `unknown`, which fit anywhere."""
        if formula.kind in ("number", "grade"):
            return formula.kind
        if formula.kind == "name":
            found = type_of(self.shapes[formula.text].result.unit)
            _expect("grade" if found == "grade" else "number", found, at)
            return found
        if formula.kind in ("min", "max", "between", "()", "none", "unknown"):
            return self.common_type((at, part) for part in formula.parts)
        for part in formula.parts:
            _expect("number", self.type(part, at), at)
        return "number"

    def common_type(self, formulas: Iterable[tuple[Path, Formula]]) -> str | None:
        common = None
        for at, formula in formulas:
            found = self.type(formula, at)
            if common:
                _expect(common, found, at)
            common = common or found
        return common

    def bounds(self, formulas: Iterable[Formula]) -> tuple[float, float]:
        def read(name: str) -> Span:
            result = self.shapes[name].result
            return Span(np.float64(result.low), np.float64(result.high))

        spans = [span for formula in formulas if not (span := formula.span(read)).void]
        lows, highs = [float(span.low) for span in spans], [float(span.high) for span in spans]
        return min(lows, default=0), max(highs, default=0)

    def value(self, name: str, value: Value) -> Shape:
        path = self.method.path(name)
        given = replace(self.source(value, path), title=value.title)
        kind = type_of(given.unit)
        if value.unit:
            _expect("number", kind, (*path, "unit"))
            given = replace(given, unit=value.unit)
        if value.missing:
            at = (*path, "missing")
            _expect(kind, self.common_type((at, end) for end in value.missing), at)
            ends = (end.text for end in value.missing if end.kind == "number")
            _check_percent_signs(given.unit, (end for end in ends if "%" not in end), at)
            low, high = self.bounds(value.missing)
            given = replace(given, low=min(given.low, low), high=max(given.high, high))
        result = given
        if value.bands:
            key, gives = ("points", "number") if value.points else ("grades", "grade")
            result = self.banded(given, value.bands, gives, (*path, key))
        if name in self.method.factors:
            _expect("number", type_of(result.unit), path)
            if not (isfinite(result.low) and isfinite(result.high)):
                raise Fault(
                    "因素的分值须有上下限：请加 points 区间表，或用 min、max 限定",
                    "a factor's points need a lowest and a highest: "
                    "give it 'points' bands, or limit it with min and max",
                    path,
                )
        return Shape(given, result)

    def source(self, value: Value, path: Path) -> Quantity:
        if value.measure:
            return value.measure.quantity
        if comparison := value.comparison:
            of = self.shapes[comparison.of].result
            _expect("number", type_of(of.unit), (*path, value.source, "of"))
            if value.peer_mean:
                return replace(of, whole=False)
            return Quantity(value.title, "percent", 0, 1)
        formulas = [formula for _, formula in value.results()]
        kind = self.common_type(((*path, *at), formula) for at, formula in value.results())
        low, high = self.bounds(formulas)
        if kind == "grade":
            return Quantity(value.title, "grade", max(low, 1), min(high, 5.9))
        # A value that only passes others on keeps their unit.
        passed = [self.shapes[one.text].result for one in formulas if one.kind == "name"]
        units = {quantity.unit for quantity in passed}
        whole = len(passed) == len(formulas) and all(quantity.whole for quantity in passed)
        return Quantity(value.title, units.pop() if len(units) == 1 else "number", low, high, whole)

    def banded(self, given: Quantity, bands: Bands, gives: str, path: Path) -> Quantity:
        _expect("number", type_of(given.unit), path)
        for band in bands.rows:
            at = (*path, band.key)
            _expect("number", "grade" if band.interval.of_grades else "number", at)
            _expect(gives, self.type(band.result, at), at)
            _check_percent_signs(given.unit, band.interval.bare_ends, at)
        try:
            bands.check_cover(given.low, given.high, given.whole)
        except Fault as fault:
            raise fault.below(*path) from None
        first, last = bands.position(np.array([given.low, given.high]))
        if first == last and bands.rows[1:] and given.low < given.high:
            least, most, only = f"{given.low:g}", f"{given.high:g}", bands.rows[first]
            raise Fault(
                f"取值范围 {least} 至 {most} 全部落在 {only.interval.text}，其余区间永不适用",
                f"every value, {least} to {most}, is in {only.interval.text}: "
                "the other bands would never apply",
                (*path, only.key),
            )
        low, high = self.bounds(band.result for band in bands.rows)
        return Quantity(given.title, "grade" if gives == "grade" else "number", low, high)

    def score(self) -> Quantity:
        method = self.method
        title: Text = method.score.title
        if method.score.adjustments:
            return Quantity(title, "number", -inf, inf)
        totals = []
        for weight_set in method.weight_sets:
            total = np.zeros(2)
            for name, factor in method.factors.items():
                if weight := factor.weight_in(weight_set):
                    points = self.shapes[name].result
                    total += weight * method.score.scale * np.array([points.low, points.high])
            totals += total.tolist()
        return Quantity(title, "number", min(totals), max(totals))
