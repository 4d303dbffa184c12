"""An invented market, drawn from a fixed seed and dated back from a given day."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from core.clock import add_months
from funds.series import is_trading_day

SEED = 2026
NAV_YEARS = 5  # a back-test of two years ago measures the three before
INDEX_YEARS = 12  # an alternative's asset is compared with the indices over ten years
COMPANIES = [f"示例{name}基金管理有限公司" for name in "甲乙丙丁"]
THEMES = [
    *("青松", "白鹭", "远山", "长河", "晨星", "朝露", "清泉", "北辰", "南枝"),
    *("秋实", "春晖", "云帆", "磐石", "锦程", "和风", "明湖", "翠竹", "晴川"),
]
STOCKS, BONDS, GOLD = "000300", "000012", "DEMOGOLD"


@dataclass(frozen=True)
class Style:
    category: str
    word: str
    count: int
    stock_range: tuple[float, float]
    own_volatility: float  # yearly, beside what the position brings
    terms: dict[str, Any] = field(default_factory=dict)


STYLES = [
    Style("equity", "成长股票", 18, (0.8, 0.95), 0.12),
    Style("equity_index", "宽基指数", 16, (0.9, 0.95), 0.04),
    Style("equity_index", "行业指数", 10, (0.9, 0.95), 0.25, {"sector_theme": 1}),
    Style("equity_enhanced_index", "指数增强", 6, (0.8, 0.95), 0.06),
    Style("equity", "全球股票(QDII)", 5, (0.8, 0.95), 0.14, {"qdii": 1}),
    Style("hybrid_equity", "精选混合", 18, (0.6, 0.95), 0.11),
    Style("hybrid_flexible", "灵活配置混合", 18, (0, 0.95), 0.07),
    Style("hybrid_balanced", "平衡混合", 8, (0.3, 0.7), 0.04),
    Style("hybrid_bond", "稳健混合", 14, (0, 0.4), 0.02),
    Style("long_short", "量化对冲", 3, (0, 0.95), 0.04, {"hedged": 1, "net_exposure_max": 0.2}),
    Style("hybrid_flexible", "资产管理计划", 3, (0, 0.95), 0.08, {"private": 1, "lock_months": 36}),
    Style("bond_pure", "纯债", 18, (0, 0), 0.008),
    Style("bond_pure", "一年定开债", 6, (0, 0), 0.012, {"lock_months": 12, "closed_end": 1}),
    Style("bond_short", "短债", 10, (0, 0), 0.003),
    Style("bond_index", "政金债指数", 5, (0, 0), 0.006),
    Style("bond_primary", "增利债券", 6, (0, 0.2), 0.012),
    Style("bond_secondary", "双利债券", 14, (0, 0.2), 0.02),
    Style("bond_convertible", "可转债", 5, (0, 0.2), 0.13),
    Style("money", "货币", 12, (0, 0), 0),
    Style("fof_hybrid", "养老目标(FOF)", 6, (0.3, 0.6), 0.02, {"lock_months": 36}),
    Style("fof_bond", "稳健配置(FOF)", 3, (0, 0.2), 0.01),
    Style("gold", "黄金ETF", 3, (0.9, 1), 0.005, {"underlying": GOLD}),
    Style("reits", "产业园REIT", 2, (0.8, 1), 0.15, {"closed_end": 1}),
]


def invent(today: date) -> dict[str, pd.DataFrame]:
    """Tables in the plain form of each kind of file, in the order in which they load."""
    random = np.random.default_rng(SEED)
    steps = _index_returns(random, today)
    recent = steps[steps.index >= pd.Timestamp(add_months(today, -12 * NAV_YEARS))]
    classes: list[dict[str, Any]] = []
    navs: list[pd.DataFrame] = []
    reports = []
    for style in STYLES:
        for theme in random.choice(THEMES, style.count, replace=False):
            fund = _fund(random, style, f"{800000 + 10 * len(navs):06d}", str(theme), today)
            position = float(random.uniform(*style.stock_range))
            classes += [fund, *_fee_class(random, fund)]
            navs.append(_nav(random, style, fund, position, recent))
            reports += _reports(random, style, fund, position, today)
    graded = _graded_shares(next(c for c in classes if c.get("category") == "equity_index"))
    parent = next(nav for nav in navs if (nav["code"] == graded[0]["fund"]).any())
    closes = (1000 * (1 + steps).cumprod()).round(2).rename_axis("date").reset_index()
    unclassified: dict[str, Any] = {"code": "809990", "name": "示例新锐创新基金", "fund": "809990"}
    unclassified |= {"company": COMPANIES[0], "inception": today + timedelta(20)}
    return {
        "funds": pd.DataFrame([*classes, *graded, unclassified], dtype=object),
        "index": closes.melt("date", var_name="code", value_name="close"),
        "nav": _with_holes(pd.concat([*navs, *_graded_navs(graded, parent)]), classes, today),
        "reports": pd.DataFrame(reports),
        "violations": _violations(random, classes, today),
        "grades": _outside_grades(classes, today),
    }


def _index_returns(random: np.random.Generator, today: date) -> pd.DataFrame:
    days = np.arange(np.datetime64(add_months(today, -12 * INDEX_YEARS)), np.datetime64(today) + 1)
    days = days[is_trading_day(days)]
    # Drawn from the last day backwards, so that the recent past looks the same on any day.
    shocks = random.standard_t(5, (INDEX_YEARS * 262, 3))[: len(days)][::-1] / 1.29
    mood = 1 + 0.35 * np.cos(np.arange(len(days))[::-1] / 130)
    returns = {
        STOCKS: 0.0003 + 0.011 * mood * shocks[:, 0],
        BONDS: 0.00013 + 0.0005 * shocks[:, 1],
        GOLD: 0.0003 + 0.0095 * shocks[:, 2],
    }
    return pd.DataFrame(returns, index=pd.DatetimeIndex(days))


def _fund(
    random: np.random.Generator, style: Style, code: str, theme: str, today: date
) -> dict[str, Any]:
    young = random.random() < 0.08 and style.category != "equity_index"
    age = int(random.integers(-25, 330) if young else random.integers(800, 4000))
    judged = random.random() < 0.9  # the rest are left for the page of missing inputs
    return {
        "code": code,
        "name": f"示例{theme}{style.word}",
        "fund": code,
        "role": "ordinary",
        "company": COMPANIES[random.integers(len(COMPANIES))],
        "category": style.category,
        "inception": today - timedelta(age),
        "stock_min": style.stock_range[0],
        "stock_max": style.stock_range[1],
        "benchmark_equity_weight": 0 if style.category == "gold" else _middle(style),
        "initial_net_assets": int(random.integers(2, 30)) * 10**8,
        "scope_complexity": (3 if style.terms else int(random.integers(1, 3))) if judged else None,
        "valuation_complexity": (3 if style.category == "reits" else 1) if judged else None,
        **dict.fromkeys(["lock_months", "qdii", "closed_end", "hedged", "private"], 0),
        **style.terms,
    }


def _middle(style: Style) -> float:
    return round(sum(style.stock_range) / 2, 2)


def _fee_class(random: np.random.Generator, fund: dict[str, Any]) -> list[dict[str, Any]]:
    if random.random() > 0.4 or not fund["category"].startswith(("bond", "hybrid", "money")):
        return []
    name, code = fund["name"], f"{int(fund['code']) + 1:06d}"
    fund["name"] = f"{name}A"
    return [{"code": code, "name": f"{name}C", "fund": fund["code"], "role": "ordinary"}]


def _nav(
    random: np.random.Generator,
    style: Style,
    fund: dict[str, Any],
    position: float,
    steps: pd.DataFrame,
) -> pd.DataFrame:
    own = np.random.default_rng(random.integers(2**32))
    steps = steps[steps.index >= pd.Timestamp(fund["inception"])]
    noise = own.standard_normal(NAV_YEARS * 262)[: len(steps)][::-1]
    rows = pd.DataFrame({"code": fund["code"], "date": steps.index})
    if style.category == "money":
        days = rows["date"].diff().dt.days.fillna(1)
        return rows.assign(income_per_10k=(days * (0.42 + 0.03 * noise)).round(4))
    exposure = 0.1 * position if style.terms.get("hedged") else position
    asset = steps[style.terms.get("underlying", STOCKS)].to_numpy()
    returns = exposure * asset + (1 - exposure) * steps[BONDS].to_numpy()
    returns += style.own_volatility * own.uniform(0.6, 1.4) / np.sqrt(250) * noise
    nav = np.cumprod(1 + returns)
    dividend = np.full(len(nav), np.nan)
    if len(nav) > 400 and own.random() < 0.3:
        day = len(nav) - int(own.integers(30, 380))
        dividend[day] = round(0.04 * nav[day], 3)
        nav[day:] *= 1 - dividend[day] / nav[day]
    return rows.assign(nav=nav.round(4), dividend=dividend)


def _reports(
    random: np.random.Generator, style: Style, fund: dict[str, Any], position: float, today: date
) -> list[dict[str, Any]]:
    own = np.random.default_rng(random.integers(2**32))
    first = max(fund["inception"] + timedelta(60), add_months(today, -30))
    column = "stock_position"
    if style.category.startswith("fof"):
        column = "look_through_position"
    elif style.category in ("gold", "reits"):
        column = "alternative_position"
    size = fund["initial_net_assets"] * own.lognormal(-0.5, 1)
    rows = []
    for end in pd.date_range(first, today - timedelta(21), freq="QE").date:
        size *= own.lognormal(-0.02, 0.18)
        held = round(float(np.clip(position + own.normal(0, 0.03), *style.stock_range)), 4)
        rows.append(
            {
                "fund": fund["code"],
                "date": end,
                "published": end + timedelta(21),
                "net_assets": round(size, -4),
                column: held,
                "net_position": round(0.1 * held, 4) if style.terms.get("hedged") else None,
                "top10_share": round(own.uniform(0.25, 0.7), 4) if held else None,
                "institutional_share": round(own.uniform(0.05, 0.5), 4),
                "liquid_assets": round(own.uniform(0.05, 0.2), 4),
                "leverage": round(1 + own.uniform(0, 0.3) * (not held), 4),
            }
        )
    return rows


def _graded_shares(parent: dict[str, Any]) -> list[dict[str, Any]]:
    code, name = int(parent["code"]), parent["name"]
    shares = [(2, "分级A", "senior", None), (3, "分级B", "leveraged", 2)]
    return [
        {"code": f"{code + n:06d}", "name": name + word, "fund": parent["code"]}
        | {"role": role, "initial_leverage": leverage}
        for n, word, role, leverage in shares
    ]


def _graded_navs(shares: list[dict[str, Any]], parent: pd.DataFrame) -> list[pd.DataFrame]:
    agreed = 0.04 / 250
    growth = ((parent["nav"] + parent["dividend"].fillna(0)) / parent["nav"].shift()).fillna(1) - 1
    returns = [growth * 0 + agreed, 2 * growth - agreed]
    return [
        pd.DataFrame({"code": share["code"], "date": parent["date"]}).assign(
            nav=(1 + steps).cumprod().round(4)
        )
        for share, steps in zip(shares, returns, strict=True)
    ]


def _seasoned(classes: list[dict[str, Any]], today: date) -> list[dict[str, Any]]:
    return [c for c in classes if c.get("inception", today) < add_months(today, -24)]


def _with_holes(nav: pd.DataFrame, classes: list[dict[str, Any]], today: date) -> pd.DataFrame:
    """Two funds whose NAV stops and one with a gap, as in any real feed."""
    codes = [c["code"] for c in _seasoned(classes, today) if c["category"] == "hybrid_bond"]
    age = (pd.Timestamp(today) - nav["date"]).dt.days
    stopped = nav["code"].isin(codes[:2]) & (age < 50)
    return nav[~(stopped | ((nav["code"] == codes[2]) & age.between(12, 55)))]


def _violations(
    random: np.random.Generator, classes: list[dict[str, Any]], today: date
) -> pd.DataFrame:
    rows = [
        {"fund": fund["code"], "kind": kind, "note": note}
        for fund, (kind, note) in zip(
            _seasoned(classes, today)[5::31],
            [("violation", "示例：信息披露延迟"), ("limit_breach", "示例：持仓被动超限")] * 9,
            strict=False,
        )
    ]
    rows.append({"company": COMPANIES[3], "kind": "operational_error", "note": "示例：估值差错"})
    return pd.DataFrame(rows).assign(
        date=[today - timedelta(int(days)) for days in random.integers(20, 600, len(rows))]
    )


def _outside_grades(classes: list[dict[str, Any]], today: date) -> pd.DataFrame:
    by_family = {"money": "R1", "bond": "R2", "hybrid": "R3", "equity": "R3", "fof": "R2"}
    rows = []
    for number, fund in enumerate(_seasoned(classes, today)):
        grade = by_family.get(fund["category"].split("_")[0], "R4")
        row = {"code": fund["code"], "grade": grade}
        rows.append(
            row
            | {"date": add_months(today, -14), "source": "manager"}
            | {"publisher": fund["company"], "factors_received": "1"}
        )
        if number % 3 == 0:
            rows.append(
                row
                | {"date": add_months(today, -4), "source": "third_party"}
                | {"publisher": "示例评级机构"}
            )
    return pd.DataFrame(rows)
