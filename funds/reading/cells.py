"""The types of cell that a kind's fields are declared with."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core import screens
from core.spreadsheets import unguard
from funds.categories import Category
from funds.reading import codes
from funds.reading.dates import parse_date
from funds.reading.habits import Context
from funds.reading.numbers import UNITS, parse_number
from funds.reading.problems import BadCell, listing
from funds.reading.spelling import BLANK_TEXTS, fold, is_blank, squash, trim

EPOCH = date(1970, 1, 1)
_KEPT_AS_TEXT = re.compile(r"""="(\w+)"|'(\d+[Xx]?)""")
_ROUNDED = re.compile(r"\d\.\d+[Ee]\+\d\d")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffd]")


class Cell:
    """Reads one cell to its stored form: text, days since 1970, or a float. None is a blank."""

    storage = "text"
    units: Sequence[str] = ()
    foreign = ""  # a word in units that are for other columns: 份 is no money
    own_words: Sequence[str] = ()  # by which a column shows its field, whatever its title

    def read(self, raw: str, context: Context) -> Any:
        folded = fold(raw)
        return None if is_blank(folded) else self.parse(folded, context)

    def parse(self, folded: str, context: Context) -> Any:
        raise NotImplementedError

    def python(self, stored: Any) -> Any:
        return stored

    def show(self, value: Any) -> str:
        """A Python value as a page prints it."""
        return f"{value:.15g}" if isinstance(value, float) else str(value)


class Text(Cell):
    """Kept as typed, apart from the space around it and differences that nobody can see."""

    def __init__(self, max_length: int = 200) -> None:
        self.max_length = max_length

    def read(self, raw: str, context: Context) -> str | None:
        text = trim(raw)
        if text in BLANK_TEXTS:
            return None
        if context.habits.guarded and (plain := unguard(text)) != text:
            text = plain
        elif marked := _KEPT_AS_TEXT.fullmatch(text):
            text = marked[1] or marked[2]
        if _ROUNDED.fullmatch(text):
            raise BadCell(
                _("A spreadsheet has rounded this long number. Export it again as text."),
                typed=_("A spreadsheet has rounded this long number. Give all its digits."),
            )
        if len(text) > self.max_length:
            raise BadCell(_("This is longer than %s characters.") % self.max_length)
        if _CONTROL.search(text):
            raise BadCell(_("This holds a control character or one lost in a change of encoding."))
        return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\xa0", " ")


class CategoryName(Text):
    """Any name of a category, which the kind's rules then turn into ours."""

    def show(self, value: str) -> str:
        return str(Category(value).label) if value in Category.values else value


class Code(Cell):
    """The code of a `fund`, an `index` or a `security` that a fund holds."""

    def __init__(self, of: str = "fund") -> None:
        self.of = of

    def parse(self, folded: str, context: Context) -> str:
        if self.of == "fund" and codes.names_an_index(folded):
            raise BadCell(_("This is the code of an index, not of a fund."))
        if self.of == "index" and codes.names_a_fund(folded):
            raise BadCell(_("This is the code of a fund, not of an index."))
        return codes.parse_code(folded, security=self.of == "security")


class FundSuffix(Cell):
    """Whether a code is marked as a fund's, as 000001.OF is."""

    storage = "number"

    def parse(self, folded: str, context: Context) -> float | None:
        return 1 if codes.names_a_fund(folded) else None


class Proposed(Cell):
    """Whether the stage that a payout has reached, such as 预案, is short of its being made."""

    storage = "number"
    _SHORT = re.compile(
        "预案|提案|预披露|通过|停止|取消|否决|终止|不分配|未实施|propos|cancel", re.I
    )

    def parse(self, folded: str, context: Context) -> float | None:
        return 1 if self._SHORT.search(folded) else None


class Choice(Cell):
    """One of a few words, each given with its synonyms."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self.words = [str(word) for word in words]
        self._chinese = {
            str(word): next((one for one in synonyms.split() if not one.isascii()), str(word))
            for word, synonyms in words.items()
        }
        self._meaning = {
            squash(synonym): str(word)
            for word, synonyms in words.items()
            for synonym in (word, *synonyms.split())
        }

    def knows(self, folded: str) -> bool:
        return squash(folded) in self._meaning

    def parse(self, folded: str, context: Context) -> str:
        if meaning := self._meaning.get(squash(folded)):
            return meaning
        words = [screens.term(word, self.show(word)) for word in self.words]
        raise BadCell(_("This must be one of: %s.") % listing(words))

    def show(self, value: str) -> str:
        if get_language() == "zh-hans":
            return self._chinese.get(value, value)
        return value.replace("_", " ")


class Date(Cell):
    """A `period` may also be written as a quarter, and is then its last day."""

    storage = "day"

    def __init__(self, *, period: bool = False) -> None:
        self.period = period

    def parse(self, folded: str, context: Context) -> int | None:
        day = parse_date(folded, context.habits, period=self.period)
        return None if day is None else (day - EPOCH).days

    def python(self, stored: int) -> date:
        return EPOCH + timedelta(stored)


class Number(Cell):
    storage = "number"
    large = False  # may reach thousands, so that 1,234 need not be a decimal comma

    def __init__(
        self,
        low: float = -1e15,
        high: float = 1e15,
        *,
        positive: bool = False,
        units: Sequence[str] | None = None,
    ) -> None:
        self.low, self.high, self.positive = low, high, positive
        if units is not None:
            self.units = units

    def allows(self, values: Any) -> Any:
        """For one value or an array of them."""
        return (values >= self.low) & (values <= self.high) & ((values > 0) | (not self.positive))

    def parse(self, folded: str, context: Context) -> float | None:
        number, unit = parse_number(folded, context.habits, large=self.large)
        if self.foreign and self.foreign in folded:
            raise BadCell(_("The unit %s does not fit this column.") % self.foreign)
        if unit and unit not in self.units:
            raise BadCell(_("The unit %s does not fit this column.") % unit)
        context.unit_in_cells |= bool(unit)
        if unit == "元" and context.unit in ("每10份", "每100份"):
            unit = None  # the title says of how many units
        unit = unit or context.unit
        value = float(number * UNITS[unit] if unit else number)
        if not self.allows(value):
            raise BadCell(self.why_not(value, unit), typed=self.why_not_typed(value))
        return value

    def why_not_typed(self, value: float) -> str:
        return self.why_not(value, None)

    def why_not(self, value: float, unit: str | None) -> str:
        if self.positive and value <= 0:
            return _("This must be above zero.")
        return _("This must be from %(low)g to %(high)g.") % {"low": self.low, "high": self.high}


class Amount(Number):
    """Yuan or units, which may be counted in 万 or 亿."""

    large = True
    units = ("元", "千", "万", "百万", "千万", "亿", "十亿")

    def __init__(
        self, low: float = 0, high: float = 1e15, *, foreign: str = "", **options: Any
    ) -> None:
        super().__init__(low, high, **options)
        self.foreign = foreign


class Ratio(Number):
    """A fraction, or a percentage that says so."""

    units = ("fraction", "%", "‰", "bp", "倍")

    def __init__(self, low: float = 0, high: float = 1, **options: Any) -> None:
        super().__init__(low, high, **options)

    def why_not(self, value: float, unit: str | None) -> str:
        if unit is None and self.allows(value / 100):
            return percent_unsaid(value)
        return super().why_not(value, unit)

    def why_not_typed(self, value: float) -> str:
        if self.allows(value / 100):
            cause = _("This looks like a percentage. For %(value)g%%, write %(fraction)g.")
            return cause % {"fraction": value / 100, "value": value}
        return super().why_not(value, None)


def percent_unsaid(value: float) -> str:
    return _(
        "This looks like a percentage, but nothing says so. Write %(fraction)g or %(value)g%%, "
        "or put (%%) in the column's title."
    ) % {"fraction": value / 100, "value": value}


class Integer(Number):
    def __init__(self, allowed: Sequence[int], *, units: Sequence[str] = ()) -> None:
        super().__init__(units=units)
        self.allowed = allowed

    def allows(self, values: Any) -> Any:
        return np.isin(values, self.allowed)

    def why_not(self, value: float, unit: str | None) -> str:
        if len(self.allowed) <= 5:
            return _("This must be one of: %s.") % listing(self.allowed)
        return _("This must be a whole number from %(low)s to %(high)s.") % {
            "low": self.allowed[0],
            "high": self.allowed[-1],
        }

    def python(self, stored: float) -> int:
        return int(stored)


class Flag(Cell):
    storage = "number"

    def __init__(self, yes: str = "", no: str = "") -> None:
        self.own_words = f"{yes} {no}".split()
        self._yes = f"1 是 有 真 y yes t true √ ✓ ✔ {yes}".split()
        self._no = f"0 否 无 假 不是 n no f false × ✗ {no}".split()

    def parse(self, folded: str, context: Context) -> float:
        word = re.sub(r"(?<=^[01])([.,]0+)?(e\+?0+)?$", "", folded.lower())
        if word in self._yes or word in self._no:
            return float(word in self._yes)
        raise BadCell(_("This must be 1 or 0 (是 or 否)."))

    def python(self, stored: float) -> bool:
        return bool(stored)

    def show(self, value: bool) -> str:
        return _("Yes") if value else _("No")


class Level(Cell):
    """A fund's grade (R1 to R5) or an investor's class (C1 to C5), as a number or a name.

    Firms disagree on where 保守型, 稳健型 and 积极型 stand, so those count only beside a number.
    """

    storage = "number"
    _NAMES = {
        "R": (
            "低 low",
            "中低 较低 中偏低 mediumlow lowmedium",
            "中 中等 medium",
            "中高 较高 中偏高 mediumhigh",
            "高 high",
        ),
        "C": ("安益型", "谨慎型 相对保守型", "平衡型", "成长型 相对积极型", "激进型"),
    }

    def __init__(self, letter: str) -> None:
        self.letter = letter
        self._numbered = re.compile(rf"(\D*?)(?:p?{letter.lower()})?([1-5])级?(\D*)")
        self._named = {
            name: level
            for level, names in enumerate(self._NAMES[letter], 1)
            for name in names.split()
        }

    def parse(self, folded: str, context: Context) -> float:
        text = re.sub(r"风险(等级)?|risk", "", squash(re.sub(r"\.0+$", "", folded)))
        context.unit_in_cells |= not text.isdigit()
        text = re.sub(
            "^[一二三四五](?=级$)", lambda found: str(" 一二三四五".index(found[0])), text
        )
        if text in self._named:
            return self._named[text]
        if (found := self._numbered.fullmatch(text)) and not folded.startswith("-"):
            level, name = int(found[2]), found[1] + found[3]
            if self.letter == "C" and name.endswith("型"):
                return level
            if not name or self._named.get(name) == level:
                return level
        raise BadCell(
            _("This must be one of: %s.") % listing([f"{self.letter}{n}" for n in range(1, 6)])
        )

    def show(self, value: int) -> str:
        return f"{self.letter}{value}"

    def python(self, stored: float) -> int:
        return int(stored)
