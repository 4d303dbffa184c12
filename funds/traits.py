"""What a fund's names and benchmark show of its board, its market and its theme.

Each function gives a value with the words that show it, or None. A name that is silent proves
nothing, so none of them ever answers "no".
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from funds.benchmark.assets import SECTORS
from funds.benchmark.parts import Benchmark

MOST = 0.5  # of a benchmark, for its indices to speak for the fund

_BOARDS = {  # the riskier first, for a fund of two boards
    "bse": re.compile("北交所|北证|北京证券交易所"),
    # 科创主题 funds may buy any technology stock; an index fund called 科创 follows the board.
    "star": re.compile(
        r"科创板|科创创业|科创(?=\d{2,3}(?![\d个天])|综|.*(?:ETF|指数))|双创(?=50|.*ETF)"
    ),
    "chinext": re.compile("创业板"),
}
_ABROAD = "纳斯达克|纳指|标普500|道琼斯(?!中国|88)|美国|美股|美元债|德国|法国|日经|印度|越南|沙特"
_QDII = re.compile(f"QDII|{_ABROAD}")
_INDEX_ABROAD = re.compile(
    f"{_ABROAD}|标普全球|标准普尔|MSCI(?:全球|世界)|新兴市场|海外中国|罗素|东证"
)
_FEEDER = re.compile("联接|(?<=ETF)[连链]接")
_SECTOR = re.compile(f"{SECTORS}|科创主题")
_NO_STOCKS = re.compile("债|货币|存单|理财|期货|REIT$", re.MULTILINE)
_NOT_OF_STOCKS = (
    "bond_",
    "wealth_",
    "money",
    "fof_bond",
    "fof_money",
    "gold",
    "commodity",
    "reits",
)


class Known(NamedTuple):
    """What terms are worked out from."""

    names: Sequence[str]  # of the fund's fee classes
    text: str  # those names, in capitals and half-width signs
    holds_stocks: bool  # 科创债 and 金融债 funds do not
    benchmark: Benchmark | None

    @classmethod
    def of(cls, names: Sequence[str], category: str, benchmark: Benchmark | None) -> "Known":
        text = unicodedata.normalize("NFKC", "\n".join(names)).upper().replace(" ", "")
        stockless = category.startswith(_NOT_OF_STOCKS) or _NO_STOCKS.search(text)
        return cls(names, text, not stockless, benchmark)


class Shown(NamedTuple):
    value: Any  # None where the words show that there is a value, but not which
    words: str
    in_benchmark: bool = False


def board(known: Known) -> Shown | None:
    for name, words in _BOARDS.items() if known.holds_stocks else ():
        if shown := _in_name(name, known, words):
            return shown
    for name, words in _BOARDS.items() if known.holds_stocks else ():
        if shown := _in_benchmark(name, known, words):
            return shown
    return None


def qdii(known: Known) -> Shown | None:
    """Hong Kong shows nothing: a domestic fund reaches it through Stock Connect."""
    return _in_name(True, known, _QDII) or _in_benchmark(True, known, _INDEX_ABROAD)


def feeder(known: Known) -> Shown | None:
    return _in_name(True, known, _FEEDER)


def sector_theme(known: Known) -> Shown | None:
    if not known.holds_stocks:
        return None
    return _in_name(True, known, _SECTOR) or _in_benchmark(True, known, _SECTOR)


def _in_name(value: Any, known: Known, words: re.Pattern[str]) -> Shown | None:
    return Shown(value, found[0]) if (found := words.search(known.text)) else None


def _in_benchmark(value: Any, known: Known, words: re.Pattern[str]) -> Shown | None:
    if known.benchmark is None:
        return None
    weight, index = known.benchmark.weight_in(words)
    return Shown(value, index, in_benchmark=True) if weight >= MOST else None
