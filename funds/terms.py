"""The terms of a fund, each declared once.

The funds file, exports, pages, the API, a run's snapshot and the method language all follow from
this list. Django adds one thing: a column of the same name on `Fund`, with its migration.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Literal

Unit = Literal[
    "text",
    "index",  # an index's code
    "category",
    "choice",
    "date",
    "position",  # of net assets, so it may pass 1
    "share",  # 0 to 1
    "months",
    "yuan",
    "points",
    "flag",
]
RATIO_UNITS: tuple[Unit, ...] = ("position", "share")
TEXT_UNITS: tuple[Unit, ...] = ("text", "index", "category", "choice")

IN_BENCHMARK = "benchmark:"
"""Goes before the words that a term was worked out from, if they are not in the fund's name."""


def gettext_noop(message: str) -> str:
    """Marks a title for translation. The engine reads this module, and must not import Django."""
    return message


_ = gettext_noop


@dataclass(frozen=True)
class Option:
    value: str
    title: str
    words: str  # what files call it, the Chinese title first


@dataclass(frozen=True)
class Fact:
    """How methods, which may read only the terms that have one, title a term."""

    zh: str
    en: str
    high: float = inf


@dataclass(frozen=True)
class Term:
    name: str
    title: str
    unit: Unit
    headings: str
    """Other titles of its column, as in `funds.reading.Field.synonyms`."""

    fact: Fact | None = None
    example: str = ""
    longest: int = 200  # of a text
    points: Sequence[int] = ()
    options: Sequence[Option] = ()
    yes_no: tuple[str, str] = ("", "")  # further words for a flag


COMPANY_HEADINGS = """基金公司 基金管理人 管理人 管理公司 基金管理公司 公司名称 fundcompany
    companyname management managementcompany fundcorpfundmanagementcompany thsfundsupervisorfund
    finfocorpfundmanagementcomp | 公司 基金管理人简称 管理人简称 发行公司 advisor
    fundmgrcomp jjgs"""

# In the order of an export's columns, so a new term goes last.
# fmt: off
_TERMS = (
    Term("company", _("Fund company"), "text", COMPANY_HEADINGS, example="示例基金管理有限公司"),
    Term("category", _("Category"), "category",
         """投资类型(二级分类) 二级分类 二级分类名称 二级投资类型 基金二级分类
         东财二级分类 investtype fundinvesttype thsinvesttypesecondclassifund |
         基金类型 基金类别 基金分类 投资类型 产品类型 产品类别 ftype categoryname |
         类型 类别 分类 type""",
         example="hybrid_equity"),
    Term("inception", _("Inception"), "date",
         """成立日期 成立日 成立时间 基金成立日 基金成立日期 基金合同生效日 合同生效日 设立日期
         inceptiondate founddate setupdate establishdate launchdate fundsetupdate
         finfosetupdate thsfundestablishmentdatefund estabdate | startdate""",
         example="2019-03-19"),
    Term("terminated", _("Terminated on"), "date",
         """终止日期 终止日 清盘日期 清盘日 基金终止日 合同终止日 terminationdate |
         到期日期 到期日 基金到期日 duedate maturitydate enddate fundmaturitydate
         finfomaturitydate thsfundexpirydatefund"""),
    Term("phase_start", _("Start of the current phase"), "date",
         "阶段开始日 阶段开始日期 阶段起始日 当前阶段起始日 本阶段起始日"),
    Term("stock_min", _("Lowest stock position"), "position",
         """股票仓位下限 股票下限 股票比例下限 股票投资比例下限 最低股票仓位 仓位下限
         合同股票仓位下限 contractualstockminimum""",
         Fact("合同股票仓位下限", "Contractual stock minimum", high=1), example="0.6"),
    Term("stock_max", _("Highest stock position"), "position",
         """股票仓位上限 股票上限 股票比例上限 股票投资比例上限 最高股票仓位 仓位上限
         合同股票仓位上限 contractualstockcap""",
         Fact("合同股票仓位上限", "Contractual stock cap", high=1), example="0.95"),
    Term("net_exposure_max", _("Highest net exposure"), "position",
         "净敞口上限 净头寸上限 最高净敞口 净仓位上限 合同净头寸上限 contractualnetexposurecap",
         Fact("合同净头寸上限", "Contractual net exposure cap")),
    Term("benchmark_equity_weight", _("Equity weight in the benchmark"), "share",
         """基准权益权重 基准股票权重 业绩基准股票权重 业绩比较基准权益权重 基准权益比例
         业绩基准权益权重""",
         Fact("业绩基准权益权重", "Benchmark equity weight", high=1)),
    Term("lock_months", _("Lock-up in months"), "months",
         "锁定期 锁定月数 锁定期月数 封闭期 封闭月数 最短持有期 持有期 lockup",
         Fact("锁定期", "Lock-up")),
    Term("initial_net_assets", _("Net assets at launch (yuan)"), "yuan",
         """成立规模 初始规模 初始净资产 成立时净资产 netassetsatinception |
         募集规模 首募规模 发行规模""",
         Fact("成立规模", "Net assets at inception")),
    Term("scope_complexity", _("Complexity of investment scope"), "points",
         "投资范围复杂度 投资范围的复杂度 范围复杂度",
         Fact("投资范围复杂度", "Scope complexity"), points=range(1, 6)),
    Term("valuation_complexity", _("Complexity of valuation"), "points",
         "估值复杂度 估值的复杂度",
         Fact("估值复杂度", "Valuation complexity"), points=(1, 3, 5)),
    Term("underlying", _("Underlying index"), "index", "标的指数代码 跟踪指数代码 | 标的代码"),
    Term("qdii", "QDII", "flag", "是否QDII 是否QDII基金 isqdii", Fact("QDII", "QDII"), example="0"),
    Term("closed_end", _("Closed-end"), "flag", "是否封闭 是否封闭式 封闭式 是否封闭式基金",
         Fact("封闭式", "Closed-end"),
         yes_no=("封闭式 契约型封闭式 封闭式基金", "开放式 契约型开放式 开放式基金")),
    Term("feeder", _("Feeder fund"), "flag", "是否联接 是否联接基金 联接基金 联接 是否ETF联接",
         Fact("联接基金", "Feeder fund")),
    Term("hedged", _("Hedged"), "flag", "是否对冲 对冲 对冲策略 对冲型", Fact("对冲型", "Hedged")),
    Term("private", _("Private fund"), "flag",
         "是否私募 私募 是否专户 专户 私募资管计划 privateplan",
         Fact("私募资管计划", "Private plan"), yes_no=("私募 专户", "公募")),
    Term("sector_theme", _("Sector or theme fund"), "flag",
         "是否行业主题 行业主题 是否行业主题基金 行业主题基金 单一行业主题 singlesectorortheme",
         Fact("单一行业主题", "Single sector or theme")),
    Term("benchmark", _("Performance benchmark"), "text",
         """业绩比较基准 业绩基准 基金业绩比较基准 performancebenchmark fundbenchmark finfobenchmark
         thsperformancebenchmarkfund | 比较基准 bench""",
         example="沪深300指数收益率×80%+中债综合指数收益率×20%", longest=4000),
    Term("board", _("Board invested in"), "choice", "主要投资板块 投资板块 boardinvestedin",
         Fact("主要投资板块", "Board invested in"),
         options=[Option("star", _("STAR Market"), "科创板 科创 starmarket"),
                  Option("bse", _("Beijing Stock Exchange"),
                         "北交所 北京证券交易所 北证 beijingstockexchange"),
                  Option("chinext", _("ChiNext"), "创业板"),
                  Option("other", _("None of these boards"),
                         "其他板块 其他 主板 不限 noneoftheseboards")]),
)
# fmt: on

BY_NAME = {term.name: term for term in _TERMS}


def named(*units: Unit) -> tuple[str, ...]:
    """The names of the terms that have one of these units."""
    return tuple(term.name for term in _TERMS if term.unit in units)
