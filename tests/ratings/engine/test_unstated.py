"""What nobody has stated: a lock-up's length, a share's role, and a main class's NAV."""

import json

import pytest

from ratings.engine import explain, grade_edges, recompute
from ratings.methods import bundled
from tests.ratings.engine.markets import AS_OF, ago, fund, method, rated, zigzag


def text_of(name, record, language="en"):
    return explain(method(name), record, language).as_text()


def test_a_lock_up_of_unknown_length_is_a_range_and_a_worked_out_one_says_so():
    funds = [
        fund("A", "bond_pure", 1, lock_unknown=True, lock_words="定开"),
        fund("B", "bond_pure", 1, lock_months=36, lock_words="三年封闭"),
        fund("C", "bond_pure", 1),
    ]
    found = rated("guosen", funds, adjustments=[{"fund": "A", "points": 0.5}])
    assert [one["points"]["term"] for one in found.values()] == [[0, 0.5], 0.5, 0]
    assert (found["A"]["status"], found["A"]["missing"]) == ("provisional", ["lock_months"])
    assert "(定开), but not its length" in text_of("guosen", found["A"])
    assert "from “三年封闭” in the name" in text_of("guosen", found["B"])
    assert "lock_months" not in text_of("guosen", found["A"], "zh-hans")


@pytest.mark.parametrize("role", ["senior", "leveraged"])
@pytest.mark.parametrize("name", sorted(bundled()))
def test_a_look_alike_spans_its_grades_as_an_ordinary_class_and_in_that_role(name, role):
    kinds = [
        (kind, months) for kind in ("bond_pure", "equity_index", "money") for months in (1, 40)
    ]

    def records(grouped, **columns):
        funds, nav = [], {}
        for number, (kind, months) in enumerate(kinds):
            own = f"B{number}"
            main = f"A{number}" if grouped else own
            funds += [
                fund(f"A{number}", kind, months),
                fund(own, kind, months, fund=main, **columns),
            ]
            nav |= {f"A{number}": zigzag(0.001), own: zigzag(0.03 if role == "leveraged" else 0)}
        return [one for code, one in rated(name, funds, nav=nav).items() if code[0] == "B"]

    for grouped in (False, True):
        alikes = records(grouped, suggested_role=role)
        assert recompute(method(name), json.loads(json.dumps(alikes))) == alikes
        for alike, plain, real in zip(
            alikes, records(grouped), records(grouped, role=role), strict=True
        ):
            assert alike["grade"] == max(plain["grade"], real["grade"] or "R5")
            assert alike["grade_low"] == min(plain["grade_low"], real["grade_low"] or "R5")
            if alike["grade"] != plain["grade"]:
                assert (alike["status"], "role" in alike["missing"]) == ("provisional", True)
            assert "looks like a graded share" in text_of(name, alike)
        assert all(edge.new_grade for edge in grade_edges(method(name), alikes[1]))


def test_a_look_alike_waits_only_for_what_could_settle_it():
    record = rated("standard-2026", [fund("A", "bond_pure", 1, suggested_role="leveraged")])["A"]
    assert (record["grade_low"], record["grade"], record["missing"]) == ("R2", "R5", ["role"])
    assert "若为分级B（进取），等级为 R5" in text_of("standard-2026", record, "zh-hans")


@pytest.mark.parametrize(
    ("holder", "reported", "expected"),
    [({"category": "fof_hybrid"}, None, 0.6), ({"feeder": 1}, 0.25, 0.65)],
)
def test_look_through_adds_the_stocks_that_a_fund_holds_itself(holder, reported, expected):
    period = {"date": ago(3)}
    found = rated(
        "standard-2026",
        [fund("F", **holder), fund("E")],
        reports=[
            {"fund": "E", "stock_position": 0.8, **period},
            {"fund": "F", "stock_position": reported, **period},
        ],
        portfolios=[
            {"fund": "F", "holding": "E", "kind": "fund", "weight": 0.5, **period},
            {"fund": "F", "holding": "600000", "kind": "stock", "weight": 0.2, **period},
        ],
    )
    assert found["F"]["inputs"]["reported_position"] == pytest.approx(expected)


FAMILY = [
    fund("A", "bond_pure"),
    fund("B", fund="A", role="leveraged"),
    fund("C", fund="A"),
    fund("E", fund="A"),
]


def test_fee_classes_share_the_rating_of_the_nav_that_there_is():
    nav = {"B": zigzag(0.05), "C": zigzag(0.001, end=ago(6)), "E": zigzag(0.001)}
    doubts = [{"code": code, "zh": code, "en": code, "date": AS_OF} for code in "ACE"]
    found = rated("standard-2026", FAMILY, nav=nav, cautions=doubts)
    alone = rated("standard-2026", [fund("E", "bond_pure")], nav=nav)["E"]
    for code in "ACE":
        assert (found[code]["grade"], found[code]["score"]) == (alone["grade"], alone["score"])
        assert found[code]["cautions"] == [{"zh": "E", "en": "E"}]
        assert "from the NAV of class E" in text_of("standard-2026", found[code])
    assert found["B"]["inputs"]["drawdown"] > 0.04


def test_the_main_classes_nav_is_used_in_each_window_that_it_covers():
    nav = {"A": zigzag(0.002, start=ago(14)), "C": zigzag(0.001)}
    basis = rated("standard-2026", FAMILY, nav=nav)["C"]["basis"]
    assert (basis["volatility_12m"].get("nav_of"), basis["drawdown"]["nav_of"]) == (None, "C")


def test_a_graded_share_neither_lends_its_nav_nor_borrows_any():
    assert (
        rated("standard-2026", FAMILY, nav={"B": zigzag(0.001)})["A"]["inputs"]["drawdown"] is None
    )
    assert (
        rated("standard-2026", FAMILY, nav={"C": zigzag(0.001)})["B"]["inputs"]["drawdown"] is None
    )
