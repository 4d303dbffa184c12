"""Numbers as people write them: marks of grouping, a decimal comma, a unit."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _

from funds import controls
from funds.reading.habits import Habits
from funds.reading.problems import BadCell

UNITS = {
    "fraction": Decimal(1),
    "%": Decimal("1e-2"),
    "‰": Decimal("1e-3"),
    "bp": Decimal("1e-4"),
    "元": Decimal(1),
    "千": Decimal("1e3"),
    "万": Decimal("1e4"),
    "百万": Decimal("1e6"),
    "千万": Decimal("1e7"),
    "亿": Decimal("1e8"),
    "十亿": Decimal("1e9"),
    "每10份": Decimal("1e-1"),
    "每100份": Decimal("1e-2"),
    "倍": Decimal(1),
    "点": Decimal(1),
    "月": Decimal(1),
    "年": Decimal(12),
}
_SPELLINGS = {
    "fraction": "小数 比例 ratio decimal",
    "%": "百分比 百分数 percent pct percentage",
    "bp": "bps 基点",
    "元": "yuan cny rmb 人民币 人民币元 ¥ 份 units 元/份 每份",
    "千": "千元 千份 thousand thousands",
    "万": "万元 万份 萬 萬元 wan 人民币万元",
    "百万": "百万元 百万份 million millions mn",
    "千万": "千万元",
    "亿": "亿元 亿份 億 億元 yi 人民币亿元",
    "十亿": "十亿元 billion billions bn",
    "每10份": "每十份 元/10份 元/十份 per10",
    "每100份": "每百份 元/100份 per100",
    "倍": "times",
    "点": "points",
    "月": "个月 month months",
    "年": "year years",
}
_UNIT_NAMED = {unit: unit for unit in UNITS} | {
    word: unit for unit, words in _SPELLINGS.items() for word in words.split()
}

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?:¥|rmb|cny)? ?(?P<late_sign>-?)(?P<digits>[.,]?[0-9][0-9.,' ]*?)"
    r"(?P<exponent>e[+-]?[0-9]{1,3})? ?(?P<unit>[^0-9.,' ].*)?"
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,' "}
_NAMES = {".": "point", ",": "comma"}
PROVES_POINT = r"^[+-]?(0?\.|\d{4,}\.|\d+\.(\d\d?|\d{4,})$)"


def unit_named(word: str) -> str | None:
    return _UNIT_NAMED.get(word.lower().replace(" ", ""))


def parse_number(folded: str, habits: Habits, *, large: bool) -> tuple[Decimal, str | None]:
    """The number and its unit. Only a `large` quantity may have its thousands marked."""
    text = folded.lower()
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    found = _NUMBER.fullmatch(text) if len(text) < 400 else None
    if not found or (found["sign"] and found["late_sign"]):
        raise _not_a_number()
    unit = unit_named(found["unit"] or "")
    if found["unit"] and not unit:
        raise _not_a_number()
    digits = _plain_digits(found["digits"], habits, large)
    return Decimal(found["sign"] + found["late_sign"] + digits + (found["exponent"] or "")), unit


def _plain_digits(digits: str, habits: Habits, large: bool) -> str:
    marks = [character for character in digits if not character.isdigit()]
    if not marks:
        return digits
    if len(marks) == 1 and marks[0] in _NAMES:
        is_decimal = (_point_is_decimal if marks[0] == "." else _comma_is_decimal)(
            digits, habits, large
        )
        return digits.replace(marks[0], "." if is_decimal else "")

    group, decimal = marks[0], marks[-1] if marks[-1] != marks[0] else None
    whole, _mark, fraction = digits.rpartition(decimal) if decimal else (digits, "", "0")
    if not (large and _GROUPED[group].fullmatch(whole) and fraction.isdigit()):
        raise _not_a_number()
    if decimal and decimal not in _NAMES:
        raise _not_a_number()
    if group == "." or decimal == ",":
        habits.proved |= {"comma", "grouping"}
        if habits.decimal != "comma" and not habits.doubt():
            raise _mixed_marks()
    elif group == "," or decimal == ".":
        habits.proved.add("point")
    return f"{whole.replace(group, '')}.{fraction}"


def _point_is_decimal(digits: str, habits: Habits, large: bool) -> bool:
    could_group = bool(_GROUPED["."].fullmatch(digits))
    if not could_group:
        habits.proved.add("point")
    if habits.decimal != "comma":
        return True
    if not (could_group and large):
        raise _mixed_marks()
    if habits.decimal_stated or "grouping" in habits.proved:
        return False
    raise _ambiguous()


def _comma_is_decimal(digits: str, habits: Habits, large: bool) -> bool:
    if not _GROUPED[","].fullmatch(digits):
        if not large or habits.separator != ",":  # else 5000,0000 may be grouped by 万
            habits.proved.add("comma")
        if habits.decimal == "comma" or habits.doubt():
            return True
        raise _mixed_marks() if habits.decimal else _ambiguous()
    if habits.decimal == "comma":
        if not large or habits.decimal_stated or habits.separator != ",":
            return True
    elif large and (habits.decimal == "point" or habits.separator != ";"):
        return False
    if habits.doubt():
        return True
    raise _ambiguous()


def _not_a_number() -> BadCell:
    return BadCell(_("This is not a number."))


def _mixed_marks() -> BadCell:
    return BadCell(_("The file mixes decimal points and decimal commas. Use one throughout."))


def _ambiguous() -> BadCell:
    return BadCell(
        _(
            "The mark in this number could be a decimal mark or separate thousands. "
            "Rewrite it, or state the decimal mark (%s)."
        )
        % controls.DECIMAL
    )
