"""Sub-grades that move without the grade, margins for lowering, and windows that may be shorter."""

import numpy as np
import pytest

from ratings.engine import MethodError, describe, explain, load_method, recompute
from tests.ratings.engine.markets import ago, fund, rated, zigzag

METHOD = """
id: steady
title: Steady
sub_grades: 3
values:
  loss: {title: Loss, measure: {max_drawdown: {months: 12}}}
  recent: {title: Recent loss, measure: {max_drawdown: {months: 1}}}
factors:
  losses: {title: Losses, kind: quantitative, formula: 100 * loss}
  scope: {title: Scope, kind: qualitative, formula: (scope_complexity - 1) / 4}
grades: {"[0, 10)": R2, "[10, 20)": R3, ">= 20": R4}
sub_grading:
  by: recent
  edges: {R1: [1%, 2%], R2: [1%, 2%], R3: [5%, 10%], R4: [10%, 20%], R5: [10%, 20%]}
lowering: {after_months: 3, margins: {loss: 10%}}
"""


def record(loss, recent=0.0, published=None, text=METHOD, scope=1):
    """A fund that lost `loss` for a day six months ago, and `recent` on its last day."""
    days, values = zigzag(0.0)
    values[np.searchsorted(days, np.datetime64(ago(6)))], values[-1] = 1 - loss, 1 - recent
    grades = [{"code": "A", "grade": published}] if published else []
    funds = [fund(scope_complexity=scope)]
    found = rated(text, funds, nav={"A": (days, values)}, published=grades)["A"]
    assert recompute(load_method(text), [found]) == [found]
    return found


@pytest.mark.parametrize(
    ("loss", "recent", "sub_grade"),
    [(0.15, 0, "R3-1"), (0.15, 0.05, "R3-2"), (0.15, 0.14, "R3-3"), (0.09, 0.05, "R2-3")],
)
def test_a_value_of_its_own_gives_the_step_within_the_grade(loss, recent, sub_grade):
    found = record(loss, recent)
    assert (found["sub_grade"], found["grade"]) == (sub_grade, sub_grade[:2])


def test_a_missing_value_takes_the_top_step_and_leaves_the_grade_settled():
    text = METHOD.replace("{max_drawdown: {months: 1}}", "{reported: {figure: position}}")
    found = record(0.15, text=text)
    assert (found["sub_grade"], found["status"], found["missing"]) == ("R3-3", "rated", [])


def test_a_floor_that_names_a_step_still_holds():
    text = METHOD + "floors: {least: {title: Least, grade: R3-2}}"
    assert [record(0.05, recent, text=text)["sub_grade"] for recent in (0, 0.11)] == [
        "R3-2",
        "R3-3",
    ]


@pytest.mark.parametrize(
    ("loss", "published", "grade"),
    [
        (0.19, None, "R3"),
        (0.19, "R3", "R3"),
        (0.19, "R4", "R4"),
        (0.19, "R5", "R4"),
        (0.18, "R4", "R3"),
        (0.2, "R3", "R4"),
    ],
)
def test_a_published_grade_falls_only_once_it_is_clear_of_the_edge(loss, published, grade):
    found = record(loss, published=published)
    assert (found["grade"], found["status"]) == (grade, "rated")
    assert ("lowering.margin" in found["rules"]) == (grade != found["computed_grade"])


def test_a_margin_in_doubt_names_the_input_that_would_settle_it():
    found = record(0.18, published="R4", scope=None)
    assert (found["grade_low"], found["computed_grade"], found["grade"]) == ("R3", "R3", "R4")
    assert found["missing"] == ["scope_complexity"]


def test_both_are_explained_and_described():
    method = load_method(METHOD)
    why = explain(method, record(0.19, 0.12, "R4"), "en")
    assert "published R4; a grade falls only if it would also with Loss 10% higher" in why.rules[-1]
    assert "Sub-grade R4-2 is for Recent loss [10%, 20%); it does not move the grade" in why.steps
    assert why.steps[-1].startswith("Recent loss: 12%")
    (rules,) = (section for section in describe(method, "en") if section.key == "rules")
    assert rules.tables[-1].rows[1] == ["2", *["[1%, 2%)"] * 2, "[5%, 10%)", *["[10%, 20%)"] * 2]
    assert "Loss 10% higher" in rules.notes[1]


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("sub_grades: 3", "", "needs 'sub_grades'"),
        ("sub_grades: 3", "sub_grades: 4", "4 steps take 3 edges, not 2"),
        ("R1: [1%, 2%], ", "", "R1 has no edges"),
        ("[5%, 10%]", "[5%, 5%]", "each above the last"),
        ("[5%, 10%]", "[R1, R2]", "must be numbers"),
        ("[5%, 10%]", "[5, 10]", "did you mean 5%"),
        ("by: recent", "by: recnt", "did you mean 'recent'"),
        ("by: recent", "by: manager_grade", "a number is expected"),
        ("{loss: 10%}", "{loss: 10}", "under 100%"),
        ("{loss: 10%}", "{qdii: 10%}", "a number is expected"),
        ("{months: 12}", "{months: 12, at_least: 12}", "must be under 'months'"),
    ],
)
def test_mistakes_are_refused(old, new, problem):
    with pytest.raises(MethodError, match=problem):
        load_method(METHOD.replace(old, new))


def test_a_window_may_start_late_but_may_not_be_too_short_or_have_a_gap():
    days, values = zigzag(0.25)

    def without(first, last):
        kept = (days < np.datetime64(ago(first))) | (days >= np.datetime64(ago(last)))
        return days[kept], values[kept]

    nav = {"late": without(99, 8), "resumed": without(15, 8), "short": without(99, 5)}
    nav |= {"gap": without(10, 8), "whole": (days, values)}
    text = METHOD.replace("{months: 12}", "{months: 12, at_least: 6}")
    found = rated(text, [fund(code) for code in nav], nav=nav)
    losses = {code: one["inputs"]["loss"] for code, one in found.items()}
    assert losses == {"late": 0.2, "resumed": 0.2, "whole": 0.2, "short": None, "gap": None}
    assert found["late"]["basis"]["loss"]["from"] == "2025-02-05"
    assert found["whole"]["basis"]["loss"]["from"] == str(ago(12))
    assert found["late"]["inputs"]["volatility_12m"] is None
