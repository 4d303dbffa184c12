"""The names that every method may use: categories, roles, facts and the figures in reports."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from funds import terms
from ratings.engine.language.text import Text, both

Unit = Literal["number", "percent", "yuan", "months", "count", "grade", "flag", "choice"]


@dataclass(frozen=True)
class Category:
    title: Text
    stock_min: float
    stock_max: float


def _category(zh: str, en: str, low: int, high: int) -> Category:
    return Category(both(zh, en), low / 100, high / 100)


CATEGORIES = {
    "equity": _category("普通股票", "Equity", 80, 95),
    "equity_index": _category("被动指数", "Equity index", 80, 95),
    "equity_enhanced_index": _category("增强指数", "Enhanced index", 80, 95),
    "hybrid_equity": _category("偏股混合", "Equity-leaning hybrid", 60, 95),
    "hybrid_flexible": _category("灵活配置", "Flexible hybrid", 0, 95),
    "hybrid_balanced": _category("平衡混合", "Balanced hybrid", 30, 70),
    "hybrid_bond": _category("偏债混合", "Bond-leaning hybrid", 0, 40),
    "guaranteed": _category("保本（避险策略）", "Capital-guaranteed", 0, 40),
    "long_short": _category("股票多空", "Long-short equity", 0, 95),
    "bond_pure": _category("中长期纯债", "Pure bond", 0, 0),
    "bond_short": _category("短期纯债", "Short-term bond", 0, 0),
    "bond_index": _category("债券指数", "Bond index", 0, 0),
    "bond_primary": _category("一级债基", "Primary bond", 0, 20),
    "bond_secondary": _category("二级债基", "Secondary bond", 0, 20),
    "bond_convertible": _category("可转债", "Convertible bond", 0, 20),
    "wealth_short": _category("短期理财", "Short-term wealth", 0, 0),
    "wealth_long": _category("中长期理财", "Longer-term wealth", 0, 0),
    "money": _category("货币", "Money market", 0, 0),
    "fof_equity": _category("股票型FOF", "Equity FOF", 60, 95),
    "fof_hybrid": _category("混合型FOF", "Hybrid FOF", 0, 95),
    "fof_bond": _category("债券型FOF", "Bond FOF", 0, 20),
    "fof_money": _category("货币型FOF", "Money market FOF", 0, 0),
    "gold": _category("黄金", "Gold", 80, 100),
    "commodity": _category("商品", "Commodity", 80, 100),
    "fof_alternative": _category("另类FOF", "Alternative FOF", 80, 100),
    "reits": _category("REITs（基础设施）", "REITs", 80, 100),
    "special": _category("特殊标的", "Special assets", 0, 100),
}

ALTERNATIVES = frozenset({"gold", "commodity", "fof_alternative", "reits"})
REPORT_MONTHS = 15  # a report counts for this long after its period ends

CHOICES = {
    "category": {name: category.title for name, category in CATEGORIES.items()},
    "role": {
        "ordinary": both("普通份额", "Ordinary class"),
        "senior": both("分级A（优先）", "Senior graded share"),
        "leveraged": both("分级B（进取）", "Leveraged graded share"),
    },
}

GRADE_LABELS = {
    "R1": both("低风险", "Low risk"),
    "R2": both("中低风险", "Low to medium risk"),
    "R3": both("中风险", "Medium risk"),
    "R4": both("中高风险", "Medium to high risk"),
    "R5": both("高风险", "High risk"),
}

EVENTS = {
    "violation": both("违规", "violations"),
    "limit_breach": both("投资比例越界", "limit breaches"),
    "misconduct": both("公司及人员违规", "company misconduct"),
    "operational_error": both("公司运作差错", "company operational errors"),
}
COMPANY_EVENTS = frozenset({"misconduct", "operational_error"})


@dataclass(frozen=True)
class Quantity:
    """What is known of an input before any fund is seen: missing, it may be `low` to `high`."""

    title: Text
    unit: Unit
    low: float = 0
    high: float = inf
    whole: bool = False


def _flag(zh: str, en: str) -> Quantity:
    return Quantity(both(zh, en), "flag", 0, 1)


def _share(zh: str, en: str, low: float = 0, high: float = inf) -> Quantity:
    return Quantity(both(zh, en), "percent", low, high)


def _facts_of(term: terms.Term, fact: terms.Fact) -> dict[str, Quantity]:
    """A choice is a flag for each option, such as `board.star`: no method's own name has a dot."""
    title = both(fact.zh, fact.en)
    match term.unit:
        case "choice":
            return {
                f"{term.name}.{one.value}": _flag(
                    f"{fact.zh}为{one.words.split()[0]}", f"{fact.en}: {one.title}"
                )
                for one in term.options
            }
        case "flag":
            quantity = _flag(fact.zh, fact.en)
        case "position" | "share":
            quantity = Quantity(title, "percent", high=fact.high)
        case "months" | "yuan":
            quantity = Quantity(title, term.unit, high=fact.high, whole=term.unit == "months")
        case "points":
            quantity = Quantity(title, "number", min(term.points), max(term.points), whole=True)
        case _:
            raise TypeError(f"A method cannot read {term.name}, whose unit is {term.unit}.")
    return {term.name: quantity}


FACTS = {
    "category": Quantity(both("基金类型", "Category"), "choice"),
    "role": Quantity(both("份额类别", "Share role"), "choice"),
    "main_class": _flag("主份额", "Main class"),
    **{
        name: quantity
        for term in terms.BY_NAME.values()
        if term.fact
        for name, quantity in _facts_of(term, term.fact).items()
    },
    "age_months": Quantity(both("成立月数", "Age"), "months", whole=True),
    "phase_months": Quantity(both("当前阶段月数", "Age of current phase"), "months", whole=True),
    "initial_leverage": Quantity(both("初始杠杆", "Initial leverage"), "number"),
    "manager_grade": Quantity(both("管理人评级", "Manager's grade"), "grade", 1, 5),
    "third_party_grade": Quantity(both("第三方评级", "Third-party grade"), "grade", 1, 5),
    "volatility_12m": _share("近12个月年化波动率", "Annual volatility over 12 months"),
}
ALWAYS_READ = frozenset(
    {"category", "role", "main_class", "hedged", "age_months", "stock_max", "volatility_12m"}
)
OUTSIDE_GRADES = {"manager_grade": "manager", "third_party_grade": "third_party"}

FIGURES = {
    "position": _share(
        "股票仓位（FOF及联接基金穿透计）", "stock position (look-through if a FOF or feeder)"
    ),
    "stock_position": _share("股票仓位", "stock position"),
    "look_through_position": _share("穿透后股票仓位", "look-through position"),
    "alternative_position": _share("另类资产仓位", "alternative-asset position"),
    "net_position": _share("净头寸", "net position", low=-inf),
    "fund_position": _share("基金仓位", "position in funds"),
    "top10_share": _share("前十大重仓股集中度", "top-ten concentration", high=1),
    "institutional_share": _share("机构持有比例", "institutional share", high=1),
    "liquid_assets": _share("高流动性资产比例", "liquid assets"),
    "leverage": Quantity(both("杠杆率（总资产/净资产）", "leverage (total/net assets)"), "number"),
    "net_assets": Quantity(both("资产净值", "net assets"), "yuan"),
}

# What else a grade can be waiting for.
OTHER_INPUTS = {
    "nav": both("净值", "NAV"),
    "index": both("指数行情", "Index closes"),
    "underlying": both("标的指数代码", "Underlying index"),
    "inception": both("成立日期", "Inception date"),
    "role": both("是否为分级份额（待确认）", "Whether it is a graded share"),
    "peers": both("足够的可比基金", "Enough comparable funds"),
    "earlier_inputs": both("下调前所比较日期的数据", "Inputs for the earlier date of a lowering"),
}

# Names that the engine gives to its own results and inputs.
SCORE, SCORE_GRADE, GRADE = "score", "score_grade", "grade"
ADJUSTMENT, PUBLISHED, EARLIER = "adjustment", "published_grade", "earlier_grade"
EARLIER_LOW, PAST_CALENDAR = "earlier_grade_low", "past_calendar"
# Of a class that looks like a graded share. The dot keeps them apart from any method's names.
IN_ROLE, IN_ROLE_LOW, LOOKS_GRADED = "role.grade", "role.grade_low", "role.unconfirmed"
BETWEEN = "between"  # in the basis of a missing input: the lowest and highest that it can be
NEAR_EDGE = "lowering.margin"
RESERVED = frozenset(
    {SCORE, SCORE_GRADE, GRADE, ADJUSTMENT, PUBLISHED, EARLIER, EARLIER_LOW, PAST_CALENDAR}
    | {"any", "not", "none", "unknown", "min", "max", "abs", "between"}
    | {"code", "name", "grade_low", "label", "status", "reason"}
    | set(OTHER_INPUTS)
)
