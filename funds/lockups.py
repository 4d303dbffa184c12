"""The lock-up, holding period or closed period that a fund's name shows."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from math import ceil
from typing import NamedTuple

LONGEST = 1200  # months, as in a funds file

_TRADITIONAL = str.maketrans("個兩閉開滾動鎖雙週運財紅養標", "个两闭开滚动锁双周运财红养标")
_LOCKS = (
    "持有|定开|定期(?!支付|分红|定额|存|宝)|封闭(?!转)|滚动|锁定|限售|战略配售|理财债|短期理财|"
    "养老目标|(?:目标|稳健|平衡|均衡|积极)养老"  # these must lock a purchase for a year or more
)
_LOCK = re.compile(
    rf"{_LOCKS}|养老(?=.*(?:FOF|20[2-9]\d))|(?<=20[2-9]\d)养老|"
    "REIT$"  # a listed REIT is closed; a fund that buys REITs has more after the word
)
_LOCK_NEXT = re.compile(rf"期?\)?(?:最短)?(?:{_LOCKS}|开放|理财|运作)")
_NUMERALS = "一二两三四五六七八九十壹贰叁肆伍陆柒捌玖拾"
_NUMBER = rf"\d+(?:\.\d+)?|[{_NUMERALS}][{_NUMERALS}百零]*"
_LENGTH = re.compile(
    rf"(?P<number>{_NUMBER}|[半单双])(?P<unit>年半|年|个半月|个月|月|个?季度?|个?星期|周|天|日)"
)
_MONTHS = {"年": 12, "年半": 12, "个月": 1, "个半月": 1, "月": 1}
_DAYS = {"天": 1, "日": 1, "周": 7, "星期": 7, "个星期": 7}
_WORDS = {"半": 0.5, "单": 1, "双": 2}
# 季季红 and 双月薪 say how often a fund pays out, not how often it deals.
_RHYTHM = re.compile(
    "年年|(?:双季|季季|双月|月月|周周)(?![红薪]|分红)|"
    "(?:[每按]半?[年季月周]度?|[年季月]度|季)(?:定期)?(?:开放|定开)"
)
# In months. The first unit that a rhythm holds counts.
_RHYTHMS = {"半年": 6, "年": 12, "双季": 6, "季": 3, "双月": 2, "月": 1, "周": 1}
# The maturities of the bonds that a fund holds: 1-3年, 10年期国债, 上证5年期ETF.
_MATURITIES = re.compile(
    rf"(?:{_NUMBER})年?[-~—–至到](?:{_NUMBER})(?:年|个月)|"
    rf"(?:{_NUMBER})年期?(?:以[上下内]|国债|国开|政金|政策|农发|进出口?|地方|地债|美债|恒定|久期)"
)
_OF_AN_INDEX = re.compile("指数|ETF|中债|[上中深国]证|CFETS")
# A target year or an index's size may run into the length: 20453年持有, 中证5006个月持有.
_RUN_IN = re.compile(r"(?:20[2-9]\d|(?<=[证深A板创])(?:[12]000|[1358]00|50))(?=[1-9]|年)年?")


class LockUp(NamedTuple):
    months: int | None  # None where the name gives no length
    words: str


def longest(names: Iterable[str]) -> LockUp | None:
    """Of the names of one fund's classes, which vendors cut short in different ways."""
    return max(filter(None, map(lock_up, names)), key=lambda one: one.months or 0, default=None)


def lock_up(name: str) -> LockUp | None:
    """None if the name shows no lock-up. Of two lengths in one name, the longer counts."""
    text = "".join(unicodedata.normalize("NFKC", name).upper().split()).translate(_TRADITIONAL)
    if found := max(_lengths(text), key=lambda one: one.months or 0, default=None):
        return found
    if "定期支付" not in text and "货币" not in text and (rhythm := _RHYTHM.search(text)):
        return LockUp(next(n for unit, n in _RHYTHMS.items() if unit in rhythm[0]), rhythm[0])
    return LockUp(None, lock[0]) if (lock := _LOCK.search(text)) else None


def _lengths(name: str) -> Iterator[LockUp]:
    if not _LENGTH.search(name):
        return
    text = _RUN_IN.sub(" ", _MATURITIES.sub(" ", name))
    for found in _LENGTH.finditer(text):
        number, unit = found["number"], found["unit"]
        said = _LOCK_NEXT.match(text, found.end())
        if said or _needs_no_more(number, unit, text, found.end()):
            months = _months(_value(number), unit)
            if 0 < months <= LONGEST:
                yield LockUp(months, found[0] + (said[0] if said else ""))


def _needs_no_more(number: str, unit: str, text: str, end: int) -> bool:
    """Whether this is a term with no word such as 持有 after it, which short names leave out."""
    if unit.startswith("年"):
        return number not in "单双" and not _OF_AN_INDEX.search(text)
    if unit == "天":  # 九天 is a word, and 天弘 a company
        return (number.isdigit() or number == "七") and not text.startswith("弘", end)
    return unit.startswith("个") or (unit == "周" and number.isdigit() and text[end:][:1] != "期")


@cache
def _value(number: str) -> float:
    if number in _WORDS:
        return _WORDS[number]
    if number[0].isdigit():
        return float(number)
    import cn2an  # slow to import

    try:
        return float(cn2an.cn2an(number.replace("两", "二"), "strict"))
    except ValueError:  # the word before it ends in a numeral, as 合一三年 does
        return _value(number[1:]) if number[1:] else 0


def _months(count: float, unit: str) -> int:
    if unit in _DAYS:
        years, days = divmod(count * _DAYS[unit], 365)
        return int(years) * 12 + min(ceil(days / 30), 12)
    return ceil((count + 0.5 * ("半" in unit)) * _MONTHS.get(unit, 3))
