from datetime import date

import pytest

from tests.funds.reading.files import archive, column_of, refusal_of, rows_of, table_of, workbook

DAY = date(2024, 1, 5)
ONE = [{"code": "000001", "date": DAY, "nav": 1.5}]
SHEET = [["code", "date", "nav"], ["000001", DAY, 1.5]]
PLAIN = "code,date,nav\n000001,2024-01-05,1.5\n"


@pytest.mark.parametrize(
    "text",
    [
        "ts_code,ann_date,nav_date,unit_nav,accum_div\n000001.OF,20240106,20240105,1.5,2.1",
        ",id,code,day,net_value,factor\n0,77,000001,2024-01-05,1.5,1",
        "F_INFO_WINDCODE,ANN_DATE,PRICE_DATE,F_NAV_UNIT\n000001.OF,20240106,20240105,1.5",
        "基金代码 (code),净值日期/Date,*单位净值（元）\n1,2024-01-05,1.5",
        "基金代码：000001\n\n日期,单位净值\n2024-01-05,1.5",
        "基金代码,000001\n日期,单位净值\n2024-01-05,1.5",
        "代码,日期,单位净值\ncode,date,nav\n1,2024-01-05,1.5",
        "代码,日期,单位净值\n,,元\n1,2024-01-05,1.5",
        "代码,日期,单位\n,,净值\n1,2024-01-05,1.5",
        "sep=;\ncode;date;nav\n1;2024-01-05;1.5",
        "code，date，nav\n1，2024-01-05，1.5",
        "code   date        nav\n1      2024-01-05  1.5",
        'code, date, nav\n"1", "2024-01-05", "1.5"',
        "code,date,nav\n1,2024-01-05,1.5,\n",
        "code,date,nav\r1,2024-01-05,1.5\r",
        "code,date,nav\n1,2024-01-05,1.5\ncode,date,nav\n1,2024-01-05,1.50\n合计,,3\n仅供参考",
        "日期,000001.OF,000300.SH\n2024-01-04,,3000\n2024-01-05,1.5,3001",
        "代码,000001.OF,000002.OF\n名称,示例甲,示例乙\n2024-01-05,1.5,",
        ",code,nav\n2024-01-05,1,1.5",
        ",000001,000002\n2024-01-05,1.5,--",
        "日期,示例甲(000001),示例乙(000002)\n2024-01-05,1.5,",
        "代码,名称,2024-01-04,2024-01-05\n1,示例,,1.5",
        "基金代码,2024-01-05-单位净值,2024-01-04-单位净值,日增长率\n1,1.5,,0.24",
        "<html><table><tr><th>代码<th>日期<th>净值<tr><td>1<td>2024-01-05<td>1.5</table></html>",
    ],
)
def test_a_layout_gives_the_rows_of_the_plain_form(text):
    assert rows_of("nav", text) == ONE


@pytest.mark.parametrize("footer", ["1,合计", "1,总 计：", "1,Total"])
def test_a_count_beside_a_word_for_totals_is_no_fund(footer):
    text = f"code,name\n000002,合计优选混合\n{footer}\n"
    assert [row["code"] for row in rows_of("funds", text)] == ["000002"]
    assert [row for row, _text in table_of("funds", text).reading.skipped] == [3]


def test_a_wide_file_may_hold_several_fields_under_each_code():
    text = ",000001,,000002,\n日期,单位净值,累计净值,单位净值,累计净值\n2024-01-05,1,2,3,4"
    assert [(r["code"], r["nav"], r["accumulated"]) for r in rows_of("nav", text)] == [
        ("000001", 1, 2),
        ("000002", 3, 4),
    ]


def test_a_wide_file_holds_what_its_title_or_the_mapping_says():
    text = "日期,000001,000002\n2024-01-05,1,2"
    assert column_of("nav", "adjusted", f"复权单位净值\n{text}") == [1, 2]
    assert column_of("nav", "income_per_10k", text, mapping={"*": "income_per_10k"}) == [1, 2]
    assert column_of("nav", "accumulated", f"累计净值\n{text}") == [1, 2]


def test_reports_may_stand_in_a_column_for_each_period():
    titles = [
        f'"基金规模\n[报告期] {period}\n[单位] 亿元"' for period in ("2024年报", "2025-06-30")
    ]
    rows = rows_of("reports", f"证券代码,{','.join(titles)}\n000001.OF,1,2")
    assert [(str(r["date"]), r["net_assets"]) for r in rows] == [
        ("2024-12-31", 1e8),
        ("2025-06-30", 2e8),
    ]


def test_a_title_over_two_columns_joins_with_each():
    (row,) = rows_of("funds", "代码,名称,股票仓位(%),\n,,下限,上限\n1,甲,1,2")
    assert (row["stock_min"], row["stock_max"]) == (0.01, 0.02)


@pytest.mark.parametrize("title", ["单位净值(估算)", "前单位净值"])
def test_a_title_that_only_resembles_nav_is_not_read_as_nav(title):
    assert "No column was found" in str(refusal_of("nav", f"代码,日期,{title}\n1,2024-01-05,1.5"))


def test_two_columns_for_one_field_are_refused_until_the_mapping_chooses():
    text = "code,date,nav,单位净值\n1,2024-01-05,9,1.5"
    assert "#3 nav, #4 单位净值" in str(refusal_of("nav", text))
    assert rows_of("nav", text, mapping={"#3": "ignore"}) == ONE
    assert rows_of("nav", text, mapping={"单位净值": "nav"}) == ONE


def test_a_mapping_with_a_slip_is_refused():
    assert "navv" in str(refusal_of("nav", PLAIN, mapping={"navv": "nav"}))
    assert "price" in str(refusal_of("nav", PLAIN, mapping={"nav": "price"}))
    assert "unit" in str(refusal_of("nav", PLAIN, mapping={"nav": "nav:%"}))


def test_unread_columns_and_skipped_rows_are_reported():
    table = table_of("nav", "code,date,nav,divident\n1,2024-01-05,1.5,0.1\n数据来源：Wind")
    assert ["divident" in table.warnings[0], "3 (数据来源" in table.warnings[1]] == [True, True]


def test_the_code_comes_from_the_files_name_unless_that_could_be_a_month():
    text = "date,nav\n2024-01-05,1.5"
    assert rows_of("nav", text, name="净值_000001.OF_20240105.csv") == ONE
    assert "--code" in str(refusal_of("nav", text, name="nav_202401.csv"))
    assert "--code" in str(refusal_of("nav", text, name="000001_000002.csv"))
    assert "000002" in table_of("nav", text, name="000002.csv", code="1").warnings[0]


def test_a_given_code_never_overrules_a_column():
    assert refusal_of("nav", PLAIN, code="000002").problems[0].value == "000001"


@pytest.mark.parametrize(
    "row", ["1,2024-01-04", "1,2024-01-04,1,955.4", "000", "1;2024-01-04;1.4", ",2024-01-04,1.4"]
)
def test_a_broken_row_is_refused_wherever_it_stands(row):
    assert refusal_of("nav", PLAIN + row).problems[0].row == 3
    assert refusal_of("nav", f"{PLAIN}{row}\n1,2024-01-08,1").problems[0].row == 3


def test_a_line_of_text_between_rows_is_refused():
    assert refusal_of("nav", f"{PLAIN}以下为另一只基金\n1,2024-01-08,1").problems[0].row == 3


def test_an_open_quote_cannot_swallow_rows():
    problem = refusal_of("funds", 'code,name\n1,甲\n2,"乙\n3,丙\n').problems[0]
    assert (problem.row, "quotation" in problem.cause) == (3, True)


def test_rows_that_contradict_each_other_are_refused_naming_both():
    (problem,) = refusal_of("nav", f"{PLAIN}2,2024-01-05,1\n\n1,2024/1/5,1.6").problems
    assert (problem.row, problem.value) == (5, "1.6")
    assert "row 2, which gives 1.5" in problem.cause


def test_rows_of_one_key_fill_each_others_blanks():
    text = "code,date,nav,dividend\n1,2024-01-05,,0.1\n1,2024-01-05,1.5,"
    assert rows_of("nav", text) == [ONE[0] | {"dividend": 0.1}]


def test_the_sheet_with_the_kinds_columns_is_found_among_others():
    assert rows_of("nav", workbook(说明=[["示例", "说明"]], 空=[], 数据=SHEET)) == ONE
    assert rows_of("nav", archive({"readme.txt": "An example", "a/数据.csv": PLAIN})) == ONE


def test_two_sheets_that_fit_are_refused_until_one_is_named():
    book = workbook(甲=[SHEET[0], ["000002", DAY, 1]], 乙=SHEET)
    assert "甲, 乙" in str(refusal_of("nav", book))
    assert rows_of("nav", book, sheet="乙") == ONE


def test_a_workbooks_rows_keep_their_numbers_when_the_table_is_set_in():
    book = workbook(S=[[], [], [None, *SHEET[0]], [None, "1", DAY, "x"]])
    assert refusal_of("nav", book).problems[0].row == 4


def test_a_cell_shown_as_a_percentage_is_not_divided_again():
    def show_percent(book):
        book["S"]["C2"].number_format = "0.0%"

    rows = [["fund", "date", "股票仓位(%)"], [1, DAY, 0.85], [2, DAY, 85]]
    assert column_of("reports", "stock_position", workbook(show_percent, S=rows)) == [0.85, 0.85]


def test_a_code_merged_down_holds_for_each_row():
    rows = [*SHEET, [None, date(2024, 1, 8), 1.6]]
    book = workbook(lambda book: book["S"].merge_cells("A2:A3"), S=rows)
    assert column_of("nav", "code", book) == ["000001", "000001"]


@pytest.mark.parametrize("cell", ["#REF!", "=1/10"])
def test_an_error_or_a_formula_without_a_value_is_no_blank(cell):
    book = workbook(S=[[*SHEET[0], "dividend"], [*SHEET[1], cell]])
    assert refusal_of("nav", book).problems[0].value == cell


def test_a_table_above_a_fuller_one_is_not_taken_for_its_title():
    second = "code,date,nav,dividend\n2,2024-01-05,1,0.1\n"
    assert refusal_of("nav", PLAIN + second).problems[0].row == 3


def test_a_header_repeated_in_a_list_of_funds_is_no_fund():
    assert column_of("funds", "name", "code,name\n1,甲\ncode,name\n2,乙") == ["甲", "乙"]


def test_a_fund_named_like_a_total_is_never_passed_over():
    assert refusal_of("funds", "code,name,inception\n1,平均,soon").problems[0].value == "soon"
