"""Dates as people and spreadsheets write them."""

import calendar
import re
from datetime import date, datetime, timedelta

from django.utils.translation import gettext as _

from core.clock import BUSINESS_ZONE
from funds import controls
from funds.reading.habits import Habits
from funds.reading.problems import BadCell

YEARS = range(1900, 2200)
_EXCEL_EPOCH = date(1899, 12, 30)
_NO_DATE = re.compile(
    r"0+([-/.:]0+){0,2}|1899-?12-?3[01]|1900[-/]0?1[-/]0+|9999-?12-?31|不定期|长期|永续|存续中?|无"
)

_TIME = re.compile(
    r"(?:[ t]+|(?<=日))(?:[上下]午 ?)?\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?"
    r" ?(?P<zone>z|utc|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(
    r" ?\(?(星期|周|,)[一二三四五六日天]\)?|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年 ] ?(\d\d?) ?[-/.月 ] ?(\d\d?) ?[日号]?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+|000000)?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})")
_SERIAL = re.compile(r"([1-9]\d{4})(\.\d+)?")
_MILLISECONDS = re.compile(r"(1\d{9})000(\.0)?")
_DAY_MONTH = re.compile(
    r"(?P<day>\d\d?)(st|nd|rd|th)?[- /]?(?P<month>[a-z]+)[- /,.]*(?P<year>\d{4})"
)
_MONTH_DAY = re.compile(
    r"(?P<month>[a-z]+)[- /.]+(?P<day>\d\d?)(st|nd|rd|th)?[- /,]+(?P<year>\d{4})"
)
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, 9)
}

_QUARTER = (
    r"(?:第?(?P<zh>[1-4一二三四])季[度报]?|q(?P<en>[1-4])|(?P<word>年度?报|中报|上?半年度?报?|h1))"
)
_PERIOD = re.compile(rf"(?P<year>\d{{4}})[-/ 年]*{_QUARTER}(?:报?告|[\u4e00-\u9fff]*明细|末)?")
_LAST_MONTH = re.compile(r"(\d{4})[-/年]0?(3|6|9|12)(?:月末?)?")
_QUARTER_FIRST = re.compile(r"q([1-4])[-/ ]?(\d{4})")

A_QUARTER = re.compile(rf"(?<!\d)20\d\d[- 年]*{_QUARTER}(?!\d)")
IN_TITLE = re.compile(
    rf"(?<!\d)(?:19|20)\d\d(?:[-/.年]\d\d?[-/.月]\d\d?日?|[01]\d[0-3]\d|[- 年]*{_QUARTER})(?!\d)"
)


def parse_date(folded: str, habits: Habits, *, period: bool = False) -> date | None:
    """None for a system's word for no date. A `period` such as 2025年2季度 gives its last day."""
    text = _WEEKDAY.sub("", folded.lower()).removesuffix("*")  # Eastmoney stars days off
    try:
        if time := _TIME.search(text):
            if time["zone"] and time["zone"] != "utc":
                moment = datetime.fromisoformat(text.upper().replace(" +", "+"))
                return _in_range(moment.astimezone(BUSINESS_ZONE).date())
            text = text[: time.start()]
        if _NO_DATE.fullmatch(text):
            return None
        day = _day(text, habits) or (_period_end(text) if period else None)
    except (ValueError, OverflowError):
        raise BadCell(_("There is no such date.")) from None
    if day is None:
        raise BadCell(_("This is not a full date. Write it as 2024-01-05."))
    return _in_range(day)


def looks_like_date(folded: str) -> bool:
    try:
        return parse_date(folded, Habits(), period=True) is not None
    except BadCell:
        return False


def _day(text: str, habits: Habits) -> date | None:
    if found := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return date(*map(int, found.groups()))
    if found := _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(int(found[1]))
    if found := _MILLISECONDS.fullmatch(text):
        return datetime.fromtimestamp(int(found[1]), BUSINESS_ZONE).date()
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, found.groups())
        if _day_comes_first(first, second, habits):
            return date(year, second, first)
        return date(year, first, second)
    found = _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text)
    if found and found["month"] in _MONTHS:
        return date(int(found["year"]), _MONTHS[found["month"]], int(found["day"]))
    return None


def _day_comes_first(first: int, second: int, habits: Habits) -> bool:
    if habits.date_order:
        return habits.date_order == "dmy"
    if first == second:
        return True
    if (first > 12) != (second > 12):
        habits.proved.add("dmy" if first > 12 else "mdy")
    if habits.doubt() or min(first, second) > 12:
        return first > 12
    raise BadCell(
        _(
            "The file does not settle whether the day or the month comes first. "
            "Write the year first, or state the order (%s)."
        )
        % controls.DATE_ORDER
    )


def _period_end(text: str) -> date | None:
    if last := _LAST_MONTH.fullmatch(text):
        text = f"{last[1]}q{int(last[2]) // 3}"
    found = _PERIOD.fullmatch(_QUARTER_FIRST.sub(r"\2q\1", text))
    if not found:
        return None
    if found["word"]:
        month = 12 if found["word"].startswith("年") else 6
    else:
        month = 3 * ("1234一二三四".index(found["zh"] or found["en"]) % 4 + 1)
    year = int(found["year"])
    return date(year, month, calendar.monthrange(year, month)[1])


def _in_range(day: date) -> date:
    if day.year not in YEARS:
        raise BadCell(_("The year must be from 1900 to 2199."))
    return day
