"""How far a measure is from the edge that would change the grade, all else as it is.

Ranks and peer means stay as the run found them, so a ranked method shows its distance in rank.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ratings.engine.evaluation import Evaluation
from ratings.engine.inputs import Inputs, Record
from ratings.engine.language.bands import Interval
from ratings.engine.language.conditions import Condition
from ratings.engine.language.schema import Method
from ratings.engine.language.shapes import type_of
from ratings.engine.language.spans import EDGE_DECIMALS
from ratings.engine.language.vocabulary import SCORE
from ratings.engine.telling.phrases import Phrases

NEAR = 0.1  # of the edge's own size
_NUDGE = 2 * 10.0**-EDGE_DECIMALS


@dataclass(frozen=True)
class Edge:
    """When the value `name` gets from `value` to `edge`, `grade` becomes `new_grade`."""

    code: str
    name: str
    value: float
    edge: float
    grade: str
    new_grade: str

    @property
    def raises(self) -> bool:
        return self.new_grade > self.grade

    @property
    def nearness(self) -> float:
        """The distance as a share of the edge, so that measures of any unit compare."""
        return abs(self.edge - self.value) / max(abs(self.edge), abs(self.value), _NUDGE)


@dataclass(frozen=True)
class EdgeWords:
    title: str
    value: str
    edge: str
    distance: str
    text: str


def edge_words(method: Method, edge: Edge, language: str) -> EdgeWords:
    say, unit = Phrases(method, language), method.shapes[edge.name].given.unit
    title, gap = say.title(edge.name), edge.edge - edge.value
    value, at, distance = (say.amount(one, unit) for one in (edge.value, edge.edge, abs(gap)))
    text = say(
        f"{title}现为 {value}，距 {at} 相差 {distance}；越过则为 {edge.new_grade}",
        f"{title} is {value}, {distance} from {at}, where the grade becomes {edge.new_grade}",
    )
    return EdgeWords(title, value, at, ("−" if gap < 0 else "+") + distance, text)


def grade_edges(method: Method, record: Record) -> list[Edge]:
    """For each measure of one class, the nearest edges to a higher grade and to a lower one."""
    search = _Search(method, Inputs.from_records([record]))
    continuous = _continuous(method)
    thresholds = {
        name: at
        for name, at in _thresholds(method).items()
        if name not in method.named or method.named[name].bands or name not in continuous
    }
    found = [edge for name, at in thresholds.items() for edge in search.across(name, at, np.inf)]
    # A measure that only feeds a formula has no edge of its own to try, so its edge is sought.
    tried = _passed_to(method, thresholds)
    for name in method.measures:
        if name in continuous and name not in tried:
            found += search.along(name)
    nearest: dict[tuple[str, bool], Edge] = {}
    for edge in sorted(found, key=lambda edge: edge.nearness):
        nearest.setdefault((edge.name, edge.raises), edge)
    return list(nearest.values())


def nearest_upgrades(method: Method, records: Sequence[Record], limit: int = 20) -> list[Edge]:
    """The funds of a run that the least change in one measure would raise, if within a tenth."""
    funds = [
        record
        for record in records
        if record["grade"] not in (None, "R5")
        and (record["inputs"]["main_class"] or record["inputs"]["role"] != "ordinary")
    ]
    if not funds:
        return []
    search = _Search(method, Inputs.from_records(funds))
    continuous = _continuous(method)
    nearest: dict[str, Edge] = {}
    found = [
        edge
        for name, at in _thresholds(method).items()
        if name in continuous
        for edge in search.across(name, at, NEAR)
        if edge.raises and edge.edge != 0
    ]
    for edge in sorted(found, key=lambda edge: (edge.nearness, edge.code)):
        nearest.setdefault(edge.code, edge)
    return list(nearest.values())[:limit]


def _passed_to(method: Method, names: Iterable[str]) -> set[str]:
    """These values, and those that they take over unchanged."""
    found = set(names)
    for name in method.order[::-1]:
        if name in found and name in method.named:
            found |= {one.text for _, one in method.named[name].results() if one.kind == "name"}
    return found


def _continuous(method: Method) -> set[str]:
    """The values that can move by a little: a count cannot, nor a sum of banded points."""
    found, unbanded = set(), set[str]()
    for name in method.order:
        value = method.named.get(name)
        if not (value or name == SCORE):
            continue
        given = method.shapes[name].given
        sources = (
            [one for _, result in value.results() for one in result.names]
            if value
            else method.uses[name]
        )
        measured = value and (value.measure or value.comparison)
        if (
            not given.whole
            and type_of(given.unit) == "number"
            and (measured or unbanded & set(sources))
        ):
            found.add(name)
            if not (value and value.bands):
                unbanded.add(name)
    return found


def _thresholds(method: Method) -> dict[str, np.ndarray]:
    """The numbers that bands and conditions compare each measured value with."""
    intervals: dict[str, list[Interval]] = defaultdict(list)
    for name, bands in [(SCORE, method.grades), *((n, v.bands) for n, v in method.named.items())]:
        intervals[name] += [band.interval for band in bands.rows] if bands else []
    for _, _, expression in method.expressions():
        for test in expression.tests() if isinstance(expression, Condition) else ():
            banded = test.name in method.named and method.named[test.name].bands
            if test.interval and not banded and not test.interval.of_grades:
                intervals[test.name].append(test.interval)
    ends = {
        name: np.unique([(one.low, one.high) for one in listed])
        for name, listed in intervals.items()
        if listed and name in method.order and method.reach(name) & method.measures.keys()
    }
    return {name: at[np.isfinite(at)] for name, at in ends.items()}


class _Search:
    def __init__(self, method: Method, inputs: Inputs) -> None:
        self.method, self.inputs = method, inputs
        self.now = Evaluation(method, inputs)

    def _changes(self, name: str, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Each row's grade with this value, or NaN if it is no different.

        A fall is one in the computed grade: the published one may wait before it follows.
        """
        then = Evaluation(self.method, self.inputs.take(rows), {name: values})
        final, computed = np.floor(then.grade.high), np.floor(then.computed.high)
        rises = final > np.floor(self.now.grade.high[rows])
        falls = computed < np.floor(self.now.computed.high[rows])
        return np.select([rises, falls], [final, computed], np.nan)

    def _edge(self, name: str, row: int, at: float, grade: float) -> Edge:
        value, now = self.now.given[name].high[row], self.now.grade.high[row]
        return Edge(
            self.inputs.codes[row], name, float(value), float(at), f"R{int(now)}", f"R{int(grade)}"
        )

    def across(self, name: str, thresholds: np.ndarray, within: float) -> Iterator[Edge]:
        """Try each known value at, and just either side of, each threshold that is near enough."""
        span, given = self.now.given[name], self.method.shapes[name].given
        nudge = 1 if given.whole else _NUDGE * np.maximum(np.abs(thresholds) / 1e4, 1)
        tries = np.concatenate([thresholds - nudge, thresholds, thresholds + nudge])
        marks = tries if given.whole else np.tile(thresholds, 3)
        distance = np.abs(tries - span.high[:, None])
        # A score is worth a distance even from the high end of its range: that is the score shown.
        known = ~self.now.grade.void & ((span.low == span.high) | (name == SCORE))
        near = distance <= within * np.maximum(np.abs(marks), _NUDGE)
        rows, columns = np.nonzero(
            near & known[:, None] & (tries >= given.low) & (tries <= given.high)
        )
        if not len(rows):
            return
        grades = self._changes(name, rows, tries[columns])
        changed = np.flatnonzero(~np.isnan(grades))
        changed = changed[np.argsort(distance[rows, columns][changed], kind="stable")]
        sides = rows * 2 + (tries[columns] > span.high[rows])
        for one in changed[np.unique(sides[changed], return_index=True)[1]]:
            yield self._edge(name, rows[one], marks[columns[one]], grades[one])

    def along(self, name: str) -> Iterator[Edge]:
        """Walk the only row's value outward each way, then close in on the first change."""
        value, given = self.inputs[name][0], self.method.shapes[name].given
        for sign in (1, -1) if np.isfinite(value) else ():
            steps = np.append(0, np.geomspace(1e-5, 10, 400)) * max(abs(value), 0.1)
            tries, grade = np.clip(value + sign * steps, given.low, given.high), np.nan
            for _ in range(3):
                grades = self._changes(name, np.zeros(len(tries), int), tries)
                if not (first := np.argmax(~np.isnan(grades))):
                    break
                tries, grade = np.linspace(tries[first - 1], tries[first], 200), grades[first]
            if not np.isnan(grade):
                yield self._edge(name, 0, tries[-1], grade)
