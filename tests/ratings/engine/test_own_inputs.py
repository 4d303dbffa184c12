"""Inputs that a method declares for itself."""

import json
from itertools import product

import pytest

from ratings.engine import (
    MethodError,
    check_rules,
    describe,
    explain,
    load_method,
    needs,
    recompute,
)
from tests.ratings.engine.markets import AS_OF, ago, fund, rated

CARD = """
id: card
title: {zh: 评分卡, en: Scorecard}
inputs:
  tenure: {title: {zh: 经理年限, en: Tenure}, type: number, max: 50, valid_months: 12}
  controls:
    title: {zh: 风控水平, en: Controls}
    type: choice
    of: company
    choices: {sound: {zh: 完善, en: Sound}, fair: {zh: 一般, en: Fair}, weak: {zh: 薄弱, en: Weak}}
  frozen: {title: {zh: 暂停赎回, en: Frozen}, type: flag}
groups:
  troubled: {title: Troubled, when: {frozen: true, controls: [fair, weak]}}
factors:
  experience:
    title: Experience
    kind: quantitative
    weight: 50%
    formula: tenure
    points: {"[0, 3)": 4, ">= 3": 1}
  oversight:
    title: Oversight
    kind: qualitative
    weight: 50%
    lookup: {controls: {sound: 1, weak: 4, otherwise: 2}}
grades: {"[1, 1.5)": R1, "[1.5, 2.5)": R2, "[2.5, 4)": R3, "4": R4}
floors:
  trouble: {title: In trouble, when: {troubled: true}, grade: R5}
"""
FUNDS = [fund(company="甲"), {"code": "C", "fund": "A"}, fund("B", company="甲"), fund("X")]


def value(name, given, months=1):
    subject = {"company": "甲"} if name == "controls" else {"fund": "A"}
    return {"input": name, "value": given, "date": ago(months), **subject}


def records(*rows, **values):
    stated = [value(name, given) for name, given in values.items() if given is not None]
    return rated(CARD, FUNDS, inputs=[*rows, *stated])


def told(record, language="en"):
    return explain(load_method(CARD), record, language).as_text()


def test_a_funds_value_is_its_classes_and_a_companys_is_its_funds():
    found = records(tenure="2.5", controls="fair", frozen="false")
    own = {code: [one["inputs"][n] for n in ("tenure", "controls")] for code, one in found.items()}
    assert own == {"A": [2.5, "fair"], "C": [2.5, "fair"], "B": [None, "fair"], "X": [None, None]}
    assert [found["A"][key] for key in ("score", "grade", "status")] == [3, "R3", "rated"]
    assert found["B"]["missing"] == ["frozen", "tenure"]
    assert "The fund has no company on record" in told(found["X"])
    assert "inputs" in needs(load_method(CARD), AS_OF).kinds


def test_a_missing_input_spans_exactly_the_grades_that_its_values_give():
    options = [(1, 10), ("sound", "fair", "weak"), (True, False)]
    grades = {}
    for given in product(*((*values, None) for values in options)):
        one = records(**dict(zip(("tenure", "controls", "frozen"), given, strict=True)))["A"]
        grades[given] = one["grade_low"], one["grade"]
        assert recompute(load_method(CARD), json.loads(json.dumps([one]))) == [one]
    for given, ends in grades.items():
        filled = [
            values if one is None else [one] for one, values in zip(given, options, strict=True)
        ]
        possible = [grades[one][1] for one in product(*filled)]
        assert ends == (min(possible), max(possible)), given


@pytest.mark.parametrize(
    ("rows", "expected", "words"),
    [
        ([(1, 9), (5, 0), (9, -1)], 5, "on record from 2025-09-30"),
        ([(1, 12)], 1, "on record from 2024-09-30"),
        ([(1, 13)], None, "the value of 2024-08-30 is over 12 months old"),
        ([(1, -2), (1, -1)], None, "its first value holds only from 2025-10-30"),
        ([(5, 2), (51, 1)], None, "“51”, is not one that this method allows"),
        ([("true", 1)], None, "“true”, is not one"),
        ([("nan", 1)], None, "“nan”, is not one"),
        ([], None, "not on record"),
    ],
)
def test_the_latest_value_counts_while_it_is_valid(rows, expected, words):
    record = records(*(value("tenure", *row) for row in rows))["A"]
    assert record["inputs"]["tenure"] == expected
    assert words in told(record).lower()


def test_a_run_with_some_choices_missing_recomputes():
    found = list(records(controls="weak").values())
    assert recompute(load_method(CARD), json.loads(json.dumps(found))) == found


def test_explanations_and_the_methods_page_name_each_input_and_choice():
    text = told(records(tenure=4, controls="weak", frozen=True)["A"], "zh")
    assert "风控水平：薄弱（甲：本机构录入，2025-08-30 起适用）" in text
    assert "暂停赎回：是" in text
    sections = {one.key: one for one in describe(load_method(CARD), "en")}
    assert sections["inputs"].tables[0].rows == [
        ["Tenure", "The fund", "0 to 50", "12 months"],
        ["Controls", "Its company", "Sound, Fair, Weak", "Until replaced"],
        ["Frozen", "The fund", "no, yes", "Until replaced"],
    ]


def test_an_inputs_name_does_not_make_a_required_factor_considered():
    check = check_rules(load_method(CARD.replace("tenure", "volatility")), "en")
    assert not any(one.met for one in check.considerations)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[fair, weak]}", "[fair, week]}", "did you mean 'weak'"),
        (", otherwise: 2", "", "no row for fair"),
        ("formula: tenure", "formula: controls", "a number is expected, not a choice"),
        ("frozen: true", "frozen: [true]", "true or false is expected"),
        ("lookup: {controls:", "lookup: {tenure:", "one table by a flag or choice"),
        ('">= 3"', '"[3, 40]"', "gap"),
        ("max: 50", "max: 0", "must be over the lowest"),
        ("max: 50", "max: 50, unit: percent", "needs a % sign"),
        ("type: flag", "type: flag, max: 1", "only for 'type: number'"),
        ("en: Fair", "en: WEAK", "could not tell"),
        ("{sound: {", "{known: {", "or be one of true"),
        ("tenure", "qdii", "is taken"),
        ("tenure", "net_assets", "is taken"),
        ("tenure", "date", "is taken"),
        ("experience", "tenure", "is taken"),
    ],
)
def test_a_faulty_declaration_or_use_is_refused(old, new, words):
    with pytest.raises(MethodError, match=words):
        load_method(CARD.replace(old, new))
