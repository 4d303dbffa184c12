"""Rules that hold for every method, tried on the invented market."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from funds.series import Levels, day_numbers, is_trading_day
from ratings.engine import measure, rate
from ratings.engine.evaluation import Evaluation
from ratings.engine.inputs import Column
from ratings.engine.language.formulas import parse_formula
from ratings.engine.language.spans import Span
from tests.ratings.engine.markets import (
    AS_OF,
    MARKETS,
    PUBLISHED,
    ago,
    levels,
    market,
    method,
    read,
)

every_method = pytest.mark.parametrize("name", [*PUBLISHED, "standard-2026"])
FRAMES = ("classes", "reports", "violations", "grades")
SCORED_FACTS = {"scope_complexity", "valuation_complexity", "initial_net_assets"}
SCORED_FACTS |= {"initial_leverage", "net_exposure_max", "benchmark_equity_weight"}
POSITIONS = {"mean_stock", "mean_alternative", "last_position", "reported_position"}


@every_method
def test_the_grade_with_full_data_lies_in_the_range_given_when_one_input_is_missing(name):
    chosen = method(name)
    inputs = measure(chosen, market("invented"), AS_OF)
    full, widened = Evaluation(chosen, inputs).grade, 0
    for dropped in {*chosen.measures, *SCORED_FACTS} & inputs.columns.keys():
        values, fair = inputs[dropped], ~full.void
        if dropped in POSITIONS:
            fair &= (values >= inputs["stock_min"]) & (values <= inputs["stock_max"])
        if dropped in ("mean_net", "net_exposure_max"):
            fair &= np.abs(values) <= inputs["stock_max"]
        if dropped == "last_position":  # with no report, a fund this young takes the table's grade
            fair &= inputs["age_months"] >= 6
        without = inputs.with_columns({dropped: Column(np.full(len(inputs), np.nan))})
        wide = Evaluation(chosen, without).grade
        assert ((wide.low <= full.low) & (wide.high >= full.high))[fair].all(), dropped
        widened += (wide.open & ~full.open).sum()
    assert widened


@every_method
def test_row_order_changes_nothing(name):
    data = market("invented")
    shuffled = {kind: getattr(data, kind).sample(frac=1, random_state=3) for kind in FRAMES}
    nav = data.nav.select(np.random.default_rng(3).permutation(len(data.nav.codes)))
    assert rate(method(name), replace(data, nav=nav, **shuffled), AS_OF) == rate(
        method(name), data, AS_OF
    )


def known_on(data, day):
    def cut(series):
        parts = {code: series.series(code) for code in series.codes}
        kept = {code: days <= day_numbers(day) for code, (days, _) in parts.items()}
        return Levels.of({code: [one[kept[code]] for one in part] for code, part in parts.items()})

    frames = {}
    for kind in FRAMES[1:]:
        if (frame := getattr(data, kind)) is not None:
            dates = frame[frame.columns.intersection(["date", "published"])].fillna("")
            frames[kind] = frame[(dates <= day.isoformat()).all(axis=1)]
    return replace(data, nav=cut(data.nav), indices=cut(data.indices), **frames)


@every_method
@pytest.mark.parametrize("day", [AS_OF, ago(7)])
def test_data_dated_after_the_as_of_date_changes_nothing(name, day):
    data = market("invented")
    assert rate(method(name), known_on(data, day), day) == rate(method(name), data, day)


@pytest.mark.parametrize("shown_by", ["dividend", "split", "accumulated", "growth"])
def test_a_dividend_or_split_changes_no_measure(shown_by):
    data = market("fullgoal-2012")
    plain = read("fullgoal-2012", "nav")[["code", "date", "nav"]].sort_values(["code", "date"])
    plain = plain[is_trading_day(plain["date"])]
    by_code = plain.groupby("code")
    event = by_code.cumcount(ascending=False) == 20 + 9 * by_code.ngroup()
    paid = plain.assign(nav=plain["nav"] * np.where(event.groupby(plain["code"]).cummax(), 0.8, 1))
    dividend = (plain["nav"] * 0.2).where(event)
    paid[shown_by] = {
        "dividend": dividend,
        "split": pd.Series(1.25, plain.index).where(event),
        "accumulated": paid["nav"] + dividend.fillna(0).groupby(plain["code"]).cumsum(),
        "growth": by_code["nav"].pct_change(),
    }[shown_by]
    day = MARKETS["fullgoal-2012"]
    for name in ("fullgoal-2012", "standard-2026"):
        before, after = (
            measure(method(name), replace(data, nav=levels(nav)), day) for nav in (plain, paid)
        )
        for key in method(name).measures:
            np.testing.assert_allclose(after[key], before[key], atol=1e-7)


ends = st.one_of(st.integers(-3, 3).map(float), st.floats(-100, 100).map(lambda x: round(x, 2)))
formulas = st.recursive(
    st.sampled_from(["a", "b", "2", "0"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            ["({} + {})", "({} - {})", "({} * {})", "({} / {})", "min({}, {})", "max({}, -abs({}))"]
        ),
        inner,
        inner,
    ),
    max_leaves=5,
)


@given(
    formulas,
    st.lists(ends, min_size=3, max_size=3),
    st.lists(ends, min_size=3, max_size=3),
    st.booleans(),
)
def test_a_formulas_range_holds_its_value_for_any_inputs_in_their_ranges(text, a, b, unbounded):
    a, b = np.sort(a), np.sort(b)
    ranges = {"a": Span(a[0], np.inf if unbounded else a[2]), "b": Span(b[0], b[2])}
    formula = parse_formula(text)
    wide = formula.span(ranges.__getitem__)
    exact = formula.span({"a": Span.exactly(a[1]), "b": Span.exactly(b[1])}.__getitem__)
    assert wide.low <= exact.low <= exact.high <= wide.high
