"""Lists as vendors and managers publish them."""

import pytest

from tests.funds.reading.files import column_of, refusal_of, rows_of, table_of


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("风险等级,新风险等级", "R3,R4"),
        ("新风险等级,风险等级", "R4,R3"),
        ("原风险等级,风险等级", "R3,R4"),
        ("调整前风险等级,调整后风险等级", "R3,R4"),
        ("风险等级,风险等级（调整后）", "R3,R4"),
        ("当前风险等级,变更后风险等级", "R3,R4"),
        ("上期风险等级,本期风险等级", "R3,R4"),
        ("风险等级,最新风险等级", "R3,R4"),
    ],
)
def test_of_two_grades_the_new_one_is_read(titles, cells):
    content = f"基金代码,生效日期,来源,{titles}\n900001,2026-06-27,管理人,{cells}"
    assert column_of("grades", "grade", content) == [4]


def test_a_second_grade_under_an_unknown_title_needs_a_choice():
    content = "基金代码,日期,来源,风险等级,拟调至\n900001,2026-06-27,管理人,R3,R4"
    assert "all stand for grade" in str(refusal_of("grades", content))
    assert column_of("grades", "grade", content, mapping={"拟调至": "grade"}) == [4]


@pytest.mark.parametrize(
    ("stated", "name", "category"),
    [
        ("债券型-利率债", "示例政金债", "bond_pure"),
        ("债券型-信用债", "示例信用债", "bond_pure"),
        ("债券型-信用债", "示例可转债", "bond_convertible"),
        ("债券型-短债", "示例短债", "bond_short"),
        ("指数型-其他", "示例黄金ETF", "gold"),
        ("指数型-其他", "示例豆粕期货ETF", "commodity"),
        ("指数型-其他", "示例黄金股ETF", None),
    ],
)
def test_vendors_categories(stated, name, category):
    content = f"基金代码,基金简称,基金类型\n900001,{name},{stated}"
    assert column_of("funds", "category", content) == [category]


@pytest.mark.parametrize("code", ["900099!1.OF", "900099!2.SZ", "F900099!1"])
def test_a_former_funds_code_refuses_nothing_else(code):
    table = table_of("funds", f"证券代码,证券简称\n900003.OF,示例\n{code},示例旧")
    assert (table.values("code"), table.reading.left_out) == (["900003"], 1)
    assert code in "".join(table.warnings)


def test_another_unreadable_code_is_skipped_only_if_asked():
    content = "code,date,nav\n900003,2024-03-04,1.01\n9000#9,2024-03-04,1.5"
    assert [problem.row for problem in refusal_of("nav", content).problems] == [3]
    assert [row["code"] for row in rows_of("nav", content, skip_unknown=True)] == ["900003"]


def test_a_proposed_payout_is_passed_over_even_with_a_date():
    content = (
        "代码,方案进度,除息日,每份分红\n900001,实施,2024-03-06,0.2\n900001,预案,2024-06-06,0.3"
    )
    assert column_of("nav", "dividend", content) == [0.2]
