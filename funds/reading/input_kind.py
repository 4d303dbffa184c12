"""The kind of file for methods' own inputs, which has a column for each that is declared."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from math import isfinite

from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from funds.declared import Declared
from funds.reading.cells import Amount, Cell, Date, Flag, Ratio, percent_unsaid
from funds.reading.fund_kinds import VIOLATIONS
from funds.reading.habits import Context
from funds.reading.kinds import Field, Kind
from funds.reading.numbers import UNITS, parse_number
from funds.reading.problems import BadCell, listing
from funds.reading.spelling import fold
from funds.reading.titles import field_named, parse_title

LARGEST = 1e15
_SCALED = {"percent": Ratio.units, "yuan": Amount.units, "months": ("月", "年")}
_STORED_IN = {"percent": "小数", "yuan": "元", "months": "月"}

# fmt: off
INPUTS = Kind(
    "inputs", gettext_lazy("Own inputs"),
    (
        VIOLATIONS["fund"],
        VIOLATIONS["company"],
        Field("date", gettext_lazy("Date"), Date(period=True),
              "生效日期 适用日期 评定日期 评价日期 数据日期 | 日期 截止日期 报告期",
              required=True, example="2025-06-30"),
    ),
    key=("fund", "company", "date"),
)
# fmt: on


class InputNumber(Cell):
    """A share, a sum or a time may come in any unit of its sort. A plain number is never scaled:
    the only unit that it may carry is the one in the input's title."""

    storage = "number"

    def __init__(self, declared: Declared) -> None:
        self.declared = declared
        own = [unit for title in declared.title if (unit := parse_title(title).unit)]
        self.units = _SCALED.get(declared.holds, own)

    def parse(self, folded: str, context: Context) -> float:
        declared = self.declared
        number, unit = parse_number(folded, context.habits, large=declared.holds != "percent")
        if unit and unit not in self.units:
            raise BadCell(_("The unit %s does not fit this column.") % unit)
        context.unit_in_cells |= bool(unit)
        unit = unit or context.unit
        value = float(number * UNITS[unit] if unit and declared.holds in _SCALED else number)
        if declared.holds == "percent" and not unit and abs(value) > 1:
            typed = Ratio(-LARGEST, LARGEST).why_not_typed(value)
            raise BadCell(percent_unsaid(value), typed=typed)
        if not max(declared.low, -LARGEST) <= value <= min(declared.high, LARGEST):
            raise BadCell(self._range(too_low=value < declared.low))
        if declared.holds == "count" and not value.is_integer():
            raise BadCell(_("This must be a whole number."))
        return value

    def _range(self, too_low: bool) -> str:
        low, high = self.show(self.declared.low), self.show(min(self.declared.high, LARGEST))
        if too_low and not isfinite(self.declared.high):
            return _("This must be at least %s.") % low
        return _("This must be from %(low)s to %(high)s.") % {"low": low, "high": high}

    def show(self, value: float) -> str:
        return self.declared.shown(self.declared.stored(value))


class InputChoice(Cell):
    """By its key or its title. A+ is not A, and a choice called 不适用 is no blank."""

    def __init__(self, declared: Declared) -> None:
        self.declared = declared
        self.words = [key for key, _title in declared.choices]
        self._meaning = {
            _plain(word): key for key, title in declared.choices[::-1] for word in title
        }
        self._meaning |= {_plain(key): key for key in self.words}

    def read(self, raw: str, context: Context) -> str | None:
        return self._meaning.get(_plain(raw)) or super().read(raw, context)

    def parse(self, folded: str, context: Context) -> str:
        raise BadCell(_("This must be one of: %s.") % listing([*map(self.show, self.words)]))

    def show(self, value: str) -> str:
        return self.declared.shown(value)


def _plain(text: str) -> str:
    return "".join(fold(text).casefold().split())


def cell_of(declared: Declared) -> Cell:
    if declared.holds == "flag":
        return Flag()
    return InputChoice(declared) if declared.holds == "choice" else InputNumber(declared)


def kind_for(inputs: Iterable[Declared]) -> Kind:
    return _kind_for(tuple(inputs))


@lru_cache(maxsize=8)
def _kind_for(inputs: tuple[Declared, ...]) -> Kind:
    fields = [
        Field(one.name, lazy(one.title.__str__, str)(), cell_of(one), _synonyms(one))
        for one in inputs
    ]
    one_of = tuple(one.name for one in inputs)
    return replace(INPUTS, fields=(*INPUTS.fields, *fields), one_of=one_of)


def _synonyms(declared: Declared) -> str:
    """The first heads the column in Chinese templates and exports. Where a unit in it would scale
    the values, it names the unit that they are stored in."""
    chinese, english = map(parse_title, declared.title)
    heading = "".join(declared.title.zh.split())
    if chinese.unit and declared.holds in _STORED_IN:
        heading = f"{chinese.name}({_STORED_IN[declared.holds]})"
    return f"{heading} {chinese.name} {english.name}"


def mistakable(inputs: Iterable[Declared]) -> list[tuple[Declared, str]]:
    """The inputs whose name or title would be read as another column's, each with that word."""
    inputs = tuple(inputs)
    kind = kind_for(inputs)
    return [
        (one, word)
        for one in inputs
        for word in (one.name, *one.title)
        if (field_named(parse_title(word), kind) or [one.name])[0] != one.name
    ]
