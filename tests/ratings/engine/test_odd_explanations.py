"""Explanations of unusual funds: nothing that decided is left out, and nothing shown misleads."""

import numpy as np
import pytest

from ratings.engine import explain
from tests.ratings.engine.markets import ago, fund, method, rated, trading_days, zigzag
from tests.ratings.engine.test_published_methods import pool


def told(name, funds, code="A", **data):
    return explain(method(name), rated(name, funds, **data)[code], "en")


def index(size):
    days = trading_days("2015-01-01")
    return days, np.cumprod(1 + np.random.default_rng(1).normal(0, size, len(days)))


@pytest.mark.parametrize("months", [1, 40])
@pytest.mark.parametrize(("size", "finding"), [(0.02, "yes"), (0.001, "no")])
def test_an_alternative_shows_the_comparison_that_made_it_equity_like_or_not(months, size, finding):
    indices = {"000300": index(0.01), "000012": index(0.001), "AU": index(size)}
    why = told("harvest", [fund(category="gold", months=months, underlying="AU")], indices=indices)
    [step] = [step for step in why.factors[0].steps if step.startswith("Main asset")]
    assert step.startswith(f"Main asset is equity-like: {finding}")
    assert "index AU" in step


def test_a_fund_that_is_no_alternative_is_not_compared_with_indices():
    assert "equity-like:" not in told("harvest", [fund()]).as_text()


def test_the_index_that_is_too_short_is_named():
    indices = {"000300": index(0.01), "000012": zigzag(0.001), "AU": index(0.02)}
    why = told("harvest", [fund(category="gold", underlying="AU")], indices=indices)
    assert "too short or ended: index 000012)" in why.as_text()


@pytest.mark.parametrize(
    ("category", "cap", "grade"),
    [("hybrid_flexible", 0.95, "R3"), ("guaranteed", 0.2, "R2"), ("guaranteed", 0.3, "R3")],
)
def test_a_new_fund_with_no_report_is_not_said_to_hold_no_stock(category, cap, grade):
    why = told("haitong-2013", [fund(category=category, months=5, stock_max=cap)])
    assert (why.grade, why.status) == (grade, "rated")
    assert "no reported position" in why.reason
    assert "position: 0%" not in why.as_text()


@pytest.mark.parametrize(("leverage", "points"), [(1.4, "1"), (1.5, "3"), (3, "5")])
def test_the_leverage_factor_shows_the_ratio_itself(leverage, points):
    reports = [{"fund": "A", "date": ago(3), "leverage": leverage}]
    line = told("fullgoal-2022", [fund()], reports=reports).factors[5]
    assert (line.value, line.points) == (f"Leverage ratio {leverage}", points)


def test_a_value_that_only_chose_a_factors_case_is_shown_under_its_own_title():
    line = told("fullgoal-2012", [fund(months=4)]).factors[1]
    assert (line.value, line.basis) == ("Age 4 months", "Age < 12 months → 1")


def test_a_young_fund_is_told_why_it_takes_its_peers_mean():
    why = told("fullgoal-2022", [fund(months=2), fund("B")], nav={"B": zigzag(0.25)})
    assert why.factors[2].basis == "Under 6 months old → Peers' drawdown"
    assert "known for 1 fund)" in why.factors[2].steps[0]


def test_a_fee_class_is_told_what_it_took_from_its_main_class():
    funds = [fund(), {"code": "C", "fund": "A"}]
    grades = [{"code": "A", "date": ago(1), "grade": "R2", "source": "third_party"}]
    main, fee = (told("fullgoal-2022", funds, code, grades=grades).as_text() for code in "AC")
    assert "main class" not in main
    assert "its main class's NAV" in fee
    assert "R2 (That of main class A, dated 2025-08-30)" in fee


@pytest.mark.parametrize(("months", "said"), [(11, True), (12, False)])
def test_a_score_that_did_not_decide_the_grade_is_marked_so(months, said):
    assert ("for reference" in told("fullgoal-2012", [fund(months=months)]).as_text()) is said


def test_a_single_report_is_not_called_no_report():
    why = told("guosen", [fund()], reports=[{"fund": "A", "date": ago(3), "net_assets": 1e8}])
    assert "only one report has it, and two are needed" in why.factors[2].steps[0]


def test_a_position_summed_from_a_portfolio_is_told_from_a_reported_one():
    reports = [
        {"fund": "A", "date": ago(6), "look_through_position": 0.9},
        {"fund": "B", "date": ago(3), "stock_position": 0.8},
    ]
    held = [{"fund": "A", "date": ago(3), "holding": "B", "weight": 0.5, "kind": "fund"}]
    why = told("harvest", [fund(feeder=1), fund("B")], reports=reports, portfolios=held)
    assert why.factors[0].value == "65%"
    assert why.factors[0].steps[1].endswith("; worked out from the portfolio for 2025-06-30)")


@pytest.mark.parametrize("category", ["hybrid_equity", "hybrid_balanced"])
def test_an_old_fund_in_a_new_phase_is_told_why_it_is_not_ranked(category):
    why = told("haitong-2013", [fund(category=category, months=90, phase_start=ago(8))])
    assert why.grade == "R4"
    assert why.reason.startswith("Under 15 months from inception or its current phase")
    assert "Age of current phase: 8 months" in why.steps


@pytest.mark.parametrize(("qdii", "points", "step"), [(1, "50", "QDII: yes"), (0, "0", "QDII: no")])
def test_a_factor_of_several_facts_lists_them_and_lets_none_stand_for_it(qdii, points, step):
    [line] = [
        one for one in told("standard-2026", [fund(qdii=qdii)]).factors if one.name == "terms"
    ]
    assert (line.value, line.points) == ("", points)
    assert step in line.steps


def test_cases_and_bands_in_doubt_are_not_told_as_if_all_applied():
    why = told("fullgoal-2012", [fund(stock_max=0.5)])
    assert why.factors[1].basis.startswith("With data missing, any may apply: ")
    assert why.steps[-1].endswith(", so in any of (30, 60) → R3; [60, 100] → R5")


@pytest.mark.parametrize(
    ("name", "terms", "words"),
    [
        (
            "harvest",
            {"stock_max": 0.5},
            "minimum: 50% (Not on record; the category's default would cross",
        ),
        ("harvest", {"feeder": 1}, "nor is each held fund and its position known"),
        ("fullgoal-2012", {"months": -2}, "Age: 0 months (Not launched yet)"),
        ("standard-2026", {"category": "gold"}, "are those of its main asset"),
        ("standard-2026", {"company": None}, "no company on record"),
    ],
)
def test_a_figure_that_is_not_what_it_seems_says_so(name, terms, words):
    assert words in told(name, [fund(**{"company": "甲"} | terms)]).as_text()
    assert words not in told(name, [fund(company="甲")]).as_text()


@pytest.mark.parametrize(
    ("earlier", "published", "words"),
    [
        (0, ago(1), "the earlier report gives 0"),
        (1e8, ago(-1), "no published report of the last 15 months gives net assets"),
    ],
)
def test_reports_that_are_on_file_and_give_no_figure_are_accounted_for(earlier, published, words):
    reports = [
        {"fund": "A", "date": ago(months), "published": published, "net_assets": size}
        for months, size in ((6, earlier), (3, 1e8))
    ]
    assert words in told("guosen", [fund()], reports=reports).factors[2].steps[0]


def test_a_violation_before_inception_is_shown_beside_those_that_count():
    events = [{"fund": "A", "kind": "violation", "date": ago(months)} for months in (5, 3)]
    line = told("fullgoal-2012", [fund(months=4)], violations=events).factors[2]
    assert line.basis.endswith("on 2025-06-30; before inception, not counted: 2025-04-30")


def test_a_pool_that_is_too_small_says_how_many_it_takes():
    why = explain(method("haitong-2013"), pool(19)["18"], "en")
    assert "19 funds with complete inputs, and it takes at least 20" in why.steps[-1]
