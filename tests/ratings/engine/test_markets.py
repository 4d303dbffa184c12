"""Whole markets against results computed apart from the engine, and against a published table."""

import json
from dataclasses import asdict
from functools import cache

import numpy as np
import pytest

from ratings.engine import explain, rate, recompute, summary
from tests.ratings.engine.markets import MARKETS, PUBLISHED, market, method, read

EXPECTED = [("fullgoal-2012", "fullgoal-2012")] + [
    (name, one) for name in ("market-2018", "market-2026", "invented") for one in PUBLISHED
]
ALL = [*PUBLISHED, "standard-2026"]


@cache
def records(market_name, method_name):
    return rate(method(method_name), market(market_name), MARKETS[market_name])


@pytest.mark.parametrize(("market_name", "method_name"), EXPECTED)
def test_every_grade_and_score_is_as_expected(market_name, method_name):
    expected = read(market_name, f"expected/{method_name}").sort_values("code")
    table = summary(method(method_name), records(market_name, method_name), "en")
    columns = ["code", "grade", "grade_low", "status"]
    assert table[columns].fillna("").values.tolist() == expected[columns].fillna("").values.tolist()
    np.testing.assert_allclose(table["score"], expected["score"], atol=1e-5, rtol=0)


@pytest.fixture
def fullgoal():
    ours = {record["code"]: record for record in records("fullgoal-2012", "fullgoal-2012")}
    return [(row, ours[row.code]) for row in read("fullgoal-2012", "published").itertuples()]


def test_fullgoals_table_differs_only_in_the_fund_that_it_adjusted_by_hand(fullgoal):
    assert len(fullgoal) == 31
    assert [row.name for row, record in fullgoal if row.grade != record["grade"]] == ["全球债券"]


def test_fullgoals_five_young_funds_have_the_published_index(fullgoal):
    young = [(row, record) for row, record in fullgoal if "new_fund" in record["rules"]]
    assert len(young) == 5
    assert [round(record["score"], 2) for _, record in young] == [row.rici for row, _ in young]


def test_fullgoals_older_funds_differ_from_the_published_index_as_the_manual_says(fullgoal):
    gaps = [
        abs(record["score"] - row.rici)
        for row, record in fullgoal
        if record["score"] is not None
        and record["score"] == record["score_low"]
        and "new_fund" not in record["rules"]
    ]
    assert (len(gaps), round(np.median(gaps), 1), round(max(gaps), 1)) == (19, 2.0, 8.7)


@pytest.mark.parametrize("name", ALL)
def test_a_run_is_recomputed_exactly_from_its_stored_records_together_or_alone(name):
    stored = json.loads(json.dumps(records("invented", name), allow_nan=False))
    assert recompute(method(name), stored) == stored
    for record in stored[::12]:
        assert recompute(method(name), [record]) == [record]


@pytest.mark.parametrize("name", ALL)
def test_every_provisional_grade_names_what_would_settle_it(name):
    for record in records("invented", name) + records("market-2018", name):
        if record["status"] != "unrated":
            assert bool(record["missing"]) == (record["status"] == "provisional"), record["code"]


@pytest.mark.parametrize("name", ALL)
def test_every_record_is_explained_in_each_language_without_the_other(name):
    for record in records("invented", name)[::2]:
        english = asdict(explain(method(name), record, "en")) | {"name": ""}
        assert not any("\u4e00" <= letter <= "\u9fff" for letter in str(english))
        chinese = explain(method(name), record, "zh-hans")
        assert any("\u4e00" <= letter <= "\u9fff" for letter in chinese.reason)
        assert "None" not in chinese.as_text()
