"""Named values: the steps by which a method gets from a fund's inputs to points."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, ValidationInfo, model_validator

from ratings.engine.language.bands import Bands, parse_bands
from ratings.engine.language.conditions import (
    ALWAYS,
    Condition,
    Options,
    parse_choices,
    parse_condition,
    unknown_name,
)
from ratings.engine.language.formulas import Formula, parse_constant, parse_formula
from ratings.engine.language.measures import AnyMeasure
from ratings.engine.language.text import Fault, Part, Path, Text, brief
from ratings.engine.language.vocabulary import CHOICES


def _name(name: str) -> str:
    if not (name.isascii() and name.isidentifier() and name.islower() and name[0] != "_"):
        raise Fault(
            f"名称“{brief(name)}”只能含小写字母、数字和下划线，并以字母开头",
            f"the name '{brief(name)}' must be lower-case letters, digits and _, a letter first",
        )
    return name


def _when(source: object, info: ValidationInfo) -> Condition:
    return parse_condition(source, info.context)


Name = Annotated[str, Field(max_length=40), AfterValidator(_name)]
When = Annotated[Condition, PlainValidator(_when)]
AnyFormula = Annotated[Formula, PlainValidator(parse_formula)]
BandTable = Annotated[Bands, PlainValidator(parse_bands)]


@dataclass(frozen=True)
class Row:
    fact: str
    key: str  # as the file has it
    choices: tuple[str, ...]
    result: Formula


@dataclass(frozen=True)
class Lookup:
    """A table by category, with rows by role, which beat them, last; or by one own input."""

    rows: tuple[Row, ...]

    @property
    def own(self) -> str:
        """The method's own input that the table is by; "" if it is by category."""
        return "" if (fact := self.rows[0].fact) in CHOICES else fact

    def row(self, category: str | None, role: str) -> Row | None:
        given = {"category": category, "role": role}
        return next((row for row in self.rows[::-1] if given[row.fact] in row.choices), None)


def _rows(fact: str, table: object, own: Options) -> list[Row]:
    if not isinstance(table, dict):
        raise Fault("此处应为表，如 {money: 1}", "a table is expected, such as {money: 1}")
    rows, seen, known = [], set[str](), CHOICES.get(fact) or own[fact]
    for key in sorted(table, key=lambda key: key == "otherwise"):
        try:
            rest = tuple(name for name in known if name not in seen)
            choices = rest if key == "otherwise" else parse_choices(fact, key, own=own)
            if twice := seen.intersection(choices):
                name = min(twice)
                raise Fault(
                    f"“{name}”出现在两行中（重叠）", f"'{name}' is in two rows: they overlap"
                )
            rows.append(Row(fact, key, choices, parse_constant(table[key])))
        except Fault as fault:
            raise fault.below(key) from None
        seen.update(choices)
    if fact != "role" and (left := ", ".join(name for name in known if name not in seen)):
        raise Fault(
            f"表有缺口，缺少：{left}（无规则的写 none，或加一行 otherwise）",
            f"there is a gap: no row for {left} (write none for no rule, or add 'otherwise')",
        )
    return rows


def _lookup(source: object, info: ValidationInfo) -> Lookup:
    own = {name: options for name, options in (info.context or {}).items() if options}
    by_own = isinstance(source, dict) and len(source) == 1 and source.keys() <= own.keys()
    if not isinstance(source, dict) or not (by_own or "category" in source):
        raise Fault(
            "lookup 需要 category 表，或仅按一项“是/否”或选项类自定义输入列表",
            "a lookup needs a 'category' table, or else one table by a flag or choice of 'inputs'",
        )
    facts = list(source if by_own else CHOICES)
    for fact in source.keys() - facts:
        raise unknown_name(fact, CHOICES, (fact,))
    rows = []
    for fact in facts:
        try:
            rows += _rows(fact, source.get(fact, {}), own)
        except Fault as fault:
            raise fault.below(fact) from None
    return Lookup(tuple(rows))


class Case(Part):
    when: When = ALWAYS
    then: AnyFormula
    readings: tuple[Name, ...] = ()


def check_branches(branches: list[tuple[Path, Condition]]) -> None:
    """Of branches tried in order, the last and only the last must take all that is left."""
    for path, when in branches[:-1]:
        if when == ALWAYS:
            raise Fault(
                "只有最后一项可以没有 when，否则其后各项永不适用",
                "only the last may have no 'when': those after it would never apply",
                path,
            )
    if branches and branches[-1][1] != ALWAYS:
        raise Fault(
            "有缺口：最后一项不应有 when，以涵盖其余基金",
            "there is a gap: the last must have no 'when', so that it takes all other funds",
            branches[-1][0],
        )


class Comparison(Part):
    """A value set against the run's funds that meet `among`, one entry a fund."""

    of: Name
    among: When = ALWAYS
    at_least: int = Field(1, ge=1, le=100_000)


COMPARISONS = ("rank", "share_above", "peer_mean")
SOURCES = ("measure", "formula", "lookup", "cases", *COMPARISONS)


class Value(Part):
    """One source, then the range that it stands for when `missing`, then bands if there are any."""

    title: Text
    unit: Literal["number", "percent", "yuan", "months", "count"] | None = None
    readings: tuple[Name, ...] = ()

    measure: AnyMeasure | None = None
    formula: AnyFormula | None = None
    lookup: Annotated[Lookup, PlainValidator(_lookup)] | None = None
    cases: tuple[Case, ...] = Field((), max_length=40)
    rank: Comparison | None = None
    share_above: Comparison | None = None
    peer_mean: Comparison | None = None

    missing: tuple[AnyFormula, AnyFormula] | None = None
    points: BandTable | None = None
    grades: BandTable | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(bool(getattr(self, source)) for source in SOURCES) != 1:
            names = ", ".join(SOURCES)
            raise Fault(f"须有且仅有以下之一：{names}", f"exactly one of these is needed: {names}")
        if self.points and self.grades:
            raise Fault("points 与 grades 只能二选一", "give 'points' or 'grades', not both")
        check_branches([(("cases", i), case.when) for i, case in enumerate(self.cases)])
        return self

    @property
    def source(self) -> str:
        return next(source for source in SOURCES if getattr(self, source))

    @property
    def comparison(self) -> Comparison | None:
        return self.rank or self.share_above or self.peer_mean

    @property
    def bands(self) -> Bands | None:
        return self.points or self.grades

    def results(self) -> Iterator[tuple[Path, Formula]]:
        """The formulas that may give this value, before its bands."""
        if self.formula:
            yield ("formula",), self.formula
        for row in self.lookup.rows if self.lookup else ():
            yield ("lookup", row.fact, row.key), row.result
        for position, case in enumerate(self.cases):
            yield ("cases", position, "then"), case.then

    def expressions(self) -> Iterator[tuple[Path, Formula | Condition]]:
        """Everything here that refers to other names."""
        yield from self.results()
        for fact in dict.fromkeys(row.fact for row in self.lookup.rows) if self.lookup else ():
            yield ("lookup", fact), Formula("name", fact)
        for position, case in enumerate(self.cases):
            yield ("cases", position, "when"), case.when
        if comparison := self.comparison:
            yield (self.source, "of"), Formula("name", comparison.of)
            yield (self.source, "among"), comparison.among
        for position, end in enumerate(self.missing or ()):
            yield ("missing", position), end


def _weight(source: object) -> dict[str, float]:
    """One weight, under the key "", or one for each weight set."""
    weights = {}
    for name, text in source.items() if isinstance(source, dict) else [("", source)]:
        at = (name,) if name else ()
        try:
            weights[name] = parse_constant(text).constant
        except Fault as fault:
            raise fault.below(*at) from None
        if not 0 <= weights[name] <= 1:
            raise Fault("权重应在 0% 至 100% 之间", "a weight must be from 0% to 100%", at)
    return weights


class Factor(Value):
    """A value that counts toward the score."""

    kind: Literal["quantitative", "qualitative"]
    weight: Annotated[dict[str, float], PlainValidator(_weight)] | None = None

    def weight_in(self, weight_set: str) -> float:
        if self.weight is None:
            return 1
        return self.weight.get(weight_set, self.weight.get("", 0))
