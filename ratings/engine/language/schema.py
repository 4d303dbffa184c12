"""A whole method file."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ratings.engine.language.conditions import ALWAYS, Condition
from ratings.engine.language.declared import Input
from ratings.engine.language.formulas import Formula
from ratings.engine.language.measures import KnownMeasure, one_of
from ratings.engine.language.steadiness import Lowering, SubGrading
from ratings.engine.language.text import Fault, Part, Path, Text, both
from ratings.engine.language.values import (
    AnyFormula,
    BandTable,
    Factor,
    Name,
    Value,
    When,
    check_branches,
)
from ratings.engine.language.vocabulary import (
    ALWAYS_READ,
    FACTS,
    GRADE,
    GRADE_LABELS,
    SCORE,
    SCORE_GRADE,
    Quantity,
)

Labels = dict[Annotated[str, one_of(GRADE_LABELS)], Text]


def _method_id(text: str) -> str:
    if not text or text[0] == "-" or text.strip("abcdefghijklmnopqrstuvwxyz0123456789-_"):
        raise Fault(
            "id 只能含小写字母、数字、- 和 _", "an id is lower-case letters, digits, - and _"
        )
    return text


@dataclass(frozen=True)
class Shape:
    """What a name can be: `given` before its bands, and `result` after them."""

    given: Quantity
    result: Quantity


class Source(Part):
    publisher: Text
    title: Text
    date: str = Field("", max_length=40)


class Schedule(Part):
    every: Literal["year", "quarter", "month"] = "year"
    new_fund_days: int = Field(0, ge=0, le=90)

    @property
    def months(self) -> int:
        return {"year": 12, "quarter": 3, "month": 1}[self.every]


class Group(Part):
    """A condition with a name, to test like a flag."""

    title: Text
    when: When
    readings: tuple[Name, ...] = ()


class Note(Part):
    title: Text
    when: When = ALWAYS


class Score(Part):
    title: Text = both("风险得分", "Risk score")
    scale: float = Field(1, gt=0, le=10_000)
    weight_sets: dict[Name, Note] = Field({}, max_length=10)
    adjustments: bool = False
    shown_when: When = ALWAYS
    readings: tuple[Name, ...] = ()


class Rule(Part):
    title: Text
    when: When = ALWAYS
    grade: AnyFormula
    labels: Labels = {}
    readings: tuple[Name, ...] = ()


_BY_SCORE = Rule.model_construct(
    title=both("按得分所在区间定级", "Graded by the band of its score"),
    grade=Formula("name", SCORE_GRADE),
)


class Method(Part):
    id: Annotated[str, Field(max_length=40), AfterValidator(_method_id)]
    title: Text
    summary: Text | None = None
    source: Source | None = None
    schedule: Schedule = Schedule.model_construct()
    labels: Labels = {}
    sub_grades: int | None = Field(None, ge=2, le=9)
    readings: dict[Name, Text] = Field({}, max_length=100)
    inputs: dict[Name, Input] = Field({}, max_length=40)
    groups: dict[Name, Group] = Field({}, max_length=40)
    values: dict[Name, Value] = Field({}, max_length=80)
    factors: dict[Name, Factor] = Field({}, max_length=40)
    score: Score = Score.model_construct()
    grades: BandTable | None = None
    rules: dict[Name, Rule] = Field({"by_score": _BY_SCORE}, min_length=1, max_length=40)
    floors: dict[Name, Rule] = Field({}, max_length=40)
    sub_grading: SubGrading | None = None
    lowering: Lowering | None = None
    overrides: tuple[Note, ...] = Field((), max_length=20)

    @model_validator(mode="after")
    def _no_gap_in_branches(self) -> Self:
        check_branches([(("rules", name), rule.when) for name, rule in self.rules.items()])
        sets = self.score.weight_sets.items()
        check_branches([((SCORE, "weight_sets", name), note.when) for name, note in sets])
        return self

    @cached_property
    def shapes(self) -> dict[str, Shape]:
        """The unit and bounds of every name, filled in as the method is checked."""
        return {}

    @cached_property
    def named(self) -> dict[str, Value]:
        return {**self.values, **self.factors}

    @cached_property
    def weight_sets(self) -> dict[str, Condition]:
        return {name: note.when for name, note in self.score.weight_sets.items()} or {"": ALWAYS}

    @property
    def weighted(self) -> bool:
        return any(factor.weight is not None for factor in self.factors.values())

    def path(self, name: str) -> Path:
        for section in ("groups", "values", "factors"):
            if name in getattr(self, section):
                return section, name
        return {SCORE_GRADE: ("grades",), GRADE: ("rules",)}.get(name, (name,))

    def expressions(self) -> Iterator[tuple[str, Path, Formula | Condition]]:
        """Every formula and condition, with its place and the name that it helps to define."""
        for name, group in self.groups.items():
            yield name, ("groups", name, "when"), group.when
        for name, value in self.named.items():
            for path, expression in value.expressions():
                yield name, (*self.path(name), *path), expression
        for name, when in self.weight_sets.items() if self.factors else ():
            yield SCORE, (SCORE, "weight_sets", name, "when"), when
            for key, factor in self.factors.items():
                if factor.weight_in(name):
                    yield SCORE, ("factors", key), Formula("name", key)
        if self.grades:
            yield SCORE_GRADE, ("grades",), Formula("name", SCORE)
        for section, rules in (("rules", self.rules), ("floors", self.floors)):
            for name, rule in rules.items():
                yield GRADE, (section, name, "when"), rule.when
                yield GRADE, (section, name, "grade"), rule.grade
        yield "", (SCORE, "shown_when"), self.score.shown_when
        if self.sub_grading:
            yield "", ("sub_grading", "by"), Formula("name", self.sub_grading.by)
        for name in self.lowering.margins if self.lowering else ():
            yield "", ("lowering", "margins", name), Formula("name", name)
        for position, note in enumerate(self.overrides):
            yield "", ("overrides", position, "when"), note.when

    @cached_property
    def uses(self) -> dict[str, list[str]]:
        """The names that each name is defined by. Under "" are those used beside the grade."""
        uses: dict[str, list[str]] = {name: [] for name in self.named}
        for owner, _, expression in self.expressions():
            uses.setdefault(owner, []).extend(expression.names)
        return {owner: list(dict.fromkeys(names)) for owner, names in uses.items()}

    def reach(self, *names: str) -> set[str]:
        """These names and all that they rest on."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self.uses.get(name, ())
        return found

    @cached_property
    def order(self) -> list[str]:
        """The names in use, each after those that it is defined by."""
        needed = self.reach(GRADE, *self.uses[""], *([SCORE] if self.factors else []))
        return [name for name in TopologicalSorter(self.uses).static_order() if name in needed]

    @cached_property
    def measures(self) -> dict[str, KnownMeasure]:
        named = self.named.items()
        return {
            name: value.measure for name, value in named if value.measure and name in self.order
        }

    @cached_property
    def facts(self) -> list[str]:
        """The facts that it reads, and those that the engine's own warnings and checks need."""
        return [name for name in FACTS if name in ALWAYS_READ or name in self.order]

    @cached_property
    def inputs_read(self) -> dict[str, Input]:
        """Those of its own inputs that it uses."""
        return {name: one for name, one in self.inputs.items() if name in self.order}

    @cached_property
    def compares(self) -> bool:
        """Whether one fund's grade can depend on the run's other funds."""
        return any(value.comparison for name, value in self.named.items() if name in self.order)

    def reading_uses(self) -> Iterator[tuple[Path, tuple[str, ...]]]:
        """Each place that cites readings. A reading cited nowhere applies to the whole method."""
        yield (SCORE,), self.score.readings
        for section in ("groups", "values", "factors", "rules", "floors"):
            for name, part in getattr(self, section).items():
                yield (section, name), part.readings
                for position, case in enumerate(getattr(part, "cases", ())):
                    yield (section, name, "cases", position), case.readings
