"""The parts of a method that keep a grade steady: sub-grades that move without it, and the terms
on which a published grade falls."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from ratings.engine.language.formulas import Formula, parse_constant
from ratings.engine.language.measures import Months, one_of
from ratings.engine.language.spans import Span, rounded
from ratings.engine.language.text import Fault, Part
from ratings.engine.language.values import Name
from ratings.engine.language.vocabulary import GRADE_LABELS

Constant = Annotated[Formula, PlainValidator(parse_constant)]


class SubGrading(Part):
    """Within each grade, a fund goes up one step for each of the `edges` that `by` has reached."""

    by: Name
    edges: dict[Annotated[str, one_of(GRADE_LABELS)], tuple[Constant, ...]]

    @model_validator(mode="after")
    def _rising_numbers_for_every_grade(self) -> Self:
        for grade in GRADE_LABELS:
            if grade not in self.edges:
                raise Fault(f"缺少 {grade} 的分档界限", f"{grade} has no edges", ("edges",))
            if any(edge.kind != "number" for edge in self.edges[grade]) or any(
                low >= high for low, high in pairwise(self.numbers(grade))
            ):
                raise Fault(
                    "分档界限应为从小到大的数字",
                    "the edges must be numbers, each above the last",
                    ("edges", grade),
                )
        return self

    def numbers(self, grade: str) -> list[float]:
        return [edge.constant for edge in self.edges[grade]]

    def place(self, grade: Span, value: Span) -> Span:
        """The same grades, each on its step. A value that has no rule may be on any."""
        low, high = (
            np.where(value.void, -np.inf, value.low),
            np.where(value.void, np.inf, value.high),
        )
        return Span(self._stepped(grade.low, low), self._stepped(grade.high, high))

    def _stepped(self, grades: np.ndarray, values: np.ndarray) -> np.ndarray:
        whole = np.floor(grades)
        steps = np.ones(len(whole))
        for number, name in enumerate(GRADE_LABELS, start=1):
            reached = np.searchsorted(rounded(self.numbers(name)), rounded(values), side="right")
            steps += np.where(whole == number, reached, 0)
        # A floor that names a step, such as R3-2, still holds.
        return rounded(np.maximum(whole + steps / 10, grades))


def _margin(source: object) -> float:
    formula = parse_constant(source)
    if formula.kind != "number" or not 0 < formula.constant < 1:
        raise Fault("余量应大于 0 且小于 100%", "a margin must be over 0 and under 100%")
    return formula.constant


class Lowering(Part):
    """A published grade falls only as far as is also computed `after_months` earlier, and as is
    computed now with each value in `margins` higher by that share."""

    after_months: Months
    margins: dict[Name, Annotated[float, PlainValidator(_margin)]] = Field({}, max_length=20)
