"""Dividends and splits written out in words, as in the column 分红送配."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _

from funds.reading.cells import Cell, Number
from funds.reading.habits import Context
from funds.reading.numbers import UNITS
from funds.reading.problems import BadCell

_NUMBER = r"(?P<amount>\d{1,9}(?:\.\d+)?)"
_PER = r"(?:每?(?P<per>[1-9]\d{0,5}|[一十百千万])?份?(?:基金份额|基金单位|基金)?)"
_DIVIDEND = re.compile(
    rf"{_PER}(?:派发?|分配|分红|发放)现?金?(?:红利|收益|分红)?{_NUMBER}元?(?:\((?:含税|税前)\))?"
)
_SPLIT = re.compile(rf"{_PER}(?:份额)?(?:分拆|拆分?|折算)[为成]?{_NUMBER}份?")
_PROPORTION = re.compile(rf"(?:(?:分拆|拆分|折算)比例:?)?(?P<per>1|10):{_NUMBER}")
_LABEL = re.compile("(?:分红|拆分):(?=每)")
_BETWEEN_CLAUSES = re.compile("[,;。、]|(?<=[元份])(?=每)")
_COUNTS = {"一": 1, "十": 10, "百": 100, "千": 1000, "万": 10000}
_NOTHING = ("无", "暂无分红", "不分红", "未分红")
_WORDS = re.compile("[派分拆折发:]|^无$")


def _events(folded: str, unit: str | None = None) -> dict[str, float]:
    """Every clause must be understood: half of a sentence is not a fact.

    The column's `unit`, such as 每10份, holds for a clause that does not say of how many units.
    """
    events: dict[str, float] = {}
    if folded in _NOTHING:
        return events
    for clause in filter(None, _BETWEEN_CLAUSES.split(_LABEL.sub("", folded.replace(" ", "")))):
        found = _DIVIDEND.fullmatch(clause)
        name = "dividend" if found else "split"
        found = found or _SPLIT.fullmatch(clause) or _PROPORTION.fullmatch(clause)
        if not found or name in events or (name == "split" and not float(found["amount"])):
            raise BadCell(
                _("This is not a dividend or a split such as 每份派现金0.026元 or 每份分拆2份.")
            )
        per = _COUNTS.get(found["per"]) or int(found["per"] or 1)
        scale = UNITS[unit] if unit and not found["per"] and "份" not in clause else 1
        events[name] = float(Decimal(found["amount"]) * scale / per)
    return events


class Dividend(Number):
    units = ("元", "每10份", "每100份")

    def parse(self, folded: str, context: Context) -> float | None:
        if _WORDS.search(folded):
            return _events(folded, context.unit).get("dividend")
        return super().parse(folded, context)


class Split(Number):
    units = ("元", "倍")

    def parse(self, folded: str, context: Context) -> float | None:
        if not _WORDS.search(folded):
            return super().parse(folded, context)
        events = _events(folded)
        if "dividend" in events:
            raise BadCell(_("This is a dividend, in the column of splits."))
        return events.get("split")


class SplitAmongDividends(Cell):
    storage = "number"

    def parse(self, folded: str, context: Context) -> float | None:
        return _events(folded).get("split") if _WORDS.search(folded) else None
