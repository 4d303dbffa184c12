"""The inputs that methods declare, as far as storing their values needs to know them."""

from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.registry import Hook


class Words(NamedTuple):
    zh: str
    en: str

    def __str__(self) -> str:
        return self.zh if (get_language() or "").startswith("zh") else self.en


@dataclass(frozen=True)
class Declared:
    name: str
    title: Words
    holds: str  # flag, choice, or a number's unit: number, percent, yuan, months or count
    of_company: bool = False
    low: float = 0
    high: float = inf
    choices: tuple[tuple[str, Words], ...] = ()
    valid_months: int | None = None

    @property
    def label(self) -> str:
        return str(self.title)

    def agrees_with(self, other: "Declared") -> bool:
        """Whether a stored value means the same to both."""
        return (self.holds, self.of_company) == (other.holds, other.of_company)

    def widened_by(self, other: "Declared") -> "Declared":
        """Taking also the values that another declaration of the same name allows."""
        more = tuple(choice for choice in other.choices if choice[0] not in dict(self.choices))
        low, high = min(self.low, other.low), max(self.high, other.high)
        return replace(self, low=low, high=high, choices=self.choices + more)

    def stored(self, value: bool | float | str) -> str:
        """A value that has been read, as the text that is stored."""
        if isinstance(value, bool):
            return str(value).lower()
        return value if isinstance(value, str) else f"{value + 0.0:.15g}"

    def in_file(self, stored: str) -> float | str:
        """A stored value as the plain form has it."""
        if self.holds == "choice":
            return stored
        if self.holds == "flag":
            return int(stored == "true")
        number = float(stored)
        if self.holds == "percent" and abs(number) > 1:  # bare, it would be refused as ambiguous
            return self.shown(stored)
        return int(number) if number.is_integer() else number

    def shown(self, stored: str) -> str:
        if self.holds == "choice":
            return str(dict(self.choices).get(stored, stored))
        if self.holds == "flag":
            return _("Yes") if stored == "true" else _("No")
        if self.holds == "percent":
            return f"{float(stored) * 100:.15g}%"
        return f"{float(stored):,.15g}" if self.holds == "yuan" else stored


declarations: Hook[[], list[Declared]] = Hook()
"""Answers with each input whose values can be stored, once for each name."""


def by_name() -> dict[str, Declared]:
    return {one.name: one for answer in declarations() for one in answer}
