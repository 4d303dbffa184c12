from datetime import date, timedelta

import numpy as np
import pytest

from core.errors import Refusal
from funds.series import calendar_end
from ratings.engine import needs
from tests.ratings.engine.markets import AS_OF, ago, fund, method, rated, trading_days, zigzag

DAYS = trading_days()
YEAR = trading_days(ago(12))
WALK = np.cumprod(1 + np.random.default_rng(1).normal(0, 0.01, len(DAYS)))


def probe(measure):
    return f"""
id: probe
title: probe
values:
  x: {{title: x, measure: {measure}}}
rules:
  all: {{title: all, when: {{x: known}}, grade: R1}}
  rest: {{title: rest, grade: R5}}
"""


def measured(measure, funds=None, **data):
    record = rated(probe(measure), funds or [fund()], **data)["A"]
    return record["inputs"]["x"], record["basis"].get("x")


def of_nav(measure, days, values, **terms):
    return measured(measure, [fund(**terms)], nav={"A": (days, values)})


DRAWDOWN, RETURN = "{max_drawdown: {months: 12}}", "{total_return: {months: 12}}"
BETA = "{beta: {months: 12, index: '000300'}}"


@pytest.mark.parametrize("start", [[1, 0.9, 0.75], [1, 1.2, 0.9]])
def test_drawdown_is_the_largest_fall_from_a_peak_the_first_point_included(start):
    assert of_nav(DRAWDOWN, YEAR, start + [0.9] * (len(YEAR) - 3))[0] == 0.25


def test_a_fall_on_the_last_day_counts_and_one_before_the_window_does_not():
    values = np.where(YEAR[0] > DAYS, 2.0, 1.0)
    values[-1] = 0.9
    assert of_nav(DRAWDOWN, DAYS, values)[0] == 0.1


def test_a_window_starts_at_the_last_point_on_or_before_its_start():
    _, basis = of_nav("{total_return: {months: 6}}", DAYS, WALK)
    assert (basis["from"], basis["to"]) == ("2025-03-28", "2025-09-30")


def test_a_young_funds_window_starts_at_its_inception():
    assert of_nav(RETURN, DAYS, WALK, inception=date(2025, 6, 3))[1]["from"] == "2025-06-03"


@pytest.mark.parametrize(
    ("kept", "why"),
    [
        (np.r_[20 : len(YEAR)], None),
        (np.r_[21 : len(YEAR)], "gap"),
        (np.r_[:101, 120 : len(YEAR)], None),
        (np.r_[:101, 121 : len(YEAR)], "gap"),
        (np.r_[: len(YEAR) - 20], None),
        (np.r_[: len(YEAR) - 21], "stale"),
    ],
)
def test_a_window_is_missing_after_more_than_twenty_trading_days_without_nav(kept, why):
    value, basis = of_nav(RETURN, YEAR[kept], WALK[kept])
    assert (value is None, basis.get("why")) == (bool(why), why)


@pytest.mark.parametrize(("points", "known"), [(5, False), (6, True)])
def test_a_window_needs_six_points(points, known):
    value, _ = of_nav(RETURN, DAYS[-points:], WALK[:points], inception=DAYS[-points].item())
    assert (value is not None) == known


def test_weekly_returns_are_scaled_to_one_trading_day():
    days, values = YEAR[::5], WALK[: len(YEAR) : 5]
    daily = np.std((values[1:] / values[:-1] - 1) / np.sqrt(5), ddof=1)
    assert of_nav("{daily_volatility: {months: 12}}", days, values)[0] == pytest.approx(daily)
    annual, _ = of_nav("{annual_volatility: {months: 12}}", days, values)
    assert annual == pytest.approx(daily * np.sqrt(250))


def test_a_fund_that_equals_the_index_has_beta_one_with_a_day_missing_from_either():
    nav = {"A": (np.delete(DAYS, -50), np.delete(WALK, -50))}
    indices = {"000300": (np.delete(DAYS, -90), 4000 * np.delete(WALK, -90))}
    assert measured(BETA, nav=nav, indices=indices)[0] == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("indices", [{}, {"000300": (DAYS[:-60], WALK[:-60])}])
def test_beta_waits_for_an_index_that_is_absent_or_stale(indices):
    assert measured(BETA, nav={"A": (DAYS, WALK)}, indices=indices) == (None, {"lacks": ["index"]})


def test_fee_classes_use_the_main_classs_nav_and_graded_shares_their_own():
    classes = [fund(), {"code": "C", "fund": "A"}, {"code": "B", "fund": "A", "role": "leveraged"}]
    nav = {"A": zigzag(0.25), "C": zigzag(0.01), "B": zigzag(1)}
    found = rated(probe(DRAWDOWN), classes, nav=nav)
    assert [found[code]["inputs"]["x"] for code in "ACB"] == [0.2, 0.2, 0.5]


def test_a_class_is_rated_from_six_months_before_launch_until_it_is_terminated():
    day = timedelta(days=1)
    funds = [
        fund("000973", months=-6),
        fund("too early", inception=ago(-6) + day),
        fund("ends tomorrow", terminated=AS_OF + day),
        fund("ended", terminated=AS_OF),
        {"code": "its class", "fund": "ended"},
    ]
    assert list(rated("guosen", funds)) == ["000973", "ends tomorrow"]


def report(months, code="A", **figures):
    return {"fund": code, "date": ago(months), **figures}


def test_the_last_reports_are_those_in_fifteen_months_published_and_with_the_figure():
    reports = [
        report(15, net_assets=1000),
        report(12, net_assets=10),
        report(6, leverage=1),
        report(3, net_assets=20, published=AS_OF),
        report(0, net_assets=1000, published=ago(-1)),
        report(-3, net_assets=1000),
    ]
    found = measured("{reported: {figure: net_assets, last: 4}}", reports=reports)
    assert found == (15, {"reports": ["2024-09-30", "2025-06-30"]})


POSITION, TOP_TEN = "{reported: {figure: position}}", "{reported: {figure: top10_share}}"


def holds(code, weights, kind="fund"):
    return [report(3, code, holding=held, weight=one, kind=kind) for held, one in weights.items()]


def test_a_fund_of_funds_position_is_summed_through_the_funds_that_it_holds():
    funds = [
        fund(category="fof_hybrid"),
        fund("feeder", "equity_index", feeder=1),
        {"code": "feeder C", "fund": "feeder"},
        fund("etf", "equity_index"),
        fund("cash", "money"),
    ]
    portfolios = holds("A", {"feeder C": 0.5, "cash": 0.4}) + holds("feeder", {"etf": 0.9})
    reports = [report(3, stock_position=0), report(6, "etf", stock_position=0.98)]
    found, _ = measured(POSITION, funds, portfolios=portfolios, reports=reports)
    assert found == pytest.approx(0.5 * 0.9 * 0.98)


def test_a_held_fund_of_unknown_position_leaves_the_sum_missing_unless_it_is_reported():
    funds = [fund(category="fof_hybrid"), fund("known")]
    data = {"portfolios": holds("A", {"known": 0.1, "stranger": 0.8})}
    known = report(3, "known", stock_position=0.9)
    lacks = {"lacks": ["look_through_position"]}
    assert measured(POSITION, funds, reports=[known], **data) == (None, lacks)
    stated = report(3, look_through_position=0.7)
    assert measured(POSITION, funds, reports=[known, stated], **data)[0] == 0.7


@pytest.mark.parametrize(
    ("stocks", "figures", "share"),
    [
        (20, {}, 0.5),
        (10, {}, None),
        (10, {"stock_position": 0.8}, 0.25),
        (20, {"top10_share": 0.3}, 0.3),
        (20, {"published": ago(-1)}, None),
    ],
)
def test_a_portfolio_gives_the_top_tens_share_of_all_stocks(stocks, figures, share):
    portfolios = holds("A", {f"6000{n}": 0.02 for n in range(stocks)}, "stock")
    assert measured(TOP_TEN, portfolios=portfolios, reports=[report(3, **figures)])[0] == share


def test_events_count_by_kind_owner_and_date():
    dated = (ago(12), ago(12) + timedelta(days=1), ago(2), ago(-1))
    events = [{"fund": "A", "kind": "limit_breach", "date": day} for day in dated]
    events += [
        {"company": name, "kind": "misconduct", "date": day} for name in "甲乙" for day in dated
    ]

    def count(measure):
        return measured(measure, [fund(company="甲")], violations=events)[0]

    assert count("event_count") == 3
    assert count("{event_count: {months: 12}}") == 2
    assert count("{fading_events: {kinds: [misconduct], months: 12}}") == 1 + 10
    assert count("months_since_event") == 2
    assert count("{months_since_event: {kinds: [violation], at_most: 60}}") == 60


def test_a_count_since_inception_starts_on_that_day_and_lists_what_came_before():
    dated = ago(4) - timedelta(days=1), ago(4)
    events = [{"fund": "A", "kind": "violation", "date": day} for day in dated]
    assert measured("event_count", [fund(months=4)], violations=events) == (
        1,
        {"events": ["2025-05-30"], "before_inception": ["2025-05-29"]},
    )
    assert measured("{event_count: {months: 12}}", [fund(months=4)], violations=events)[0] == 2


@pytest.mark.parametrize(
    ("terms", "expected", "assumed"),
    [
        ({}, (0.8, 0.95), ["stock_min", "stock_max"]),
        ({"stock_max": 0.6}, (0.6, 0.6), ["stock_min"]),
        ({"category": "bond_secondary", "stock_min": 0.3}, (0.3, 0.3), ["stock_max"]),
        ({"stock_min": 0, "stock_max": 0.5}, (0, 0.5), []),
    ],
)
def test_a_blank_end_of_the_stock_range_is_the_categorys(terms, expected, assumed):
    record = rated("harvest", [fund(**terms)])["A"]
    assert (record["inputs"]["stock_min"], record["inputs"]["stock_max"]) == expected
    assert record["assumed"] == assumed


def test_a_date_past_the_calendar_is_rated_with_a_warning():
    for days, warnings in ((0, []), (1, ["past_calendar"])):
        assert (
            rated("guosen", [fund()], calendar_end() + timedelta(days))["A"]["warnings"] == warnings
        )


def test_a_method_asks_for_no_more_data_than_it_reads():
    rici, standard = needs(method("fullgoal-2012"), AS_OF), needs(method("standard-2026"), AS_OF)
    assert (rici.kinds, rici.nav_since) == ({"nav", "cautions", "violations"}, ago(36))
    assert (standard.earlier, standard.nav_since, standard.reports_since) == (
        ago(3),
        ago(39),
        ago(18),
    )
    assert needs(method("harvest"), AS_OF).index_codes == {"000300", "000012"}


def test_an_absurd_date_is_refused():
    with pytest.raises(Refusal, match="0001-01-01"):
        rated("guosen", [fund()], date.min)
