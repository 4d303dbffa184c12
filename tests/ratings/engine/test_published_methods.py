"""The branches of the five published methods that need a case of their own."""

from datetime import date

import pytest

from ratings.engine import override_notes
from tests.ratings.engine.markets import AS_OF, PUBLISHED, ago, fund, method, rated, zigzag


def outcome(record):
    return record["grade_low"], record["grade"], record["missing"]


@pytest.mark.parametrize("name", [*PUBLISHED, "standard-2026"])
def test_a_fund_of_unknown_category_or_inception_is_unrated_with_the_reason(name):
    found = rated(name, [fund("A", None), fund("B", inception=None), {"code": "C", "fund": "B"}])
    assert [
        (one["status"], one["score"], one["rules"], one["missing"]) for one in found.values()
    ] == [
        ("unrated", None, ["unknown_category"], ["category"]),
        ("unrated", None, ["unknown_inception"], ["inception"]),
        ("unrated", None, ["unknown_inception"], ["inception"]),
    ]


@pytest.mark.parametrize("name", [*PUBLISHED, "standard-2026"])
def test_a_firm_with_no_funds_gets_an_empty_run(name):
    assert rated(name, []) == {}


def test_a_roles_row_beats_a_category_with_no_rule():
    classes = [fund(category="special"), {"code": "B", "fund": "A", "role": "leveraged"}]
    for name in ("fullgoal-2012", "guosen", "haitong-2013"):
        assert [one["grade"] for one in rated(name, classes).values()] == [None, "R5"]


def test_a_money_fund_with_steady_income_scores_thirty_and_is_low_risk():
    record = rated("fullgoal-2012", [fund(category="money")], nav={"A": zigzag(0)})["A"]
    assert (record["score"], record["grade"]) == (30, "R1")


def test_a_young_fund_takes_the_mean_of_its_categorys_established_main_classes():
    funds = [fund("new", months=5), fund("A"), fund("B"), fund("no nav"), fund("bond", "bond_pure")]
    funds += [{"code": "C", "fund": "A"}, fund("lonely", "gold", months=5)]
    nav = {"A": zigzag(0.25), "B": zigzag(1), "bond": zigzag(0), "new": zigzag(0)}
    found = rated("fullgoal-2022", funds, nav=nav)
    assert found["new"]["peers"]["peer_drawdown"] == [0.35, 0.35, 2]
    assert found["lonely"]["points"]["drawdown"] == [1, 5]


def outside(code, grade, months):
    return {"code": code, "grade": grade, "date": ago(months), "source": "third_party"}


def test_a_third_party_grade_reaches_fee_classes_but_not_graded_shares_or_private_plans():
    classes = [fund(), fund("P", private=1), {"code": "S", "fund": "A", "role": "senior"}]
    classes += [{"code": code, "fund": "A"} for code in "CE"]
    grades = [outside("A", "R5", 20), outside("A", "R2", 13), outside("A", "R1", -1)]
    grades += [outside("E", "R3", 12), outside("P", "R1", 1)]
    found = rated("fullgoal-2022", classes, grades=grades)
    assert [found[code]["grade"] for code in "ACEPS"] == ["R2", "R2", "R3", "R4", "R4"]
    assert found["C"]["warnings"] == ["low_grade_stock_cap", "old_third_party_grade"]
    assert found["E"]["warnings"] == found["P"]["warnings"] == []


def test_a_low_grade_on_a_volatile_fund_stands_with_a_warning():
    funds = [fund(category="guaranteed", stock_max=0.3)]
    record = rated("fullgoal-2012", funds, nav={"A": zigzag(0.01)})["A"]
    assert (record["grade"], record["warnings"]) == ("R1", ["low_grade_volatile"])


def test_override_notes_apply_to_the_funds_that_they_name():
    found = rated("fullgoal-2022", [fund("A"), fund("Q", qdii=1)])
    notes = [override_notes(method("fullgoal-2022"), found[code], "en") for code in "AQ"]
    assert [len(listed) for listed in notes] == [0, 1]


@pytest.mark.parametrize(
    ("terms", "points"),
    [
        ({"months": 2, "net_exposure_max": 0.3}, 6),
        ({"months": 2, "stock_max": 0.4}, [2, 6]),
        ({"months": 3, "net_exposure_max": 0.3}, [2, 8]),
    ],
)
def test_a_hedged_funds_position_is_its_net_exposure_one_band_up(terms, points):
    assert (
        rated("harvest", [fund(category="long_short", **terms)])["A"]["points"]["position"]
        == points
    )


def gold(own, findings=(), **terms):
    since = "2015-01-01"
    indices = {"000300": zigzag(0.2, since), "000012": zigzag(0.001, since), "AU": own}
    reports = [{"fund": "A", "date": ago(3), "alternative_position": 0.99}]
    funds = [fund(category="gold", **{"underlying": "AU"} | terms)]
    record = rated("harvest", funds, indices=indices, reports=reports, findings=list(findings))["A"]
    return record["points"]["position"], record["finding"], set(record["missing"])


def test_an_alternative_is_equity_like_or_bond_like_by_ten_years_of_its_underlying():
    assert gold(zigzag(0.15, "2015-01-01"))[:2] == (8, "equity")
    assert gold(zigzag(0.05, "2015-01-01"))[:2] == (0, "bond")


@pytest.mark.parametrize(
    "series", [zigzag(0.05, "2015-10-08"), zigzag(0.05, "2015-01-01", "2025-08-29")]
)
def test_an_underlying_that_is_short_or_stale_leaves_the_position_open(series):
    assert gold(series) == ([0, 8], None, {"index", "nav", "net_assets"})


def test_an_alternative_with_no_underlying_waits_for_one():
    assert "underlying" in gold(zigzag(0), underlying=None)[2]


def test_a_fixed_finding_stays_whatever_the_index_has_done_since():
    fixed = [{"fund": "A", "finding": "equity"}]
    assert gold(zigzag(0.001, "2015-01-01"), fixed)[:2] == (8, "equity")


def test_adjustments_for_a_fund_and_its_company_add_up_while_they_are_in_force():
    adjustments = [
        {"fund": "A", "points": 0.5, "end": AS_OF, "reason": "费率"},
        {"company": "甲", "points": 0.75, "start": AS_OF, "reason": "内控"},
        {"fund": "A", "points": 3, "end": date(2025, 9, 29)},
        {"company": "甲", "points": 3, "start": date(2025, 10, 1)},
    ]
    funds = [
        fund(code, months=1, company=owner) for code, owner in zip("ABC", "甲甲乙", strict=True)
    ]
    found = rated("guosen", funds, adjustments=adjustments)
    assert [(one["score"], one["grade"]) for one in found.values()] == [
        (4.25, "R4"),
        (3.75, "R3"),
        (3, "R3"),
    ]


def test_a_single_report_or_no_volatility_leaves_guosens_add_ons_missing():
    reports = [{"fund": "A", "date": ago(3), "net_assets": 1e8}]
    record = rated("guosen", [fund()], nav={"A": zigzag(0)}, reports=reports)["A"]
    assert outcome(record) == ("R3", "R4", ["net_assets", "volatility"])


def pool(size):
    codes = [f"{n:02}" for n in range(size)]
    return rated(
        "haitong-2013",
        [fund(code) for code in codes] + [{"code": "00C", "fund": "00"}],
        nav={code: zigzag((n + 1) / 1000) for n, code in enumerate(codes)},
        indices={"000300": zigzag(0.01)},
        reports=[{"fund": code, "date": ago(3), "top10_share": 0.5} for code in codes],
    )


def test_a_pool_of_twenty_is_split_35_50_15_with_one_entry_a_fund():
    found = pool(20)
    assert found.pop("00C")["score"] == found["00"]["score"] == 14
    assert [one["grade"] for one in found.values()] == ["R3"] * 3 + ["R4"] * 10 + ["R5"] * 7


def test_a_pool_of_nineteen_is_provisional_with_no_score():
    assert {(*outcome(one)[:2], *one["missing"], one["score"]) for one in pool(19).values()} == {
        ("R3", "R5", "peers", None)
    }


@pytest.mark.parametrize(
    ("terms", "low", "high"),
    [
        ({"category": "hybrid_equity", "months": 14}, "R4", "R4"),
        ({"category": "hybrid_equity", "months": 15}, "R3", "R5"),
        ({"category": "hybrid_equity", "phase_start": ago(14)}, "R4", "R4"),
        ({"category": "hybrid_equity", "phase_start": ago(-1)}, "R3", "R5"),
        ({"category": "hybrid_flexible", "months": 5}, "R3", "R3"),
        ({"category": "hybrid_flexible", "months": 6}, "R3", "R5"),
        ({"category": "hybrid_balanced", "months": 5, "qdii": 1}, "R5", "R5"),
        ({"category": "hybrid_bond", "months": 5, "qdii": 1}, "R3", "R3"),
        ({"category": "hybrid_bond", "stock_max": 0.9}, "R3", "R3"),
        ({"category": "reits", "qdii": 1}, "R5", "R5"),
        ({"category": "fof_alternative", "qdii": 1}, None, None),
        ({"category": "wealth_long", "role": "leveraged"}, "R4", "R5"),
        ({"category": "gold", "qdii": 1, "role": "senior"}, "R2", "R2"),
    ],
)
def test_haitongs_table_by_age_phase_and_qdii(terms, low, high):
    assert outcome(rated("haitong-2013", [fund(**terms)])["A"])[:2] == (low, high)
