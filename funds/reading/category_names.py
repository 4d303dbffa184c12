"""Vendors' and publishers' names for categories, mapped to ours.

A name that spans categories of different risk maps to none: 混合型 may hold 10% or 95% in stocks.
Where the span is within what every method treats alike, or a source defines the name, the riskier
end is taken.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from django.utils import translation

from funds.categories import ALTERNATIVES, Category
from funds.reading.spelling import squash

BUILT_IN: dict[str, str] = {
    Category.EQUITY: """股票型 普通股票型 标准股票型 主动股票型 主动股票开放式 行业股票型 股票-成长
        股票-价值 股票-平衡 股票-主题 股票-定量 大中华区股票 环球股票 美国股票 新兴市场股票
        亚太区不包括日本股票 股票型-普通 stock""",
    Category.EQUITY_INDEX: """被动指数型 指数股票型 股票指数型 指数型-股票 指数型-海外股票
        被动指数型股票 股票型-被动指数型 标准指数股票型 复制指数型 股票-复制指数 股票-ETF
        股票-ETF联接 股票ETF联接 股票型-标准指数""",
    Category.EQUITY_ENHANCED_INDEX: """增强指数型 指数增强型 增强指数型股票 增强指数股票型
        股票型-增强指数型""",
    Category.HYBRID_EQUITY: "偏股混合型 混合型-偏股 混合-偏股混合 偏股型 激进配置型",
    Category.HYBRID_FLEXIBLE: """灵活配置型 混合型-灵活 混合型-灵活配置型 灵活配置混合型 灵活混合型
        灵活配置型(股票上限95%) 灵活配置型(股票上限80%)""",
    Category.HYBRID_BALANCED: """平衡混合型 混合型-平衡 混合-平衡混合 股债平衡型 标准混合型
        混合型-股债平衡""",
    Category.HYBRID_BOND: "偏债混合型 混合型-偏债 混合-偏债混合 偏债配置型 保守混合型",
    Category.GUARANTEED: "保本型 保本混合型 避险策略型",
    Category.LONG_SHORT: "股票多空 混合型-绝对收益 市场中性 量化对冲",
    Category.BOND_PURE: """中长期纯债型 纯债型 纯债债券型 长期纯债型 长期纯债债券型 债券型-长债
        债券-纯债 标准债券型 中长期纯债券型 债券型-利率债 债券型-信用债 利率债 信用债
        债券型-长期纯债 债券型-中长期纯债""",
    Category.BOND_SHORT: """短期纯债型 短期纯债债券型 短期纯债券型 短债 中短债 中短期纯债型
        债券型-中短债 债券型-短期纯债 债券型-短债""",
    Category.BOND_INDEX: """债券指数型 指数债券型 指数型-固收 被动指数型债券 增强指数型债券
        债券型-被动指数型 债券型-增强指数型 债券-复制指数型 债券ETF""",
    Category.BOND_PRIMARY: "一级债基 混合债券型一级 债券型-混合一级 普通债券型(一级) 债券-准债",
    Category.BOND_SECONDARY: """二级债基 混合债券型二级 债券型-混合二级 普通债券型(二级)
        债券型-混合债 混合债 混合债券型 普通债券型 激进债券型 债券-偏债 偏债债券
        债券型-强化收益型 债券型-普通债券""",
    Category.BOND_CONVERTIBLE: "可转债 可转换债券型 可转债债券型 债券型-可转债",
    Category.WEALTH_SHORT: "短期理财 短期理财债券型 债券-短期理财",
    Category.WEALTH_LONG: "中长期理财 中期理财 长期理财 债券-中期理财 债券-长期理财 理财型",
    Category.MONEY: """货币型 货币市场型 货币型-普通货币 货币型-浮动净值 货币型A 货币型B 传统货币型
        浮动净值型货币 交易型货币""",
    Category.FOF_EQUITY: "股票型FOF FOF-股票型",
    Category.FOF_HYBRID: """混合型FOF FOF-混合型 FOF-稳健型 FOF-均衡型 FOF-进取型 偏股混合型FOF
        平衡混合型FOF 偏债混合型FOF 目标日期型FOF 目标风险型FOF 养老目标FOF""",
    Category.FOF_BOND: "债券型FOF FOF-债券型",
    Category.FOF_MONEY: "moneymarketfof 货币型FOF 货币市场型FOF FOF-货币型",
    Category.GOLD: "黄金 黄金ETF 黄金现货合约",
    Category.COMMODITY: """商品型 大宗商品 商品(不含QDII) 商品期货 有色金属期货型 白银期货型
        能源化工期货型 豆粕期货型 原油主题""",
    Category.FOF_ALTERNATIVE: "另类FOF 另类投资FOF",
    Category.REITS: """REIT 公募REITs 基础设施 基础设施REITs REITs(基础设施) 房地产信托
        不动产投资信托""",
    Category.SPECIAL: "特殊标的 投资特殊标的",
}
_ROLES = {
    "senior": "分级A 分级A份额 分级子基金(优先) 股票-稳健份额 债券-稳健份额",
    "leveraged": "分级B 分级B份额 分级子基金(进取) 股票-激进份额 债券-激进份额 分级杠杆",
}
_FILLER = re.compile("证券投资基金|基金|产品|型|类$|funds?$")
_QDII = re.compile("(?<!不含)(国际)?qdii")
_CLOSED = re.compile("^封闭式?")
_CONVERTIBLE = re.compile("转债|可转换")
_OF_ALTERNATIVES = re.compile("指数其他$|另类投资$")
_ASSETS = {  # what a fund of one of those sorts holds, where its name says so
    Category.COMMODITY: re.compile("期货|原油|商品|贵金属"),
    Category.GOLD: re.compile("(黄金|上海金)(?!股|产业)"),
    Category.REITS: re.compile("reit|房地产|不动产"),
}
_ALTERNATIVE = (*ALTERNATIVES, Category.LONG_SHORT, Category.SPECIAL)
_FAMILIES = {  # a word in a broad category, and how the categories within it begin
    "fof": ("fof_",),
    "混合": ("hybrid_", "guaranteed", "long_short"),
    "债": ("bond_", "wealth_"),
    "理财": ("wealth_",),
    "货币": ("money", "wealth_"),
    "商品": _ALTERNATIVE,
    "另类": _ALTERNATIVE,
    "股票": ("equity", "long_short"),
}


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """The form in which names are compared: 偏股混合型基金 is 偏股混合."""
    return _FILLER.sub("", squash(name))


_KNOWN = {
    key_of(name): str(category)
    for category, names in BUILT_IN.items()
    for name in (category, *names.split())
}
_ROLE_OF = {key_of(name): role for role, names in _ROLES.items() for name in names.split()}


@dataclass(frozen=True)
class Meaning:
    category: str | None = None
    left_open: str | None = None  # the name, where it settles no category
    implies: dict[str, Any] = field(default_factory=dict)


class Names:
    def __init__(self, own: Mapping[str, str], flags_from_names: bool = True) -> None:
        self.flags_from_names = flags_from_names
        self.own = {key_of(name): category for name, category in own.items()}

    def meaning(self, fine: str | None, broad: str | None, fund_name: str) -> Meaning:
        """From a file's finer and broader category, either of which may be blank."""
        if fine in Category.values:
            return Meaning(fine)  # the plain form says all that it means
        stated = "-".join(dict.fromkeys(filter(None, [broad, fine])))[:200]
        key, name = key_of(stated), squash(fund_name)
        implies: dict[str, Any] = {"role": _ROLE_OF.get(key_of(fine or stated))}
        if stated:
            words = key + name if self.flags_from_names else key
            implies |= {
                "qdii": bool(_QDII.search(words) or "海外" in key) or None,
                "feeder": "联接" in words or None,
                "closed_end": bool(_CLOSED.match(key)) or None,
            }
        category = self._category(stated, fine, broad, name)
        return Meaning(category, None if category else stated or None, implies)

    def _category(self, stated: str, fine: str | None, broad: str | None, name: str) -> str | None:
        for text in (stated, fine):
            if text and key_of(text) in self.own:
                return self.own[key_of(text)] or None
        category = _look_up(stated)
        if not category and fine and broad:
            family = next((word for word in _FAMILIES if word in key_of(broad)), None)
            category = (family == "fof" and _look_up(f"{fine}FOF")) or _look_up(fine)
            # Vendors file oil funds under 股票型 and 混合型, which are the milder names.
            if category and family and not category.startswith((*_FAMILIES[family], "commodity")):
                return None  # 被动指数型 is an equity index only where nothing says otherwise
            if not category and key_of(broad) in ("股票", "货币", "货币市场", "商品", "reits"):
                category = None if _ROLE_OF.get(key_of(fine)) else _look_up(broad)
        if not category and _OF_ALTERNATIVES.search(key_of(stated)):
            return next((str(one) for one, words in _ASSETS.items() if words.search(name)), None)
        if category and category.startswith("bond_") and _CONVERTIBLE.search(name):
            return str(Category.BOND_CONVERTIBLE)  # vendors file these under milder names
        return category


def _look_up(name: str) -> str | None:
    key = key_of(name)
    bare = _CLOSED.sub("", _QDII.sub("", key))
    return _KNOWN.get(key) or _KNOWN.get(bare) or _own_labels().get(key)


@cache
def _own_labels() -> dict[str, str]:
    """The words that our pages show for the categories, in either language."""
    labels: dict[str, str] = {}
    for language in ("zh-hans", "en"):
        with translation.override(language):
            labels |= {key_of(str(label)): value for value, label in Category.choices}
    return labels
