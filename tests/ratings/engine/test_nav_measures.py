"""Each measure of NAV against empyrical, and where empyrical has no rule, against plain sums."""

import inspect

import empyrical
import numpy as np
import pandas as pd
import pytest

from ratings.engine import MethodError, check_rules, load_method, needs
from ratings.engine.language.measures import MEASURES, nav
from tests.ratings.engine.markets import AS_OF, ago, fund, rated, trading_days
from tests.ratings.engine.test_measures import DAYS, WALK, YEAR, measured, of_nav, probe

RANDOM = np.random.default_rng(7)
INDEX = pd.Series(4000 * WALK, pd.DatetimeIndex(DAYS))
AGES = {"old": 44, "young": 8, "middling": 20, "no NAV": 30, "older": 40}
NAV = {
    code: (INDEX * np.cumprod(1 + RANDOM.normal(0, 0.007, len(DAYS))))[str(ago(age)) :]
    for code, age in AGES.items()
    if code != "no NAV"
}
RELATIVE = "{relative_volatility: {months: 12, index: '000300'}}"


def weeks(returns):
    # empyrical pairs the ISO week with the calendar year, which splits or joins the weeks around
    # New Year. A Thursday's calendar year is always its week's.
    thursdays = returns.index + pd.to_timedelta(3 - returns.index.day_of_week, "D")
    return empyrical.aggregate_returns(returns.set_axis(thursdays), "weekly")


def months(returns):
    return empyrical.aggregate_returns(returns, "monthly")


def sigma(returns, periods=1):
    return empyrical.annual_volatility(returns, annualization=periods)


REFERENCES = [
    ("total_return", "", lambda r, _: empyrical.cum_returns_final(r)),
    ("daily_volatility", "", lambda r, _: sigma(r)),
    ("annual_volatility", "", lambda r, _: sigma(r, 250)),
    ("weekly_volatility", "", lambda r, _: sigma(weeks(r))),
    ("weekly_volatility", "annualised: true", lambda r, _: sigma(weeks(r), 52)),
    ("monthly_volatility", "", lambda r, _: sigma(months(r))),
    ("monthly_volatility", "annualised: true", lambda r, _: sigma(months(r), 12)),
    ("downside_deviation", "", lambda r, _: empyrical.downside_risk(r, annualization=1)),
    (
        "downside_deviation",
        "annualised: true",
        lambda r, _: empyrical.downside_risk(r, annualization=250),
    ),
    ("value_at_risk", "", lambda r, _: -empyrical.value_at_risk(r)),
    ("value_at_risk", "confidence: 99%", lambda r, _: -empyrical.value_at_risk(r, 0.01)),
    ("max_drawdown", "", lambda r, _: -empyrical.max_drawdown(r)),
    ("beta", "index: '000300'", empyrical.beta),
    ("relative_volatility", "index: '000300'", lambda r, index: sigma(r) / sigma(index)),
]


@pytest.mark.parametrize(("window", "as_of"), [(12, AS_OF), (36, AS_OF.replace(day=17))])
@pytest.mark.parametrize(("key", "settings", "reference"), REFERENCES)
def test_a_measure_agrees_with_empyrical(key, settings, reference, window, as_of):
    records = rated(
        probe(f"{{{key}: {{months: {window}, {settings}}}}}"),
        [fund(code, months=age) for code, age in AGES.items()],
        as_of,
        nav={code: (series.index, series) for code, series in NAV.items()},
        indices={"000300": (DAYS, INDEX)},
    )
    assert records["no NAV"]["inputs"]["x"] is None
    for code, series in NAV.items():
        start = series[: str(ago(window, as_of))].index.max()
        levels = series[None if pd.isna(start) else start : str(as_of)]
        returns = (one.pct_change().dropna() for one in (levels, INDEX[levels.index]))
        assert records[code]["inputs"]["x"] == pytest.approx(reference(*returns), abs=1e-11)


def test_every_measure_of_nav_is_whole_in_the_language_and_checked_here():
    classes = [one for one in vars(nav).values() if getattr(one, "__final__", False)]
    assert classes == nav.NAV_MEASURES
    assert all(MEASURES[one.key] is one and not inspect.isabstract(one) for one in classes)
    # empyrical compounds by the number of returns, and `annual_return` by calendar days.
    assert {one.key for one in classes} - {key for key, *_ in REFERENCES} == {"annual_return"}


def test_a_return_over_two_weeks_is_scaled_to_one_and_a_closed_week_is_not_counted():
    days = trading_days(ago(24))  # the exchange was closed for two whole weeks of these
    levels = pd.Series(WALK[: len(days)], pd.DatetimeIndex(days))
    ends = levels.groupby(levels.index.to_period("W")).tail(1)[::2]
    value, _ = of_nav("{weekly_volatility: {months: 24}}", ends.index, ends)
    assert value == pytest.approx(ends.pct_change().std() / np.sqrt(2))


@pytest.mark.parametrize(
    ("measure", "enough"),
    [
        ("{monthly_volatility: {months: 12}}", "2025-05-29"),
        ("{weekly_volatility: {months: 12}}", "2025-09-04"),
        ("{value_at_risk: {months: 12}}", "2025-09-02"),
    ],
)
def test_too_few_returns_give_no_value_and_say_so(measure, enough):
    def since(days):
        return of_nav(measure, days, WALK[: len(days)], inception=days[0].item())

    days = trading_days(enough)
    assert since(days)[0] > 0
    assert since(days[1:]) == (None, {"lacks": ["nav"], "why": "few_returns"})


@pytest.mark.parametrize("key", ["value_at_risk", "downside_deviation"])
def test_a_fund_that_never_falls_has_no_loss(key):
    assert of_nav(f"{{{key}: {{months: 12}}}}", YEAR, 1.0001 ** np.arange(len(YEAR)))[0] == 0


def test_relative_volatility_compares_the_same_days():
    data = {"nav": {"A": (DAYS[::5], WALK[::5])}}
    data["indices"] = {"000300": (np.delete(DAYS, -90), 4000 * np.delete(WALK, -90))}
    assert measured(RELATIVE, **data)[0] == pytest.approx(1)


@pytest.mark.parametrize("closes", [None, (DAYS[:-60], WALK[:-60]), (DAYS, np.ones(len(DAYS)))])
def test_relative_volatility_waits_for_an_index_that_is_absent_stale_or_still(closes):
    found = measured(RELATIVE, nav={"A": (DAYS, WALK)}, indices=closes and {"000300": closes})
    assert found == (None, {"lacks": ["index"]})


def test_relative_volatility_asks_for_its_index_and_counts_as_volatility():
    method = load_method(probe(RELATIVE))
    assert needs(method, AS_OF).index_codes == {"000300"}
    met = {one.key for one in check_rules(method, "en").considerations if one.met}
    assert met == {"performance", "volatility"}


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ("{monthly_volatility: {months: 3}}", "must be at least 6"),
        ("{value_at_risk: {months: 12, confidence: 95}}", "from 80% to 99.9%"),
        ("{value_at_risk: {months: 3, confidence: 99%}}", "'months' must be at least 6"),
    ],
)
def test_settings_that_could_never_give_a_value_are_refused(measure, words):
    with pytest.raises(MethodError, match=words):
        load_method(probe(measure))
