"""A benchmark's text as weighted parts, and the share of it that is in stocks."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from math import prod

from funds.benchmark.assets import Asset, asset_of

LARGEST_MARGIN = 0.15  # a larger bare percentage is a weight that has lost its index
LARGEST_TOTAL = 1.1  # weights that add up to more are no slip of the pen, but several benchmarks
LONGEST_NAME = 200
DEEPEST = 4  # brackets within brackets

_SIGNS = str.maketrans("×✕✖╳∗⨯[]{}【】〔〕−–—", "******()()()()---")
_NUMBER = r"\d+(?:\.\d+)?"
_SPELLINGS = [
    (re.compile(pattern), standard)
    for pattern, standard in [
        (r"\s+", " "),
        (r"(?<![A-Z]) | (?![A-Z\d])", ""),  # but not between English words
        (r"^(?:本基金的?)?业绩比较基准[为是]?[:=]?|[。;.]$", ""),
        (rf" ?(?<![A-Z])X ?(?={_NUMBER}%|0\.\d)|(?:(?<=%)X|(?<=\d)X(?![A-Z])) ?|乘以", "*"),
        (rf"(?<=[率数)])的?(?={_NUMBER}%(?:\+|$))", "*"),  # 沪深300指数收益率的95%
        (rf"(^|\+)({_NUMBER}%)的?(?=[^*+()/年的])", r"\1\2*"),  # 95%沪深300
        (rf"(?<=[率数)%])-(?={_NUMBER}%$)", "+-"),
        (r"\*\(1-利息税税?率\)|人民币/[^*+]{2,3}汇率\*", ""),
    ]
]
_PLUS = re.compile(r"[()]|(?<![^A]AA)(?<!互联网)\+")  # AA+ and 互联网+ are in names
_TIMES = re.compile(r"[()*]")
_FACTOR = re.compile(rf"({_NUMBER})(?:(%)|/([1-9]\d*)|倍)?(?:收益率)?(?:\([^%+*]*\))?")
_MARGIN = re.compile(
    rf"(?:固定业绩基准|年化?(?:收益率)?\*?)?(-?{_NUMBER})%(?:/年)?(?:\([^%+*]*\))?"
)
_GROUP = re.compile(r"\((.*)\)(?:收益率)?")
_NOT_ONE_INDEX = re.compile(r"[%;]|(?:指数|收益率)-(?!\d)")
_NOT_OF_THE_NAME = re.compile(
    r"\([^()]*(?:汇率|计价|税|人民币)[^()]*\)|^经?[^()]{0,5}汇率调整后?的|^人民币计价的|^同期|"
    r"指数|收益率|涨跌幅|增长率|[ ()]|(?<!\d)-"
)


@dataclass(frozen=True)
class Part:
    name: str
    weight: float | None  # None where the text gives none
    asset: str | None  # None where it is not known
    key: str = ""  # the name without what vendors spell differently; blank if it is no index
    margin: bool = False  # a fixed return on top, such as the 2% of 一年期定存利率+2%

    @property
    def understood(self) -> bool:
        return self.asset not in (None, Asset.MIXED)


@dataclass(frozen=True)
class Benchmark:
    parts: tuple[Part, ...]
    low: float
    high: float
    """The least and the most that can be in stocks."""

    @property
    def equity_weight(self) -> float | None:
        return self.low if self.low == self.high else None

    def weight_in(self, words: re.Pattern[str]) -> tuple[float, str]:
        """The weight of the stock indices whose names have these words, and the first name."""
        found = [one for one in self.parts if one.asset == Asset.STOCK and words.search(one.key)]
        if not found:
            return 0, ""
        return round(sum(one.weight or 0 for one in found), 8), found[0].name


def read(text: str, named: Mapping[str, str] | None = None) -> Benchmark:
    """`named` has staff's word on what indices hold, by key. It beats what their names say."""
    found = _read(text)
    if named and any(part.key in named for part in found.parts):
        return _weighed([replace(one, asset=named.get(one.key, one.asset)) for one in found.parts])
    return found


@lru_cache(maxsize=16384)
def _read(text: str) -> Benchmark:
    try:
        return _weighed(_sum(_standard(text), 0))
    except _Unreadable:
        return Benchmark((Part(text, None, None),), 0, 1)


class _Unreadable(Exception):
    """The text is no sum of weighted names: a table of weights, say, or a sign is missing."""


def _standard(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).upper().translate(_SIGNS)
    for spelling, standard in _SPELLINGS:
        text = spelling.sub(standard, text)
    return text


def _split(text: str, signs: re.Pattern[str]) -> Iterator[str]:
    """At each sign that is outside all brackets."""
    depth = start = 0
    for sign in signs.finditer(text):
        depth += {"(": 1, ")": -1}.get(sign[0], 0)
        if depth < 0:
            raise _Unreadable
        if not depth and sign[0] != ")":
            yield text[start : sign.start()]
            start = sign.end()
    if depth:
        raise _Unreadable
    yield text[start:]


def _sum(text: str, depth: int) -> list[Part]:
    terms = [_product(term, depth) for term in _split(text, _PLUS)]
    weighed = [(weight, parts) for weight, parts in terms if not parts[0].margin or parts[1:]]
    # A weight that has lost its % sign is taken as one only where all then add up to 100%.
    in_percent = [weight / 100 if weight > 1 else weight for weight, _parts in weighed if weight]
    lost_sign = len(in_percent) > 1 and round(sum(in_percent), 8) == 1
    result = []
    for weight, parts in terms:
        if weight is None:
            weight = 1 if len(weighed) == 1 else None
        elif lost_sign and weight > 1:
            weight /= 100
        for part in parts:
            known = weight is not None and part.weight is not None
            share = round(weight * part.weight, 10) if known else None  # type: ignore[operator]
            result.append(replace(part, weight=share))
    return result


def _product(text: str, depth: int) -> tuple[float | None, list[Part]]:
    """One term of a sum: its weight, and the parts that the weight is shared among."""
    if margin := _MARGIN.fullmatch(text):
        if float(margin[1]) / 100 > LARGEST_MARGIN:
            raise _Unreadable
        return None, [Part(f"{margin[1]}%", None, Asset.CASH.value, margin=True)]
    numbers, names = [], []
    for factor in filter(None, _split(text, _TIMES)):
        if number := _FACTOR.fullmatch(factor):
            numbers.append(float(number[1]) / (100 if number[2] else int(number[3] or 1)))
        else:
            names.append(factor)
    if len(names) != 1:
        raise _Unreadable
    return prod(numbers) if numbers else None, _parts(names[0], depth)


def _parts(name: str, depth: int) -> list[Part]:
    if (group := _GROUP.fullmatch(name)) and depth < DEEPEST:
        return _sum(group[1], depth + 1)
    key = _NOT_OF_THE_NAME.sub("", name)
    if _NOT_ONE_INDEX.search(name) or not key or len(name) > LONGEST_NAME:
        raise _Unreadable
    return [Part(name, 1, asset_of(key), key)]


def _weighed(parts: list[Part]) -> Benchmark:
    # Floats even at 0 and 1: PostgreSQL's driver refuses a column of mixed types.
    ends = (round(float(min(max(end, 0), 1)), 8) for end in _ends(parts))
    return Benchmark(tuple(parts), *ends)


def _ends(parts: list[Part]) -> tuple[float, float]:
    """Stocks are at least the stock parts and at most all but the other known parts. So what is
    not understood, and what weights that miss 100% leave over, may be either."""
    indices = [part for part in parts if not part.margin]
    stocks = sum(part.weight or 0 for part in indices if part.asset == Asset.STOCK)
    others = sum(p.weight or 0 for p in indices if p.understood and p.asset != Asset.STOCK)
    total = round(sum(part.weight or 0 for part in indices), 8)
    understood = all(part.understood for part in indices)
    weighted = all(part.weight is not None for part in indices)
    cut_short = weighted and 0 < total < 1
    if understood and not cut_short and all(part.asset != Asset.STOCK for part in indices):
        return 0, 0
    margins = {part.name for part in parts if part.margin}
    if understood and cut_short and margins - {f"{round((1 - total) * 100, 6):g}%"}:
        return stocks, stocks  # 中证500×95%+1%: the margin stands in for the rest
    if total > LARGEST_TOTAL:
        return 0, 1
    unknown = sum(part.weight or 0 for part in indices if not part.understood)
    return min(stocks, 1 - others - unknown * (total > 1)), max(stocks + unknown, 1 - others)
