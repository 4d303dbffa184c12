"""A questionnaire as validated data, and the class that a set of answers gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from investors.rules.products import ProductKind

Topic = Literal[
    "finances", "debts", "knowledge", "experience", "term", "kinds", "attitude", "loss", "capacity"
]
Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,39}$")]
Sentence = Annotated[str, Field(pattern=r"^[^\x00]+$")]
FOLDER = Path(__file__).with_name("questionnaires")


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Words(_Part):
    zh: Sentence
    en: Sentence


class Option(_Part):
    id: Name
    text: Words
    points: int = Field(ge=0, le=1000)
    lowest: bool = False  # this answer alone puts a person in the lowest category (指引 29)
    term_months: int | None = Field(None, ge=0, le=1200)
    kinds: tuple[ProductKind, ...] | None = None


class Question(_Part):
    id: Name
    topic: Topic
    text: Words
    options: tuple[Option, ...] = Field(min_length=2)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({option.id for option in self.options}) < len(self.options):
            raise ValueError(f"two options of {self.id} have one id")
        for option in self.options:
            if option.term_months is not None and self.topic != "term":
                raise ValueError(f"{self.id} sets term_months, but its topic is not term")
            if option.kinds is not None and self.topic != "kinds":
                raise ValueError(f"{self.id} sets kinds, but its topic is not kinds")
            if option.lowest and self.topic not in ("capacity", "loss"):
                raise ValueError(f"{self.id} sets lowest, but its topic is not capacity or loss")
        return self


@dataclass(frozen=True)
class Result:
    score: int
    risk_class: int
    lowest_category: bool
    term_months: int | None
    kinds: list[str] | None


class Form(_Part):
    kind: Literal["person", "organisation"]
    version: int = Field(ge=1, le=30_000)
    title: Words
    questions: tuple[Question, ...]
    bands: dict[Literal["C1", "C2", "C3", "C4", "C5"], tuple[int, int]]  # both ends included

    @model_validator(mode="after")
    def _check_questions(self) -> Self:
        if len({question.id for question in self.questions}) < len(self.questions):
            raise ValueError("two questions have one id")
        topics = [question.topic for question in self.questions]
        needed = set(get_args(Topic)) - ({"capacity"} if self.kind != "person" else set())
        if missing := needed.difference(topics):
            raise ValueError(f"no question covers {', '.join(sorted(missing))}")
        if topics.count("term") > 1 or topics.count("kinds") > 1:
            raise ValueError("term and kinds take one question each")
        forcing = {q.topic for q in self.questions if any(o.lowest for o in q.options)}
        if self.kind == "person" and forcing != {"capacity", "loss"}:
            raise ValueError("capacity and loss each need an answer marked lowest")
        if self.kind != "person" and forcing:
            raise ValueError("only a person can be in the lowest category")
        return self

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        expected = sum(min(o.points for o in q.options) for q in self.questions)
        highest = sum(max(o.points for o in q.options) for q in self.questions)
        for name in ("C1", "C2", "C3", "C4", "C5"):
            if name not in self.bands:
                raise ValueError(f"band {name} is missing")
            low, high = self.bands[name]
            if low != expected or high < low:
                raise ValueError(f"band {name} must run upward from {expected}: no gap, no overlap")
            expected = high + 1
        if expected != highest + 1:
            raise ValueError(f"band C5 must end at the highest score, {highest}")
        return self

    def faults(self, answers: Mapping[str, str]) -> list[str]:
        """The questions that are unknown, unanswered, or answered with no option of theirs."""
        offered = {q.id: [option.id for option in q.options] for q in self.questions}
        wrong = [name for name, options in offered.items() if answers.get(name) not in options]
        return wrong + [name for name in answers if name not in offered]

    def chosen(self, answers: Mapping[str, str]) -> list[tuple[Question, Option]]:
        return [(q, o) for q in self.questions for o in q.options if o.id == answers[q.id]]

    def evaluate(self, answers: Mapping[str, str]) -> Result:
        pairs = self.chosen(answers)
        score = sum(option.points for _, option in pairs)
        lowest = any(option.lowest for _, option in pairs)
        band = next(name for name, (low, high) in self.bands.items() if low <= score <= high)
        by_topic = {question.topic: option for question, option in pairs}
        kinds = by_topic["kinds"].kinds
        return Result(
            score=score,
            risk_class=1 if lowest else int(band[1]),
            lowest_category=lowest,
            term_months=by_topic["term"].term_months,
            kinds=None if kinds is None else [kind.value for kind in kinds],
        )


def parse(source: str | bytes) -> Form:
    """Raises `ValueError`, with a line for each fault that says where it is."""
    try:
        return Form.model_validate(yaml.safe_load(source))
    except yaml.YAMLError as error:
        raise ValueError(str(error)) from None
    except RecursionError:
        raise ValueError("nested too deeply") from None
    except ValidationError as error:
        lines = (f"{'.'.join(map(str, f['loc']))}: {f['msg']}".lstrip(": ") for f in error.errors())
        raise ValueError("\n".join(lines)) from None


@cache
def bundled(kind: str) -> Form:
    return parse((FOLDER / f"{kind}.yaml").read_bytes())
