"""Explanations, descriptions, the check against the 2026 rules, and distances to an edge."""

import pytest

from ratings.engine import (
    cap_inversions,
    check_rules,
    describe,
    edge_words,
    explain,
    grade_edges,
    load_method,
    nearest_upgrades,
    summary,
    what_moved,
)
from ratings.methods import bundled
from tests.ratings.engine.markets import PUBLISHED, ago, fund, method, rated, zigzag
from tests.ratings.engine.test_published_methods import pool

HARVEST = method("harvest")


def harvested(positions, size=1e9, **terms):
    funds = [fund(code, "hybrid_flexible", **terms.get(code, {})) for code in positions]
    reports = [
        {"fund": code, "date": ago(3), "stock_position": position, "net_assets": size}
        for code, position in positions.items()
    ]
    return rated("harvest", funds, nav=dict.fromkeys(positions, zigzag(0.003)), reports=reports)


def test_an_explanation_gives_each_factors_value_window_band_points_and_weight():
    record = rated("fullgoal-2022", [fund()], nav={"A": zigzag(0.25)})["A"]
    explanation = explain(method("fullgoal-2022"), record, "en")
    line = explanation.factors[2]
    assert (line.value, line.band, line.points) == ("20%", "(10%, 20%]", "3")
    assert (line.weight, line.contribution, line.missing) == ("10%", "0.3", False)
    assert "2025-03-28 to 2025-09-30" in line.steps[0]
    assert (explanation.factors[1].value, explanation.factors[1].points) == ("missing", "1 to 5")
    assert "Scope complexity" in explanation.missing
    assert "scope_complexity" in explanation.reason


def test_a_value_just_past_an_edge_is_not_shown_as_if_on_it():
    record = rated("fullgoal-2022", [fund()], nav={"A": zigzag(0.25001)})["A"]
    assert explain(method("fullgoal-2022"), record, "en").factors[2].value == "20.0006%"


def test_an_explanation_says_what_was_assumed_and_keeps_unused_readings_apart():
    explanation = explain(HARVEST, rated("harvest", [fund()])["A"], "zh")
    assert explanation.assumptions[1] == "合同股票仓位上限：95%（未录入，取该类型的默认值）"
    assert explanation.readings == ["规模恰为 5000 万元时计 1 分。"]
    assert len(explanation.other_readings) == 2


def test_a_ranked_grade_is_explained_with_the_size_of_the_pool_and_the_sources_label():
    explanation = explain(method("haitong-2013"), pool(20)["19"], "zh")
    assert explanation.label == "高风险（激进型）"
    assert "共 20 只基金" in explanation.steps[-1]


def test_a_doubt_about_nav_shows_with_the_grades_that_it_touches():
    doubts = [(ago(2), "recent"), (None, "always"), (ago(13), "too old"), (ago(-1), "future")]
    cautions = [{"code": "A", "date": day, "zh": "疑点", "en": text} for day, text in doubts]
    found = rated("harvest", [fund(), fund("B"), {"code": "C", "fund": "A"}], cautions=cautions)
    warnings = [explain(HARVEST, record, "en").warnings for record in found.values()]
    assert warnings == [["always", "recent"], [], ["always", "recent"]]


def test_a_runs_table_has_the_fixed_columns_and_then_the_factors():
    table = summary(HARVEST, list(harvested({"A": 0.6}).values()), "zh")
    assert table.to_csv(index=False).splitlines() == [
        "code,name,grade,grade_low,label,status,score,reason,position,volatility,size,violations",
        "A,示例A,R4,R4,中高风险,rated,7.0,按总风险分值定级,6.0,1.0,0.0,0.0",
    ]


def test_the_factor_that_moved_the_score_most_is_named_first():
    before, after = harvested({"A": 0.6}, size=1e7)["A"], harvested({"A": 0.85})["A"]
    moves = what_moved(HARVEST, before, after, "en")
    assert [(move.name, move.effect) for move in moves] == [("position", 2), ("size", -1)]
    assert moves[0].text == "Stock position: 60%, 6 points → 85%, 8 points (score +2)"
    assert what_moved(HARVEST, after, after, "en") == []


def test_of_the_rules_only_those_that_came_or_went_are_named():
    standard, calm = method("standard-2026"), {"A": zigzag(0)}
    free, floored = (
        rated("standard-2026", [fund(category="bond_secondary", stock_max=cap)], nav=calm)["A"]
        for cap in (0.3, 0.35)
    )
    floor = "At least R3 with a stock cap over 30%"
    assert what_moved(standard, free, floored, "en")[0].text == f"Now applies: {floor}"
    assert what_moved(standard, floored, free, "en")[0].text == f"No longer applies: {floor}"


def test_a_grade_that_moved_with_no_factor_names_what_its_rule_read():
    before, after = (
        rated(
            "fullgoal-2022",
            [fund()],
            grades=[{"code": "A", "date": ago(1), "grade": grade, "source": "third_party"}],
        )["A"]
        for grade in ("R3", "R4")
    )
    (move,) = what_moved(method("fullgoal-2022"), before, after, "en")
    assert move.after.startswith("Third-party grade: R4")


@pytest.mark.parametrize("name", bundled())
@pytest.mark.parametrize("language", ["zh", "en"])
def test_a_description_states_every_factor_threshold_rule_and_reading(name, language):
    chosen, sections = method(name), describe(method(name), language)
    tables = [table for section in sections for table in section.tables]
    assert all(len(row) == len(table.columns) for table in tables for row in table.rows)
    words = "\n".join(
        [
            *(note for one in sections for note in one.notes),
            *(cell for one in tables for row in one.rows for cell in row),
        ]
    )
    titled = [*chosen.factors.values(), *chosen.rules.values(), *chosen.floors.values()]
    for text in [*(part.title for part in titled), *chosen.readings.values()]:
        assert text.say(language) in words
    for bands in filter(None, [chosen.grades, *(value.bands for value in chosen.named.values())]):
        assert all(band.interval.text in words for band in bands.rows if "万" not in band.key)


def test_only_the_standard_method_considers_all_that_the_2026_rules_name():
    assert check_rules(method("standard-2026"), "en").passed
    for name in PUBLISHED:
        unmet = {one.key for one in check_rules(method(name), "en").considerations if not one.met}
        assert unmet & {"position", "benchmark", "volatility", "drawdown"}


def test_a_factor_with_no_weight_is_not_considered():
    text = bundled()["standard-2026"].replace("{established: 15%}", "0%")
    check = check_rules(load_method(text.replace("established: 50%", "established: 65%")), "en")
    assert [one.key for one in check.considerations if not one.met] == ["drawdown"]


def test_the_split_between_kinds_is_by_weight_or_else_by_range_of_points():
    def shares(name):
        return [
            (one.quantitative, one.qualitative) for one in check_rules(method(name), "en").shares
        ]

    assert shares("haitong-2013") == [(0.9, 0.1)] * 2
    assert shares("harvest") == [pytest.approx((11 / 14, 3 / 14))]


def test_a_higher_stock_cap_with_a_lower_grade_is_listed_unless_the_fund_is_hedged():
    low, hedged = {"stock_max": 0.8}, {"hedged": 1, "stock_max": 0.9}
    found = harvested(
        {"A": 0.1, "B": 0.6, "C": 0.8, "D": 0.1, "E": 0.8}, B=low, C=low, D=low, E=hedged
    )
    (pair,) = cap_inversions(HARVEST, list(found.values()))
    assert (pair.record["code"], pair.other["code"], pair.others) == ("A", "C", 2)


def test_a_grade_raised_for_size_is_no_inversion():
    large, small = harvested({"A": 0.3}), harvested({"B": 0.3}, 1e7, B={"stock_max": 0.5})
    assert (large["A"]["grade"], small["B"]["grade"]) == ("R3", "R4")
    assert cap_inversions(HARVEST, [large["A"], small["B"]]) == []


def test_each_measure_has_its_distance_to_the_edge_that_changes_the_grade():
    edges = grade_edges(HARVEST, harvested({"A": 0.47})["A"])
    found = {(edge.name, edge.edge, edge.new_grade) for edge in edges}
    assert found >= {
        ("position_band", 0.5, "R4"),
        ("position_band", 0.2, "R2"),
        ("size", 5e7, "R4"),
    }
    assert ("volatility", 0.01, "R4") in found  # the next band up, at 0.5%, changes nothing
    assert edge_words(HARVEST, edges[0], "en").distance == "+3%"


def test_a_measure_inside_a_formula_has_its_edge_found():
    funds = [fund(category="hybrid_flexible", stock_max=0.76)]
    record = rated("fullgoal-2012", funds, nav={"A": zigzag(0.01)})["A"]
    edge = next(one for one in grade_edges(method("fullgoal-2012"), record) if one.name == "r")
    gap = abs(edge.edge - record["inputs"]["mu"]) / (2.56 * record["inputs"]["sigma"])
    assert (48 + 30 * gap, edge.new_grade) == (pytest.approx(60, abs=1e-3), "R5")


def test_the_funds_nearest_to_an_upgrade_come_first():
    found = harvested({"A": 0.47, "B": 0.79, "far": 0.3, "only down": 0.51, "top": 0.9})
    nearest = nearest_upgrades(HARVEST, list(found.values()))
    assert [(edge.code, edge.new_grade) for edge in nearest] == [("B", "R5"), ("A", "R4")]
