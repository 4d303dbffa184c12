"""What the bare columns of a wide file hold, by the words around them."""

import re
from collections.abc import Iterable

from funds.reading.kinds import Kind
from funds.reading.spelling import fold, squash


def _words(chinese: str, english: str) -> re.Pattern[str]:
    return re.compile(rf"{chinese}|(?<![a-z])(?:{english})(?![a-z])")


_HINTS = {
    "adjusted": _words("(?<!不)复权", "adj|adjusted"),
    "accumulated": _words("累[计积]", "acc|accum|accumulated|cum|cumulative"),
    "income_per_10k": _words("万份", "mmf"),
    "close": _words("收盘|市价", "close"),
}
_ONLY_A_CODE = re.compile(r"[价幅量额值]?[\W\d_]*(?:of|sh|sz|csi)?\W*")
_NO_FIELD = _words(
    "开盘|最[高低]价|前收|涨跌|收益率|增长率|回报率|回撤|波动率|市[盈净]率|成交|规模|估算",
    "open|high|low|volume|returns?|pe|pb|pct",
)
# Also said of adjusted and accumulated NAV, or of things other than a column.
_VAGUE = ("基金净值", "最新净值", "netvalue", "last", "growth", "split", "dividend")


def measures_in(texts: Iterable[str], kind: Kind, *, names: bool = False) -> set[str]:
    """The kind's fields that the texts speak of, and their words for what is no field of it.

    Funds' `names` have words such as 规模 inside them, so there only the last one counts.
    """
    found = set()
    for text in (fold(text).lower() for text in texts):
        squashed = squash(text)
        for title in sorted((t for t in kind.vocabulary if t in squashed), key=len, reverse=True):
            name = kind.vocabulary[title][0]
            if len(title) > 3 and title not in _VAGUE and title in squash(text):
                text = re.sub(r"[\W_]*".join(title), " ", text)
                found |= set() if name in kind.key else {name}
        for word in _NO_FIELD.finditer(text):
            if not names or _ONLY_A_CODE.fullmatch(text, word.end()):
                found.add(word[0])
        for name, hint in _HINTS.items():
            if said := hint.search(text):
                found.add(name if name in kind.by_name else said[0])
    return found
