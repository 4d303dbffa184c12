"""Formulas such as `min(stock_max / 95%, 1)`: parsed to a tree, never given to `eval`."""

import operator
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce

from ratings.engine.language.spans import NONE, UNKNOWN, Span
from ratings.engine.language.text import Fault, brief

MAX_TOKENS = 120
NUMBER = r"[0-9]{1,13}(?:\.[0-9]{1,12})?(?:%|万|亿)?"
GRADE = r"R[1-5](?:-[1-9](?![0-9]))?"
_TOKEN = re.compile(rf"\s*({GRADE}|{NUMBER}|[a-z][a-z0-9_]*|[-+*/(),])")
_SCALES = {"%": Decimal("0.01"), "万": Decimal(10**4), "亿": Decimal(10**8)}
_SIGNS = str.maketrans({"×": "*", "÷": "/", "−": "-", "–": "-"})

OPERATIONS: dict[str, Callable[[Span, Span], Span]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "min": Span.least,
    "max": Span.greatest,
    "between": Span.hull,
}
_ARGUMENTS = {"abs": (1, 1), "between": (2, 2), "min": (2, MAX_TOKENS), "max": (2, MAX_TOKENS)}


def plain(text: str) -> str:
    """Undo what a Chinese keyboard does to digits, brackets and signs."""
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).strip()


def literal(text: str) -> float:
    """A number, or a grade: R3 is 3 and its second sub-grade, R3-2, is 3.2."""
    if text.startswith("R"):
        return float(text[1:].replace("-", "."))
    if text[-1] in _SCALES:
        return float(Decimal(text[:-1]) * _SCALES[text[-1]])
    return float(text)


@dataclass(frozen=True)
class Formula:
    """`kind` is "number", "grade", "name", "none", "unknown", or an operation on `parts`."""

    kind: str
    text: str = ""
    parts: tuple["Formula", ...] = ()

    def walk(self) -> Iterator["Formula"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    @property
    def names(self) -> list[str]:
        return [node.text for node in self.walk() if node.kind == "name"]

    @property
    def constant(self) -> float:
        return float(self.span(lambda name: UNKNOWN).high)

    def span(self, read: Callable[[str], Span]) -> Span:
        match self.kind:
            case "number" | "grade":
                return Span.exactly(literal(self.text))
            case "name":
                return read(self.text)
            case "none":
                return NONE
            case "unknown":
                return UNKNOWN
            case "abs":
                return abs(self.parts[0].span(read))
            case "negative":
                return -self.parts[0].span(read)
            case "()":
                return self.parts[0].span(read)
        return reduce(OPERATIONS[self.kind], (part.span(read) for part in self.parts))


def parse_formula(text: object) -> Formula:
    if not isinstance(text, str) or not text.strip():
        raise Fault("此处应为数字、名称或公式", "a number, a name or a formula is expected here")
    if plain(text) == "-":
        return Formula("none")
    return _Parser(plain(text)).whole()


def parse_constant(text: object) -> Formula:
    formula = parse_formula(text)
    if formula.names or formula.span(lambda name: UNKNOWN).open:
        raise Fault(
            f"“{brief(text)}”应为确定的数字或等级",
            f"'{brief(text)}' should be a plain number or grade",
        )
    return formula


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[str] = []
        position = 0
        while position < len(text):
            if not (found := _TOKEN.match(text, position)):
                raise self.unexpected(text[position:].strip())
            if len(self.tokens) == MAX_TOKENS:
                raise Fault(
                    "公式过长，请拆成几个值", "the formula is too long: split it into values"
                )
            self.tokens.append(found[1])
            position = found.end()
        self.tokens.reverse()

    def unexpected(self, token: str) -> Fault:
        text = brief(self.text)
        if not token:
            return Fault(f"公式“{text}”不完整", f"the formula '{text}' is incomplete")
        return Fault(
            f"公式“{text}”中无法识别“{brief(token)}”",
            f"'{brief(token)}' makes no sense in the formula '{text}'",
        )

    def take(self, *expected: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in expected else ""

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected(self.tokens[-1] if self.tokens else "")

    def whole(self) -> Formula:
        formula = self.sum()
        if self.tokens:
            raise self.unexpected(self.tokens[-1])
        return formula

    def sum(self) -> Formula:
        formula = self.product()
        while sign := self.take("+", "-"):
            formula = Formula(sign, parts=(formula, self.product()))
        return formula

    def product(self) -> Formula:
        formula = self.term()
        while sign := self.take("*", "/"):
            formula = Formula(sign, parts=(formula, self.term()))
        return formula

    def term(self) -> Formula:
        token = self.tokens.pop() if self.tokens else ""
        if token == "-":
            return Formula("negative", parts=(self.term(),))
        if token == "(":
            inner = self.sum()
            self.close()
            return Formula("()", parts=(inner,))
        if token in ("none", "unknown"):
            return Formula(token)
        if token[:1].isdigit() or token[:1] == "R":
            return Formula("grade" if token[0] == "R" else "number", token)
        if not token[:1].isalpha():
            raise self.unexpected(token)
        return self.call(token) if self.take("(") else Formula("name", token)

    def call(self, function: str) -> Formula:
        if function not in _ARGUMENTS:
            known = ", ".join(_ARGUMENTS)
            raise Fault(
                f"没有函数“{brief(function)}”，可用：{known}",
                f"there is no function '{brief(function)}'; use one of {known}",
            )
        parts = [self.sum()]
        while self.take(","):
            parts.append(self.sum())
        self.close()
        fewest, most = _ARGUMENTS[function]
        if not fewest <= len(parts) <= most:
            raise Fault(
                f"{function} 的参数个数不对", f"{function} has the wrong number of arguments"
            )
        return Formula(function, parts=tuple(parts))
