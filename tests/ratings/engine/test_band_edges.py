"""Each edge that a source or a reading draws, from both sides. The figures are the sources'."""

import numpy as np
import pytest

from ratings.engine import evaluate, measure
from ratings.engine.evaluation import Evaluation
from ratings.engine.inputs import Column
from tests.ratings.engine.markets import AS_OF, fund, method, snapshot

STEP = 2e-8


def inputs_of(name, terms, **values):
    inputs = measure(method(name), snapshot([fund(**terms)]), AS_OF)
    return inputs.with_columns({key: Column(np.array([float(one)])) for key, one in values.items()})


def record_of(name, terms, **values):
    return evaluate(method(name), inputs_of(name, terms, **values))[0]


def around(edge):
    step = 1 if edge > 1000 else STEP
    return edge - step, edge, edge + step


def cases(name, factor, given, edges, terms=None, **others):
    return [
        pytest.param(
            name, factor, given, edge, points, terms or {}, others, id=f"{name}-{given}-{edge}"
        )
        for edge, points in edges.items()
    ]


SCORECARD, MONEY = "fullgoal-2022", {"category": "money"}
POINTS = [
    *cases(SCORECARD, "drawdown", "own_drawdown", {0.03: (1, 1, 2), 0.1: (2, 2, 3)}),
    *cases(SCORECARD, "drawdown", "own_drawdown", {0.2: (3, 3, 4), 0.4: (4, 4, 5)}),
    *cases(SCORECARD, "liquidity", "own_liquidity", {0: (1, 1, 1), 0.1: (1, 1, 2), 0.2: (2, 2, 3)}),
    *cases(SCORECARD, "liquidity", "own_liquidity", {0.3: (3, 3, 4), 0.4: (4, 4, 5)}),
    *cases(SCORECARD, "leverage", "own_leverage", {1.4: (1, 1, 3), 3: (3, 5, 5)}),
    *cases(SCORECARD, "leverage", "own_leverage", {1.2: (1, 1, 3)}, MONEY),
    *cases(SCORECARD, "leverage", "own_leverage", {2: (1, 1, 3)}, MONEY | {"private": 1}),
    *cases(SCORECARD, "leverage", "own_leverage", {2: (1, 1, 3)}, {"closed_end": 1}),
    *cases(SCORECARD, "leverage", "own_leverage", {2: (1, 1, 3)}, {"category": "guaranteed"}),
    *cases("harvest", "position", "mean_stock", {0: (0, 0, 2), 0.2: (2, 4, 4)}),
    *cases("harvest", "position", "mean_stock", {0.5: (4, 6, 6), 0.8: (6, 8, 8)}),
    *cases("harvest", "position", "mean_net", {0: (4, 2, 4), -0.2: (6, 6, 4)}, {"hedged": 1}),
    *cases("harvest", "position", "mean_net", {0.5: (6, 8, 8), 0.8: (8, 8, 8)}, {"hedged": 1}),
    *cases("harvest", "volatility", "daily_sigma", {0.001: (0, 0.5, 0.5), 0.002: (0.5, 1, 1)}),
    *cases("harvest", "volatility", "daily_sigma", {0.005: (1, 1.5, 1.5), 0.01: (1.5, 2, 2)}),
    *cases("harvest", "size", "mean_assets", {50_000_000: (1, 1, 0)}),
    *cases("guosen", "term", "lock_months", {12: (0, 0.25, 0.25), 36: (0.25, 0.5, 0.5)}),
    *cases("guosen", "size", "fall", {0.3: (0, 0.25, 0.25), 0.5: (0.25, 0.5, 0.5)}),
    *cases("guosen", "volatility", "recent_sigma", {1.5: (0, 0.25, 0.25)}, usual_sigma=1),
    *cases("guosen", "volatility", "recent_sigma", {2: (0.25, 0.5, 0.5)}, usual_sigma=1),
    *cases("fullgoal-2012", "performance", "r", {-2.56: (1, 1, 1), 2.56: (1, 1, 0)}, mu=0, sigma=1),
    *cases("fullgoal-2012", "stock_cap", "stock_max", {0.95: (1, 1, 1)}),
]


@pytest.mark.parametrize(("name", "factor", "given", "edge", "points", "terms", "others"), POINTS)
def test_points_below_on_and_above_an_edge(name, factor, given, edge, points, terms, others):
    found = [record_of(name, terms, **others, **{given: one})["points"] for one in around(edge)]
    assert [one[factor] for one in found] == pytest.approx(points, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("fullgoal-2012", [0, 1, 1, 1]),
        ("fullgoal-2022", [1, 3, 5, 5]),
        ("harvest", [0, 2, 3, 3]),
        ("guosen", [0, 0.5, 1, 1]),
    ],
)
def test_points_for_none_one_and_more_violations(name, points):
    assert [record_of(name, {}, violations=n)["points"]["violations"] for n in range(4)] == points


PURE, NEW = {"category": "bond_pure"}, {"months": 10}
LEVERAGED = {"category": "bond_primary", "role": "leveraged"}
FLEXIBLE, GUARANTEED = NEW | {"category": "hybrid_flexible"}, {"category": "guaranteed"}
GRADES = [
    ("fullgoal-2012", PURE, "score", {30: "113", 60: "355"}),
    ("fullgoal-2022", {}, "score", {1.6: "122", 2.2: "233", 2.8: "344", 3.9: "455"}),
    ("harvest", {}, "score", {2: "122", 4: "233", 6: "344", 8: "455"}),
    ("guosen", {}, "score", {2: "122", 3: "233", 4: "344", 5: "455"}),
    ("haitong-2013", {}, "ranked_grade", {0.35: "544", 0.85: "433"}),
    ("haitong-2013", LEVERAGED, "leverage_grade", {2: "444", 3.5: "455"}),
    ("haitong-2013", FLEXIBLE, "last_position", {0.2: "333", 0.65: "334", 0.8: "445"}),
    ("haitong-2013", GUARANTEED | {"stock_max": 0.2}, "last_position", {0.2: "223", 0.8: "445"}),
    ("haitong-2013", GUARANTEED | {"months": 1}, "stock_max", {0.2: "223"}),
]


@pytest.mark.parametrize(("name", "terms", "given", "edges"), GRADES)
def test_grades_below_on_and_above_an_edge(name, terms, given, edges):
    inputs = inputs_of(name, terms)
    for edge, grades in edges.items():
        found = [Evaluation(method(name), inputs, {given: one}).grade.high for one in around(edge)]
        assert "".join(f"{one[0]:.0f}" for one in found) == grades, edge


def test_any_stock_cap_above_zero_is_at_least_medium_by_rici():
    calm = {"r": 0.1, "mu": 0.1, "sigma": 0.1}
    found = [record_of("fullgoal-2012", PURE, stock_max=cap, **calm) for cap in (0, 0.0001)]
    assert [record["grade"] for record in found] == ["R1", "R3"]


def test_a_score_is_rounded_before_it_meets_an_edge():
    lowest = {"own_drawdown": 0, "own_liquidity": 0, "own_leverage": 1}
    record = record_of(SCORECARD, {"scope_complexity": 1, "valuation_complexity": 1}, **lowest)
    assert (record["score"], record["grade"]) == (2.2, "R3")
