"""A method's own inputs: what a firm records of a fund or its company, beyond the facts."""

from functools import cached_property
from math import inf, isfinite
from typing import Annotated, Any, Literal, Self
from unicodedata import normalize

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from ratings.engine.language.conditions import STATES
from ratings.engine.language.formulas import Formula, parse_constant
from ratings.engine.language.measures import Months
from ratings.engine.language.text import Fault, Part, Text, both, brief
from ratings.engine.language.vocabulary import Quantity

FLAG = {"false": both("否", "no"), "true": both("是", "yes")}
FILE_COLUMNS = frozenset({"fund", "company", "date", "ignore"})  # so no input's name
_TAKEN = (*STATES, "otherwise")


def _choice(key: str) -> str:
    if not key or key != key.strip() or {",", "，"} & set(key) or key.lower() in _TAKEN:
        words = ", ".join(_TAKEN)
        raise Fault(
            f"选项“{brief(key)}”不能为空、不能含逗号，且不能是 {words}",
            f"the choice '{brief(key)}' must not be blank, hold a comma, or be one of {words}",
        )
    return key


def _titled(source: Any) -> Any:
    """In a list, each choice is its own title."""
    if not (isinstance(source, list) and all(isinstance(key, str) for key in source)):
        return source
    if twice := [key for key in source if source.count(key) > 1]:
        raise Fault(f"选项“{brief(twice[0])}”重复", f"the choice '{brief(twice[0])}' is repeated")
    return {key: key for key in source}


def _limit(source: object) -> Formula:
    if not isfinite((limit := parse_constant(source)).constant) or limit.kind == "grade":
        raise Fault("此处应为数字", "a number is expected here")
    return limit


def _plain(text: str) -> str:
    return "".join(normalize("NFKC", text).casefold().split())


Limit = Annotated[Formula, PlainValidator(_limit)]
Choices = Annotated[
    dict[Annotated[str, Field(max_length=40), AfterValidator(_choice)], Text],
    BeforeValidator(_titled),
]


class Input(Part):
    """Missing, it stands for every value that it may have."""

    title: Text
    type: Literal["number", "flag", "choice"]
    of: Literal["fund", "company"] = "fund"
    unit: Literal["number", "percent", "yuan", "months", "count"] = "number"
    min: Limit | None = None
    max: Limit | None = None
    choices: Choices = Field({}, max_length=40)
    valid_months: Months | None = None

    @model_validator(mode="after")
    def _settings_fit_the_type(self) -> Self:
        for key, wanted in (
            ("unit", "number"),
            ("min", "number"),
            ("max", "number"),
            ("choices", "choice"),
        ):
            if key in self.model_fields_set and self.type != wanted:
                zh, en = f"{key} 只用于 type: {wanted}", f"'{key}' is only for 'type: {wanted}'"
                raise Fault(zh, en, (key,))
        if self.type == "choice" and len(self.choices) < 2:
            raise Fault("至少需要两个选项", "at least two choices are needed", ("choices",))
        if self.quantity.low >= self.quantity.high:
            raise Fault(
                "最大值应大于最小值（默认为 0）",
                "the highest value must be over the lowest, which is 0 unless given",
                ("max",),
            )
        for key, limit in ("min", self.min), ("max", self.max):
            bare = limit and limit.kind == "number" and "%" not in limit.text
            if self.unit == "percent" and limit and bare and limit.constant > 1:
                raise Fault("大于 1 的比例须带 %", "a share over 1 needs a % sign", (key,))
        return self

    @model_validator(mode="after")
    def _choices_can_be_told_apart(self) -> Self:
        """A file may give a choice by its key or its title, in any case and spacing."""
        meant: dict[str, str] = {}
        for key, title in self.choices.items():
            for word in map(_plain, (key, title.zh, title.en)):
                if (other := meant.setdefault(word, key)) != key:
                    raise Fault(
                        f"文件中无法区分选项“{other}”与“{key}”：它们的名称相同，或只差大小写和空格",
                        f"a file could not tell '{other}' from '{key}': "
                        "their words are the same, but for case and spacing",
                        ("choices", key),
                    )
        return self

    @property
    def options(self) -> dict[str, Text]:
        """What a table by this input has rows for. An option's place here is its number."""
        return FLAG if self.type == "flag" else self.choices

    @cached_property
    def quantity(self) -> Quantity:
        if self.type != "number":
            return Quantity(self.title, self.type, 0, len(self.options) - 1)
        low, high = self.min.constant if self.min else 0, self.max.constant if self.max else inf
        return Quantity(self.title, self.unit, low, high, whole=self.unit == "count")

    def number_of(self, value: object) -> float | None:
        """A stored value as a number; None if it is not one that this input may have."""
        if self.type != "number":
            key = str(value).lower() if self.type == "flag" else str(value)
            return float(list(self.options).index(key)) if key in self.options else None
        try:
            number = float(str(value))
        except ValueError:
            return None
        within = isfinite(number) and self.quantity.low <= number <= self.quantity.high
        return number if within and (number.is_integer() or not self.quantity.whole) else None


def options_in(document: Any) -> dict[str, tuple[str, ...]]:
    """The options of each flag and choice in a file that has not been checked yet, which its
    conditions and tables are read with."""
    section = document.get("inputs") if isinstance(document, dict) else None
    found: dict[str, tuple[str, ...]] = {}
    for name, entry in section.items() if isinstance(section, dict) else ():
        if isinstance(entry, dict) and entry.get("type") == "flag":
            found[name] = tuple(FLAG)
        elif isinstance(entry, dict) and isinstance(entry.get("choices"), list | dict):
            found[name] = tuple(map(str, entry["choices"]))
    return found
