"""The default method, and the back-test that it answers to."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest

from ratings.engine import Snapshot, backtest, backtest_date, explain, rate, recompute
from ratings.engine.backtesting import spearman
from ratings.engine.language.vocabulary import CATEGORIES
from tests.ratings.engine.markets import (
    AS_OF,
    MARKETS,
    PUBLISHED,
    ago,
    fund,
    market,
    method,
    rated,
    snapshot,
    trading_days,
    zigzag,
)
from tests.ratings.engine.test_properties import known_on

STANDARD = "standard-2026"
DATES = [
    ("market-2018", date(2014, 12, 31)),
    ("market-2018", date(2016, 6, 30)),
    ("market-2018", date(2017, 6, 30)),
    ("market-2026", date(2023, 12, 29)),
    ("market-2026", date(2024, 12, 31)),
]


@cache
def backtested(name):
    return backtest(backtest_date(method(name), market(which), day) for which, day in DATES)


def test_its_five_grades_rank_next_years_drawdowns_better_than_bands_of_volatility_do():
    result = backtested(STANDARD)
    assert result.spearman > 0.756
    assert result.sub_grade_spearman > result.spearman


def test_no_published_method_predicts_as_well():
    assert round(max(backtested(name).spearman for name in PUBLISHED), 2) == 0.68


@pytest.mark.parametrize("name", ["market-2018", "market-2026"])
def test_a_list_of_funds_and_their_nav_settle_most_grades(name):
    data = market(name)
    records = rate(method(STANDARD), Snapshot(data.classes, data.nav), MARKETS[name])
    assert np.mean([record["status"] == "rated" for record in records]) > 0.75


def test_a_new_fund_of_every_category_is_graded_from_its_terms():
    found = rated(STANDARD, [fund(name, name, months=-1) for name in CATEGORIES])
    assert all(record["grade"] and "nav" not in record["missing"] for record in found.values())
    chosen = ["money", "bond_pure", "bond_secondary", "hybrid_flexible", "equity", "special"]
    assert [found[name]["grade"] for name in chosen] == ["R1", "R2", "R3", "R4", "R4", "R5"]
    assert {found[name]["status"] for name in chosen} == {"rated"}


def test_calm_years_never_make_a_fund_that_may_hold_much_stock_low_risk():
    names = [name for name, category in CATEGORIES.items() if category.stock_max > 0.3]
    funds = [fund(name, name) for name in names] + [fund("capped", "bond_secondary", stock_max=0.5)]
    found = rated(STANDARD, funds, nav={one["code"]: zigzag(0) for one in funds})
    assert min(record["grade_low"] for record in found.values()) == "R3"


def test_a_money_fund_is_low_risk_only_once_its_nav_shows_it():
    found = rated(STANDARD, [fund(code, "money") for code in "AB"], nav={"A": zigzag(0.0001)})
    assert (found["A"]["grade"], found["A"]["status"]) == ("R1", "rated")
    assert (found["B"]["grade"], "nav" in found["B"]["missing"]) == ("R4", True)


def bond(published, wild_until="2021-12-31", **data):
    """A bond fund that is R2 once its wild days are over three years old."""
    days, values = zigzag(0.002, "2021-01-01")
    values = np.where(days <= np.datetime64(wild_until), zigzag(0.03, "2021-01-01")[1], values)
    grades = [{"code": "A", "grade": published}] if published else []
    funds = [fund("A", "bond_pure", 60), {"code": "C", "fund": "A"}]
    found = rated(STANDARD, funds, nav={"A": (days, values)}, published=grades, **data)
    assert found["A"]["grade"] == found["C"]["grade"]
    return found["A"]


@pytest.mark.parametrize(
    ("published", "wild_until", "grade"),
    [
        (None, "2022-09-15", "R2"),
        ("R1", "2022-09-15", "R2"),
        ("R4", "2021-12-31", "R2"),
        ("R3", "2022-09-15", "R3"),
        ("R5", "2022-09-15", "R3"),
    ],
)
def test_a_grade_rises_at_once_and_falls_only_as_far_as_three_months_ago(
    published, wild_until, grade
):
    record = bond(published, wild_until)
    assert (record["computed_grade"], record["grade"]) == ("R2", grade)
    assert ("held" in record["rules"]) == (grade != "R2")
    assert recompute(method(STANDARD), [record]) == [record]


def test_publishing_a_provisional_grade_does_not_settle_it():
    funds = [fund(category="bond_pure")]
    first = rated(STANDARD, funds)["A"]
    second = rated(STANDARD, funds, published=[{"code": "A", "grade": first["grade"]}])["A"]
    assert (first["grade_low"], first["grade"], first["status"]) == ("R2", "R4", "provisional")
    for key in ("grade_low", "grade", "status", "missing", "rules"):
        assert second[key] == first[key]


def test_a_grade_held_up_only_by_what_was_missing_earlier_is_provisional():
    days, values = zigzag(0.002)
    kept = (days < np.datetime64("2022-07-01")) | (days > np.datetime64("2022-09-01"))
    data = {"nav": {"A": (days[kept], values[kept])}, "published": [{"code": "A", "grade": "R3"}]}
    record = rated(STANDARD, [fund("A", "bond_pure", 60)], **data)["A"]
    assert (record["grade_low"], record["grade"]) == ("R2", "R3")
    assert record["missing"] == ["earlier_inputs"]
    rules = explain(method(STANDARD), record, "en").rules
    assert "published R3; computed R2 now, and R2 to R4 3 months ago" in rules[-1]


def test_a_grade_that_was_certain_earlier_holds_when_nav_has_since_stopped():
    data = {"nav": {"A": zigzag(0.5, end=ago(2))}, "published": [{"code": "A", "grade": "R5"}]}
    record = rated(STANDARD, [fund()], **data)["A"]
    assert (record["grade_low"], record["missing"]) == ("R5", [])
    assert "computed at most R5 now" in explain(method(STANDARD), record, "en").rules[-1]


def test_the_earlier_grade_is_computed_from_the_terms_of_that_time():
    record = bond("R5", earlier_classes=[fund("A", "commodity", 60), {"code": "C", "fund": "A"}])
    assert (record["grade"], record["sub_grade"]) == ("R4", "R4-1")
    rules = explain(method(STANDARD), record, "en").rules
    assert "published R5; computed R2 now, and R4 3 months ago" in rules[-1]


def test_a_grade_is_not_lowered_where_the_earlier_one_cannot_be_computed():
    assert (
        bond("R5", earlier_classes=[fund("A", None), {"code": "C", "fund": "A"}])["grade"] == "R5"
    )


def test_data_after_the_date_cannot_change_a_backtests_grades():
    day, data = date(2024, 12, 31), market("market-2026")
    later = data.nav.days > np.datetime64(day).astype(int)
    noise = np.random.default_rng(0).uniform(0.2, 2, len(later))
    wild = replace(data, nav=replace(data.nav, values=data.nav.values * np.where(later, noise, 1)))
    real, *others = (
        backtest_date(method(STANDARD), one, day) for one in (data, wild, known_on(data, day))
    )
    assert [other.grades for other in others] == [real.grades] * 2
    assert real.spearman not in [other.spearman for other in others]


def test_a_backtest_counts_each_year_old_fund_once_and_lists_the_heavy_losses_it_missed():
    days = trading_days()

    def falls(share):
        return days, np.where(days > np.datetime64(ago(6)), 1 - share, 1)

    funds = [
        fund("cash", "money"),
        fund("bond", "bond_pure"),
        fund("edge", "bond_pure"),
        fund("stock"),
    ]
    funds += [fund("young", months=23), fund("stopped"), {"code": "bond C", "fund": "bond"}]
    nav = {"cash": falls(0), "bond": falls(0.31), "edge": falls(0.3), "stock": falls(0.5)}
    nav |= {"young": falls(0.9), "stopped": zigzag(0.01, end=ago(5))}
    data = snapshot(funds, nav)
    result = backtest(backtest_date(method(STANDARD), data, day) for day in (AS_OF, ago(12)))

    first = result.dates[0]
    assert (first.as_of, first.funds, first.left_out) == (ago(12), 4, 1)
    assert [(one.grade, one.funds, one.worst) for one in first.by_grade] == [
        ("R1", 1, 0),
        ("R2", 2, 0.31),
        ("R3", 1, 0.5),
    ]
    assert [miss.code for miss in first.misses] == ["stock", "bond"]
    assert (result.dates[1].spearman, result.spearman) == (None, first.spearman)
    assert (result.changes[0].funds, result.changes[0].raised, result.changes[0].lowered) == (
        6,
        5,
        0,
    )


def test_spearman_gives_ties_their_average_rank():
    assert spearman(np.array([1, 1, 2, 3]), np.array([0.2, 0.1, 0.4, 0.3])) == pytest.approx(
        3.5 / 22.5**0.5
    )
    assert spearman(np.array([3, 3, 3]), np.array([0.1, 0.2, 0.3])) is None
