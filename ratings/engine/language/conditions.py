"""Conditions: `{category: [gold, reits], age_months: "< 3"}` holds when each of its tests does."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from ratings.engine.language.bands import Interval, parse_interval
from ratings.engine.language.text import Fault, Path, brief
from ratings.engine.language.vocabulary import CHOICES

STATES = ("true", "false", "known", "missing", "none")
Options = Mapping[str, tuple[str, ...]]
"""By name, what each of a method's own flags and choices may be."""


@dataclass(frozen=True)
class Test:
    """`name` is one of some `choices`, in an `interval`, or in a `state`."""

    name: str
    choices: tuple[str, ...] = ()
    interval: Interval | None = None
    state: str = ""
    at: Path = ()


@dataclass(frozen=True)
class Condition:
    """`kind` is "all", "any" or "not". With no parts, it always holds."""

    kind: str = "all"
    parts: tuple["Condition | Test", ...] = ()

    def tests(self) -> Iterator[Test]:
        for part in self.parts:
            yield from part.tests() if isinstance(part, Condition) else (part,)

    @property
    def names(self) -> list[str]:
        return [test.name for test in self.tests()]


ALWAYS = Condition()


def unknown_name(name: object, known: Iterable[str], at: Path = ()) -> Fault:
    zh, en = f"未知名称“{brief(name)}”", f"unknown name '{brief(name)}'"
    if close := get_close_matches(brief(name), list(known), n=1):
        return Fault(f"{zh}，是否想写“{close[0]}”？", f"{en}; did you mean '{close[0]}'?", at)
    return Fault(zh, en, at)


def parse_choices(
    fact: str, source: object, at: Path = (), own: Options | None = None
) -> tuple[str, ...]:
    """Categories, roles or an input's choices, as a list or with commas between."""
    known = CHOICES.get(fact) or (own or {})[fact]
    names = source if isinstance(source, list) else str(source).replace("，", ",").split(",")
    choices = tuple(str(name).strip() for name in names)
    for choice in choices or ("",):
        if choice not in known:
            raise unknown_name(choice, known, at)
    return choices


def parse_condition(source: object, own: Options | None = None) -> Condition:
    return _condition(source, (), own or {})


def _condition(source: object, at: Path, own: Options) -> Condition:
    if not isinstance(source, dict) or not source:
        raise Fault(
            '此处应为条件，如 {qdii: true, age_months: "< 3"}',
            'a condition is expected, such as {qdii: true, age_months: "< 3"}',
            at,
        )
    return Condition(
        "all", tuple(_part(key, value, (*at, key), own) for key, value in source.items())
    )


def _part(name: str, source: object, at: Path, own: Options) -> Condition | Test:
    if name == "not":
        return Condition("not", (_condition(source, at, own),))
    if name == "any":
        if not isinstance(source, list) or not source:
            raise Fault("any 之后应为条件的列表", "'any' takes a list of conditions", at)
        return Condition(
            "any", tuple(_condition(one, (*at, i), own) for i, one in enumerate(source))
        )
    if name in CHOICES:
        return Test(name, choices=parse_choices(name, source, at), at=at)
    if isinstance(source, str) and source.lower() in STATES:
        return Test(name, state=source.lower(), at=at)
    if name in own:
        return Test(name, choices=parse_choices(name, source, at, own), at=at)
    if isinstance(source, str) and source.isalpha():
        states = ", ".join(STATES)
        raise Fault(
            f"“{brief(source)}”应为区间，或以下之一：{states}",
            f"'{brief(source)}' should be an interval, or one of {states}",
            at,
        )
    try:
        return Test(name, interval=parse_interval(source), at=at)
    except Fault as fault:
        raise fault.below(*at) from None
