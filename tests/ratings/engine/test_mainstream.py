"""The method that we recommend: what it promises for each type, and its back-test."""

from dataclasses import replace
from datetime import date
from functools import cache
from statistics import fmean

import numpy as np
import pytest

from funds import traits
from ratings.engine import backtest_date, check_rules, explain, recompute
from ratings.engine.language.vocabulary import CATEGORIES
from tests.ratings.engine.markets import ago, fund, market, method, rated, trading_days, zigzag
from tests.ratings.engine.test_standard import DATES

MAINSTREAM = "mainstream-2026"
STOCK_HEAVY = ["equity", "equity_index", "equity_enhanced_index", "hybrid_equity"]
BONDS = [name for name in CATEGORIES if "bond" in name or name.startswith("wealth")]
# The thresholds were fixed before shares or correlations were worked out for these.
OTHER_DATES = [
    ("market-2018", date(2015, 6, 30)),
    ("market-2018", date(2015, 12, 31)),
    ("market-2018", date(2016, 12, 31)),
    ("market-2026", date(2024, 6, 28)),
]


@cache
def as_loaded(name):
    """With the board and the theme that a load works out from each fund's name."""
    data = market(name)
    funds = data.classes
    known = [
        traits.Known.of([one], category, None)
        for one, category in zip(funds["name"], funds["category"], strict=True)
    ]
    shown = {
        term.__name__: [found.value if (found := term(one)) else None for one in known]
        for term in (traits.board, traits.sector_theme)
    }
    return replace(data, classes=funds.assign(**shown))


@cache
def figures(which, day, name=MAINSTREAM):
    """One column of the table in docs/methods.md. Provisional grades count at their high end."""
    data = as_loaded(which)
    now, before = (backtest_date(method(name), data, one) for one in (day, ago(6, day)))
    stocks = data.classes["code"][data.classes["category"].isin(STOCK_HEAVY)]
    shelf = [now.grades[code] for code in stocks if code in now.grades]
    both = now.grades.keys() & before.grades.keys()
    return {
        "R3": shelf.count("R3") / len(shelf),
        "R5": shelf.count("R5") / len(shelf),
        "changed": fmean(now.grades[code] != before.grades[code] for code in both),
        "spearman": now.sub_grade_spearman,
    }


@pytest.mark.parametrize(("which", "day"), DATES)
def test_few_stock_funds_are_r5_and_many_are_r3(which, day):
    assert figures(which, day)["R5"] <= 0.10
    assert figures(which, day)["R3"] >= 0.40


def test_few_grades_differ_from_six_months_before():
    assert fmean(figures(*one)["changed"] for one in DATES) <= 0.08


def test_its_sub_grades_rank_next_years_drawdowns():
    assert fmean(figures(*one)["spearman"] for one in DATES) >= 0.76


def test_on_other_dates_it_does_as_the_manual_says():
    columns = [figures(*one) for one in OTHER_DATES]
    assert [round(100 * one["R3"]) for one in columns] == pytest.approx([87, 63, 46, 37], abs=2)
    assert max(one["R5"] for one in columns) <= 0.10
    assert fmean(one["changed"] for one in columns) == pytest.approx(0.09, abs=0.01)
    assert fmean(one["spearman"] for one in columns) == pytest.approx(0.81, abs=0.01)


@pytest.mark.parametrize(("which", "day"), DATES)
def test_funds_that_track_a_broad_index_are_r3(which, day):
    data = as_loaded(which)
    funds = data.classes[data.classes["category"].str.endswith("index")]
    codes = funds["code"][funds["name"].str.contains("沪深300|中证500|上证50")]
    grades = backtest_date(method(MAINSTREAM), data, day).grades
    assert {grades[code] for code in codes if code in grades} == {"R3"}


def test_it_considers_every_factor_that_the_rules_name():
    assert check_rules(method(MAINSTREAM), "en").passed


def graded(funds, multiple, daily=0.01, **data):
    """Records by code, of funds that move `multiple` times as much as the market does."""
    nav = {one["code"]: zigzag(multiple * daily) for one in funds}
    return rated(MAINSTREAM, funds, nav=nav, indices={"000300": zigzag(daily)}, **data)


@pytest.mark.parametrize("months", [-1, 40])
def test_each_type_has_its_lowest_grade_however_calm_it_has_been(months):
    lowest = {
        "R1": [{"category": "money"}],
        "R2": [{"category": "bond_pure"}, {"category": "bond_secondary"}],
        "R3": [
            {"category": "equity_index"},
            {"category": "bond_convertible"},
            {"category": "bond_pure", "qdii": 1},
            {"category": "bond_secondary", "stock_max": 0.5},
            {"category": "hybrid_equity", "qdii": 1},
        ],
        "R4": [
            {"category": "gold"},
            {"category": "commodity"},
            {"category": "hybrid_flexible", "board": "star"},
            {"category": "equity_index", "board": "bse"},
            {"category": "equity", "qdii": 1, "stock_min": 0.6},
            {"category": "hybrid_equity", "qdii": 1, "stock_min": 0.8},
        ],
        "R5": [{"category": "bond_pure", "role": "leveraged"}, {"category": "special"}],
    }
    funds = [
        fund(f"{grade} {number}", months=months, **terms)
        for grade, listed in lowest.items()
        for number, terms in enumerate(listed)
    ]
    for code, record in graded(funds, 0).items():
        assert (record["grade"], record["status"]) == (code[:2], "rated"), code


@pytest.mark.parametrize("daily", [0.006, 0.03])
@pytest.mark.parametrize(
    ("multiple", "grades"),
    [(1, "3333"), (1.15, "3434"), (1.25, "4434"), (1.4, "4444"), (1.9, "5555")],
)
def test_risk_against_the_market_moves_the_grade_alike_in_calm_and_wild_years(
    daily, multiple, grades
):
    funds = [fund("active"), fund("active sector", sector_theme=1), fund("index", "equity_index")]
    funds += [fund("index sector", "equity_index", sector_theme=1)]
    assert "".join(one["grade"][1] for one in graded(funds, multiple, daily).values()) == grades


def test_recent_risk_moves_the_sub_grade_alone():
    days, calm = zigzag(0.008)
    lately = np.where(days > np.datetime64(ago(3)), zigzag(0.014)[1], calm)
    nav = {"calm": (days, calm), "lately": (days, lately)}
    found = rated(MAINSTREAM, [*map(fund, nav)], nav=nav, indices={"000300": zigzag(0.01)})
    assert [one["sub_grade"] for one in found.values()] == ["R3-4", "R3-7"]


def test_a_published_grade_does_not_flicker_at_an_edge():
    published, seen = [], []
    for multiple in (1.19, 1.21, 1.19, 1.21, 1.16, 1.13, 1.19):
        record = graded([fund()], multiple, published=published)["A"]
        assert recompute(method(MAINSTREAM), [record]) == [record]
        published = [{"code": "A", "grade": record["grade"]}]
        seen.append(record["grade"][1])
    assert "".join(seen) == "3444433"


@pytest.mark.parametrize("nav", [None, zigzag(0.001, end=ago(2))], ids=["none", "stale"])
def test_missing_nav_stands_for_what_the_category_can_plausibly_reach(nav):
    names = [*BONDS, "money", "equity"]
    data = {"nav": dict.fromkeys(names, nav) if nav else {}, "indices": {"000300": zigzag(0.01)}}
    found = rated(MAINSTREAM, [fund(name, name) for name in names], **data)
    ranges = {name: (one["grade_low"], one["grade"]) for name, one in found.items()}
    assert max(ranges[name][1] for name in BONDS) == ranges["bond_convertible"][1] == "R4"
    assert ranges["bond_pure"] == ranges["bond_secondary"] == ("R2", "R3")
    assert (ranges["money"], ranges["equity"]) == (("R1", "R2"), ("R3", "R5"))
    assert "nav" in found["bond_pure"]["missing"]
    told = explain(method(MAINSTREAM), found["bond_pure"], "en").as_text()
    assert "Highest plausible volatility for the type: 5%" in told


def test_a_wild_last_year_counts_in_full_when_the_years_before_it_are_missing():
    nav = {"A": zigzag(0.03, start=ago(14))}
    found = rated(MAINSTREAM, [fund("A", "bond_pure")], nav=nav, indices={"000300": zigzag(0.01)})
    assert (found["A"]["grade_low"], found["A"]["grade"]) == ("R3", "R5")


def test_a_known_loss_counts_in_full_when_the_years_before_it_are_missing():
    days = trading_days(ago(14))
    nav = {"A": (days, np.linspace(1, 0.85, len(days)))}
    record = rated(MAINSTREAM, [fund("A", "money")], nav=nav)["A"]
    assert record["grade_low"] == "R3"


def test_without_the_index_calm_funds_are_settled_and_the_rest_wait_for_it():
    nav = {"bond": zigzag(0.001), "stock": zigzag(0.014)}
    bond, stock = rated(MAINSTREAM, [fund("bond", "bond_pure"), fund("stock")], nav=nav).values()
    assert (bond["grade"], bond["status"]) == ("R2", "rated")
    assert (stock["grade_low"], stock["grade"]) == ("R3", "R4")
    assert "index" in stock["missing"]


@pytest.mark.parametrize(("count", "grades"), [(1, ("R3", "R4")), (2, ("R4", "R4"))])
def test_violations_add_up_to_a_grade(count, grades):
    events = [{"fund": "A", "date": ago(n + 1), "kind": "violation"} for n in range(count)]
    record = graded([fund()], 1, violations=events)["A"]
    assert (record["grade_low"], record["grade"]) == grades
