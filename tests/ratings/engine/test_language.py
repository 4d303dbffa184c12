import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from funds import categories
from ratings.engine import MethodError, describe, explain, load_method
from ratings.engine.language.vocabulary import ALTERNATIVES, CATEGORIES
from ratings.methods import DEFAULT, bundled
from tests.needs import ROOT
from tests.ratings.engine.markets import ago, fund, rated, zigzag

GOOD = """\
id: mine
title: 我的方法
factors:
  type:
    title: Type
    kind: qualitative
    weight: 60%
    lookup:
      category: {money: 1, otherwise: 3}
  drawdown:
    title: Drawdown
    kind: quantitative
    weight: 40%
    measure: {max_drawdown: {months: 6}}
    points:
      "[0, 3%]": 1
      "(3%, 10%]": 3
      "(10%, ∞)": 5
grades: {"[1, 2)": R1, "[2, 5]": R4}
rules:
  young: {title: Young, when: {age_months: "< 6"}, grade: R3}
  rest: {title: The rest, grade: score_grade}
"""
MEASURE = "measure: {max_drawdown: {months: 6}}"


def refusal(text):
    with pytest.raises(MethodError) as raised:
        load_method(text)
    return raised.value


@pytest.mark.parametrize(
    ("old", "new", "line", "path", "words"),
    [
        ("(3%, 10%]", "(4%, 10%]", 17, "factors.drawdown.points.(4%, 10%]", "gap"),
        ("[0, 3%]", "[0, 3%)", 17, "factors.drawdown.points.(3%, 10%]", "gap"),
        ("[0, 3%]", "(0, 3%]", 16, "factors.drawdown.points.(0, 3%]", "below"),
        ("(10%, ∞)", "(10%, 50%]", 18, "factors.drawdown.points.(10%, 50%]", "above"),
        ("(3%, 10%]", "[3%, 10%]", 17, "factors.drawdown.points.[3%, 10%]", "overlap"),
        ("(3%, 10%]", "(10%, 3%]", 17, "factors.drawdown.points.(10%, 3%]", "empty"),
        ("(3%, 10%]", "3% to 10%", 17, "factors.drawdown.points.3% to 10%", "not an interval"),
        ('"[0, 3%]"', "[0, 3%]", 16, "factors.drawdown.points", "in quotes"),
        ("[2, 5]", "[2, 3]", 19, "grades.[2, 3]", "gap"),
        (", otherwise: 3", "", 9, "factors.type.lookup.category", "no row for equity"),
        (
            "money: 1",
            'money: 1, "gold, money": 2',
            9,
            "factors.type.lookup.category.gold, money",
            "overlap",
        ),
        ("money", "mony", 9, "factors.type.lookup.category.mony", "did you mean 'money'"),
        ("max_drawdown", "drawdown_max", 14, "factors.drawdown.measure.drawdown_max", "unknown"),
        ("months: 6}}", "months: 0}}", 14, "factors.drawdown.measure.months", "at least 1"),
        ("age_months", "age", 21, "rules.young.when.age", "unknown name"),
        ("weight: 40%", "wieght: 40%", 13, "factors.drawdown.wieght", "unknown name"),
        ("R3}", "R3, readings: [mine]}", 21, "rules.young.readings", "unknown name"),
        ("40%", "30%", 3, "factors", "add up to 90%"),
        ("40%", "40", 13, "factors.drawdown.weight", "0% to 100%"),
        ("40%", "{old: 40%}", 13, "factors.drawdown.weight.old", "unknown name"),
        ("    weight: 40%\n", "", 10, "factors.drawdown.weight", "needs one"),
        ("  drawdown:", "  type:", 10, "factors.type", "duplicate"),
        ("  drawdown:", "  qdii:", 10, "factors.qdii", "taken"),
        (MEASURE, "formula: score", 10, "factors.drawdown", "cycle"),
        (MEASURE, "formula: category + 1", 14, "factors.drawdown.formula", "not a choice"),
        (MEASURE, "formula: __import__('os')", 14, "factors.drawdown.formula", "makes no sense"),
        (MEASURE, "formula: exp(1)", 14, "factors.drawdown.formula", "no function"),
        (MEASURE, "formula: 1 +", 14, "factors.drawdown.formula", "incomplete"),
        (MEASURE, "formula: 1\n    " + MEASURE, 10, "factors.drawdown", "exactly one"),
        (
            "lookup:\n      category: {money: 1, otherwise: 3}",
            "formula: age_months",
            4,
            "factors.type",
            "highest",
        ),
        ("grade: R3", "grade: 3", 21, "rules.young.grade", "a grade is expected"),
        ("grade: R3", "grade: R3 + 1", 21, "rules.young.grade", "a number is expected"),
        ("grade: R3", "grade: R3-2", 21, "rules.young.grade", "sub_grades"),
        ('"< 6"', "true", 21, "rules.young.when.age_months", "a number is expected"),
        ("The rest,", "The rest, when: {qdii: true},", 22, "rules.rest", "gap"),
        (' when: {age_months: "< 6"},', "", 21, "rules.young", "never apply"),
        ('grades: {"[1, 2)": R1, "[2, 5]": R4}\n', "", 21, "rules.rest.grade", "must map"),
        ("kind: qualitative", "kind: [a]", 6, "factors.type.kind", "'quantitative' or"),
        ("    title: Type", "   title: Type", 6, "", "not valid YAML"),
        ("title: Type", "title：Type", 5, "", "not with '：'"),
        ('age_months: "< 6"', "qdii: yes", 21, "rules.young.when.qdii", "one of true, false"),
        (
            '10%]": 3\n      "(10%',
            '10]": 3\n      "(10',
            17,
            "factors.drawdown.points.(3%, 10]",
            "mean 10%",
        ),
        ('age_months: "< 6"', 'stock_max: "> 30"', 21, "rules.young.when.stock_max", "mean 30%"),
        (MEASURE, MEASURE + "\n    missing: [0, 40]", 15, "factors.drawdown.missing", "mean 40%"),
        ('age_months: "< 6"', 'drawdown: "> 20%"', 21, "rules.young.when.drawdown", "its points"),
        ('2)": R1, "[2, 5]', '20)": R1, "[20, 99]', 19, "grades.[1, 20)", "1 to 3.8, is in"),
    ],
)
def test_a_faulty_method_is_refused_at_its_line_and_path(old, new, line, path, words):
    assert old in GOOD
    error = refusal(GOOD.replace(old, new, 1))
    problem = error.problems[0]
    assert (problem.line, problem.path) == (line, path)
    assert words in str(error)
    assert f"第 {line} 行" in error.say("zh")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: &a [x, x]\nb: [*a, *a]", "aliases"),
        ("id: !!python/object/apply:os.getcwd []", "tags"),
        ("a: " + "[" * 30 + "]" * 30, "too deep"),
        ("a: " + "[" * 50_000, "line 1"),
        ("a: [" + "1," * 50_000 + "]", "too many"),
        ("#" * 300_000, "200,000 characters"),
        (GOOD.replace(MEASURE, "formula: " + "(" * 5000), "too long"),
        (GOOD + "---\n" + GOOD, "one method"),
        (GOOD.replace("Type", "\x00"), "cannot be printed"),
        (GOOD.replace("Type", '"\\0"'), "cannot be printed"),
        (GOOD.replace("Type", "\ud800"), "cannot be printed"),
        ("", "a table"),
        ("- a", "a table"),
    ],
    ids=range(13),
)
def test_hostile_or_huge_yaml_gets_a_clean_refusal(text, words):
    assert words in str(refusal(text))


ODD = ["", "none", "unknown", "0", "-1", "R2", "score", "grade", "qdii", "role", "true", "missing"]
ODD += ["[]", "{}", "[a]", "{a: b}", "1/0", "nan", "9999999999999", '"> 1"', "manager_grade"]


@settings(max_examples=250)
@given(st.data())
def test_a_mistyped_method_is_refused_or_else_rates_and_explains(data):
    text = data.draw(st.sampled_from([GOOD, *bundled().values()]))
    words = [found.span(1) for found in re.finditer(r"(?<!en)(?<!zh): ([\w.%]+)", text)]
    start, end = data.draw(st.sampled_from(words))
    text = text[:start] + data.draw(st.sampled_from(ODD)) + text[end:]
    try:
        method = load_method(text)
    except MethodError as error:
        refused_at = [problem.line for problem in error.problems]
    else:
        refused_at = [1]
        assert describe(method, "zh")
        for record in rated(text, [fund(), fund("B", "money", 2)], nav={"A": zigzag(0.1)}).values():
            assert explain(method, record, "en").reason
    assert 1 <= min(refused_at) <= text.count("\n") + 1


def test_what_a_chinese_keyboard_types_is_understood():
    text = "\ufeff" + GOOD.replace("(3%, 10%]", "（３％，10%]").replace("\n", "\r\n")
    assert rated(text, [fund()], nav={"A": zigzag(0.05)})["A"]["points"]["drawdown"] == 3


def test_a_value_with_no_rule_unrates_a_fund_rather_than_failing_a_test_of_it():
    text = GOOD.replace("otherwise: 3", "otherwise: none").replace(
        'age_months: "< 6"', 'type: "> 2"'
    )
    text = text.replace("grade: score_grade", "grade: R1")
    found = rated(text, [fund("A"), fund("B", "money")])
    assert [record["grade"] for record in found.values()] == [None, "R1"]


def test_methods_know_exactly_the_categories_that_a_fund_can_have():
    assert set(CATEGORIES) == set(categories.Category.values)
    assert set(ALTERNATIVES) == set(categories.ALTERNATIVES)


def test_each_bundled_method_is_filed_under_its_own_id():
    assert [load_method(text).id for text in bundled().values()] == list(bundled())
    assert DEFAULT in bundled()


def test_the_manuals_scorecard_rates_by_time_since_a_violation_with_a_floor_at_the_managers_grade():
    manual = (ROOT / "docs" / "method-language.md").read_text(encoding="utf-8")
    text = manual.split("```yaml\n")[1].split("```")[0]
    codes = ["clean", "long ago", "recent", "floored", "not lowered", "no nav"]
    found = rated(
        text,
        [fund(code, "bond_pure") for code in codes],
        nav=dict.fromkeys(codes[:-1], zigzag(0.002)),
        violations=[
            {"fund": "long ago", "date": ago(12), "kind": "violation"},
            {"fund": "recent", "date": ago(11), "kind": "violation"},
        ],
        grades=[
            {"code": "floored", "date": ago(1), "grade": "R4", "source": "manager"},
            {"code": "not lowered", "date": ago(1), "grade": "R1", "source": "manager"},
        ],
    )
    assert [(found[code]["score"], found[code]["grade"]) for code in codes] == [
        (1.8, "R2"),
        (2.2, "R2"),
        (2.6, "R3"),
        (1.8, "R4"),
        (1.8, "R2"),
        (2.7, "R3"),
    ]
    assert (found["no nav"]["score_low"], found["no nav"]["missing"]) == (1.5, ["nav"])
    assert found["floored"]["rules"] == ["by_score", "manager"]
