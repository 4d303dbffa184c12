"""The second stage: a method worked on whole columns of inputs, at both ends of every range.

Each step notes which names it used for which classes. Following those notes back from the grade
gives what a class's grade rests on, and which missing inputs keep it open.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ratings.engine.inputs import Inputs, per_choice
from ratings.engine.language.conditions import Condition, Test
from ratings.engine.language.formulas import Formula
from ratings.engine.language.schema import Method
from ratings.engine.language.spans import NONE, Span, rounded
from ratings.engine.language.values import Lookup, Value
from ratings.engine.language.vocabulary import (
    ADJUSTMENT,
    BETWEEN,
    CHOICES,
    EARLIER,
    EARLIER_LOW,
    FACTS,
    GRADE,
    IN_ROLE,
    IN_ROLE_LOW,
    PUBLISHED,
    SCORE,
    SCORE_GRADE,
)
from ratings.engine.peers import standing

Mask = np.ndarray
Branch = tuple[Condition, Callable[[Mask], Span]]


@dataclass(frozen=True)
class Link:
    """A step used `name` for the classes in `used`; for those in `doubt`, its range mattered."""

    name: str
    used: Mask
    doubt: Mask


class Evaluation:
    def __init__(
        self,
        method: Method,
        inputs: Inputs,
        pinned: Mapping[str, Any] | None = None,
        margins: Mapping[str, float] | None = None,
    ) -> None:
        """`pinned` replaces named values, before their bands, to ask what another would give.
        `margins` raises them by a share, to ask for the grade with no lowering rule."""
        self.margins = margins or {}
        self.method, self.inputs, self.pinned = method, inputs, pinned or {}
        self.everyone = np.ones(len(inputs), bool)
        self.rateable = ~np.isnan(inputs["category"]) & ~np.isnan(inputs["age_months"])
        self.given: dict[str, Span] = {}  # before bands
        self.spans: dict[str, Span] = {}
        self.links: dict[str, list[Link]] = defaultdict(list)
        self.taken: dict[str, list[Mask]] = {}  # for each branch, the classes that may take it
        self.floored: dict[str, Mask] = {}
        self.peers = dict(inputs.peers)
        with np.errstate(all="ignore"):
            for name in method.order:
                self._define(name)
        self.computed, self.looks_graded, self.role_matters = self._either_role(self.spans[GRADE])
        self.grade, self.held = self._lowered(self.computed)
        self.with_margins = self._with_margins()
        self.grade, self.near_edge = self._clear_of_edges(self.grade)
        if grading := method.sub_grading:
            self.grade = grading.place(self.grade, self.spans[grading.by])

    def _define(self, name: str) -> None:
        method, bands = self.method, None
        if name in FACTS:
            span = self._input(name)
        elif name in method.inputs:
            span = self._declared(name)
        elif name in method.groups:
            span = self.truth(name, method.groups[name].when, self.everyone)
        elif name in method.named:
            span, bands = self._value(name, method.named[name]), method.named[name].bands
        elif name == SCORE:
            sets = method.weight_sets.items()
            span = self._choose(name, [(when, partial(self._score, key)) for key, when in sets])
        elif name == SCORE_GRADE:
            span, bands = self._formula(name, Formula("name", SCORE), self.everyone), method.grades
        else:
            span = self._grade()
        if name in self.pinned:
            span = Span.exactly(self.pinned[name]).where(~span.void, NONE)
        if share := self.margins.get(name):
            span = Span(*(end * (1 + share * np.sign(end)) for end in (span.low, span.high)))
        # A result too large for a float is unknown, like one divided by zero.
        low = np.where(span.low == np.inf, -np.inf, span.low) * self.everyone
        high = np.where(span.high == -np.inf, np.inf, span.high) * self.everyone
        self.given[name] = Span(low, high)
        self.spans[name] = bands.apply(self.given[name]) if bands else self.given[name]

    def _bounds(self, name: str) -> Span:
        quantity = self.method.shapes[name].given
        return Span(np.float64(quantity.low), np.float64(quantity.high))

    def _input(self, name: str) -> Span:
        values, basis = self.inputs[name], self.inputs.columns[name].basis
        span = self._bounds(name).where(np.isnan(values), Span(values, values))
        if basis is not None:
            for row in np.flatnonzero(np.isnan(values)).tolist():
                if basis[row] and BETWEEN in basis[row]:
                    span.low[row], span.high[row] = basis[row][BETWEEN]
        return span

    def _declared(self, name: str) -> Span:
        """A choice counts as its place among the choices."""
        if not (choices := self.method.inputs[name].choices):
            return self._input(name)
        places = {key: place for place, key in enumerate(choices)}
        values = np.array([places.get(key, np.nan) for key in self.inputs[name].tolist()], float)
        return self._bounds(name).where(np.isnan(values), Span(values, values))

    def _by_option(self, name: str, results: Mapping[str, float]) -> Span:
        """What a flag or choice of the method's own leads to; if missing, all that it could."""
        table = np.array([results[key] for key in self.method.inputs[name].options], float)
        span = self.spans[name]
        known = Span.exactly(table[span.low.astype(int)])
        return Span(table.min(), table.max()).where(span.open, known)

    def _formula(self, owner: str, formula: Formula, mask: Mask) -> Span:
        self.links[owner] += [Link(name, mask, mask) for name in formula.names]
        return formula.span(self.spans.__getitem__)

    def truth(self, owner: str, condition: Condition, mask: Mask) -> Span:
        """1 at the low end where the condition surely holds, 1 at the high end where it may."""
        links: list[Link] = []
        truth = self._truth(condition, mask, links)
        self.links[owner] += [
            Link(link.name, link.used, link.doubt & (truth.high == 1)) for link in links
        ]
        return truth

    def _truth(self, part: Condition | Test, mask: Mask, links: list[Link]) -> Span:
        if isinstance(part, Test):
            truth = self._test(part)
            doubt = truth.high == 1 if part.state == "missing" else truth.open
            links.append(Link(part.name, mask, mask & doubt))
            return truth
        if part.kind == "not":
            return Span.exactly(1) - self._truth(part.parts[0], mask, links)
        # Tests after the one that decides are not looked at, so they may be of what has no rule.
        decisive, join = (0, Span.least) if part.kind == "all" else (1, Span.greatest)
        truth = Span.exactly(self.everyone * (1 - decisive))
        for inner in part.parts:
            undecided = (truth.low != decisive) | (truth.high != decisive)
            truth = join(truth, self._truth(inner, mask & undecided, links)).where(undecided, truth)
        return truth

    def _test(self, test: Test) -> Span:
        if test.choices and (declared := self.method.inputs.get(test.name)):
            return self._by_option(test.name, {k: k in test.choices for k in declared.choices})
        if test.choices:
            chosen = dict.fromkeys(test.choices, 1)
            return Span.exactly(per_choice(test.name, self.inputs[test.name], chosen, 0))
        span = self.spans[test.name]
        if test.interval:
            return test.interval.holds(span)
        if test.state in ("true", "false"):
            return span if test.state == "true" else Span.exactly(1) - span
        states = {"none": span.void, "missing": span.open, "known": span.low == span.high}
        return Span.exactly(states[test.state])

    def _choose(self, owner: str, branches: Sequence[Branch]) -> Span:
        """The first branch that holds; where that is in doubt, the range of all that may."""
        result, left = Span(np.inf, -np.inf), self.everyone
        self.taken[owner] = []
        for when, outcome in branches:
            truth = self.truth(owner, when, left)
            taken = left & (truth.high == 1)
            result = result.hull(outcome(taken)).where(taken, result)
            result = NONE.where(left & truth.void, result)
            left = left & (truth.low == 0)
            self.taken[owner].append(taken)
        return result

    def _value(self, name: str, value: Value) -> Span:
        if value.measure:
            span = self._input(name)
        elif value.formula:
            span = self._formula(name, value.formula, self.everyone)
        elif value.lookup and (own := value.lookup.own):
            self.links[name].append(Link(own, self.everyone, self.everyone))
            rows = value.lookup.rows
            span = self._by_option(
                own, {k: row.result.constant for row in rows for k in row.choices}
            )
        elif value.lookup:
            span = self._lookup(value.lookup)
        elif value.cases:
            cases = [(case.when, partial(self._formula, name, case.then)) for case in value.cases]
            span = self._choose(name, cases)
        else:
            span = self._compared(name, value)
        if value.missing:
            gaps = span.open & self.everyone
            low, high = (self._formula(name, end, gaps) for end in value.missing)
            span = span.within(low.hull(high)).where(gaps, span)
        if self.method.shapes[name].given.unit == "grade":
            span = span.within(self._bounds(name))
        return span

    def _lookup(self, lookup: Lookup) -> Span:
        result = np.full(len(self.inputs), np.nan)
        for fact in CHOICES:
            rows = [row for row in lookup.rows if row.fact == fact]
            table = {choice: row.result.constant for row in rows for choice in row.choices}
            listed = per_choice(fact, self.inputs[fact], dict.fromkeys(table, True), False)
            result = np.where(listed, per_choice(fact, self.inputs[fact], table, np.nan), result)
        return Span.exactly(result)

    def _compared(self, name: str, value: Value) -> Span:
        assert value.comparison
        of = self.spans[value.comparison.of]
        # A peer mean is for classes outside its pool; a rank is for those inside.
        among = self.truth("" if value.peer_mean else name, value.comparison.among, self.everyone)
        if name not in self.peers:
            members = (among.low == 1) & (self.inputs["main_class"] == 1) & self.rateable
            self.peers[name] = standing(value, of, members, self.inputs["category"])
        span = self.peers[name].span
        span = span.within(self._bounds(name)).where(span.open, span)
        if value.peer_mean:
            return span
        inside = (among.high == 1) & ~of.void
        self.links[name].append(Link(value.comparison.of, inside, inside))
        return span.where(inside, NONE)

    def _score(self, weight_set: str, mask: Mask) -> Span:
        method, total = self.method, Span.exactly(0)
        for name, factor in method.factors.items():
            if weight := factor.weight_in(weight_set) * method.score.scale:
                points = self._formula(SCORE, Formula("name", name), mask)
                total += Span(weight * points.low, weight * points.high)
        if method.score.adjustments:
            total += Span.exactly(self.inputs[ADJUSTMENT])
        return total

    def _grade(self) -> Span:
        rules = self.method.rules.values()
        grade = self._choose(
            GRADE, [(one.when, partial(self._formula, GRADE, one.grade)) for one in rules]
        )
        ruled = grade = self._on_scale(grade.where(self.rateable, NONE))
        for name, floor in self.method.floors.items():
            truth = self.truth(GRADE, floor.when, ~ruled.void)
            applies = ~ruled.void & (truth.high == 1)
            level = self._on_scale(self._formula(GRADE, floor.grade, applies))
            applies &= ~level.void  # a floor of none is no floor
            least = Span(np.where(truth.low == 1, level.low, 1), level.high)
            self.floored[name] = applies & (least.high > ruled.low)
            grade = grade.greatest(least).where(applies, grade)
        return grade

    def _on_scale(self, grade: Span) -> Span:
        """Where there are sub-grades, a plain R3 is R3-1."""
        steps = self.method.sub_grades or 0
        grade = grade.within(Span(1, 5 + steps / 10))
        if not steps:
            return grade
        return Span(
            *(rounded(np.maximum(end, np.floor(end) + 0.1)) for end in (grade.low, grade.high))
        )

    def _either_role(self, own: Span) -> tuple[Span, Mask, Mask]:
        """Widen the grade of a class that looks like a graded share to take in that role's, or up
        to R5 where the method has none. Also say who looks so, and whose grade would differ."""
        column = self.inputs.columns.get(IN_ROLE)
        if column is None or column.basis is None:
            return own, ~self.everyone, ~self.everyone
        alike = column.basis.astype(bool) & ~own.void
        other = Span(self.inputs[IN_ROLE_LOW], column.values)
        other = self._on_scale(Span(own.low, np.float64(5))).where(other.void, other)
        differs = (np.floor(other.low) != np.floor(own.low)) | (
            np.floor(other.high) != np.floor(own.high)
        )
        return own.hull(other).where(alike, own), alike, alike & differs

    def _lowered(self, computed: Span) -> tuple[Span, Mask]:
        """A published grade falls only as far as was also computed on the earlier date.

        That grade has two ends as well, or publishing a provisional grade would settle it.
        """
        if EARLIER not in self.inputs.columns or self.margins:
            return computed, ~self.everyone
        return self._held_up(computed, Span(self.inputs[EARLIER_LOW], self.inputs[EARLIER]))

    def _with_margins(self) -> "Evaluation | None":
        """The method worked again with its margins added, if any published grade may fall."""
        lowering = self.method.lowering
        if self.margins or not (lowering and lowering.margins):
            return None
        if not (np.floor(self.grade.low) < self.inputs[PUBLISHED]).any():
            return None
        return Evaluation(self.method, self.inputs, self.pinned, lowering.margins)

    def _clear_of_edges(self, grade: Span) -> tuple[Span, Mask]:
        """Nor does it fall further than it would with the margins added."""
        if not self.with_margins:
            return grade, ~self.everyone
        other = self.with_margins.computed
        return self._held_up(grade, Span(np.floor(other.low), np.floor(other.high)))

    def _held_up(self, grade: Span, other: Span) -> tuple[Span, Mask]:
        """The grade, kept up to the lower of `other` and the published one; and whose it raised."""
        published = self.inputs[PUBLISHED]
        least = self._on_scale(Span(np.fmin(published, other.low), np.fmin(published, other.high)))
        held = ((least.low > grade.low) | (least.high > grade.high)) & ~np.isnan(published)
        return grade.greatest(least).where(held, grade), held
