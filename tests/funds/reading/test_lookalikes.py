"""Files that would load without an error, and mean something else than they seem to."""

from datetime import date
from decimal import Decimal

import pytest

from funds.reading import FileRefusal
from funds.reading.fund_rules import refine_portfolio
from tests.funds.reading.files import (
    KINDS,
    archive,
    column_of,
    refusal_of,
    rows_of,
    table_of,
    tables_of,
    workbook,
)

WIDE = "日期,000001,000002\n2024-01-05,1,2"
ONE_DAY = "日期,单位净值\n2024-01-05,1.5"


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("基金净值.csv", "nav"),
        ("净值(不复权).csv", "nav"),
        ("基金净值（复权）.csv", "adjusted"),
        ("复权单位净值.csv", "adjusted"),
        ("nav_adj.csv", "adjusted"),
        ("基金净值_累计净值.csv", "accumulated"),
        ("基金净值-万份收益.csv", "income_per_10k"),
    ],
)
def test_a_wide_file_holds_what_its_name_says(name, field):
    assert column_of("nav", field, WIDE, name) == [1, 2]


@pytest.mark.parametrize(
    ("kind", "title"),
    [("nav", "收盘价"), ("nav", "基金规模"), ("nav", "单位净值和累计净值"), ("index", "开盘价")],
)
def test_a_wide_file_of_something_else_is_refused_until_the_mapping_says(kind, title):
    assert "--map '*=" in str(refusal_of(kind, f"{title}\n{WIDE}"))
    assert "--map '*=" in str(refusal_of(kind, WIDE, f"{title}.csv"))
    assert len(table_of(kind, f"{title}\n{WIDE}", mapping={"*": KINDS[kind].series})) == 2


def test_a_columns_own_words_outrank_the_files():
    text = "日期,甲(000001)复权净值,乙(000002),000003_收盘价\n2024-01-05,1,2,3"
    first, second = rows_of("nav", text, "单位净值.csv")
    assert (first["adjusted"], second["nav"]) == (1, 2)


def test_a_date_in_a_title_must_be_that_of_the_row():
    text = "基金代码,报告期,2024年报股票仓位(%)\n1,{},85"
    assert "2024年报" in refusal_of("reports", text.format("2025Q2")).problems[0].cause
    assert column_of("reports", "stock_position", text.format("2024-12-31")) == [0.85]


@pytest.mark.parametrize(
    ("title", "note"),
    [
        ("日期：2024-01-08", ""),
        ("净值日期：2024-01-04至2024-01-08", ""),
        ("净值日期：2024-01-08", "2024-01-05"),
    ],
)
def test_a_date_above_the_table_is_not_taken_where_it_may_not_be_the_rows(title, note):
    refusal = refusal_of("nav", f"{title}\n代码,单位净值,业务日\n1,1.5,{note}")
    assert "No column was found for: date" in str(refusal)


def test_words_inside_a_funds_name_say_nothing_of_its_column():
    text = "名称,甲规模ETF,Open Growth A\n日期,000001,000002\n2024-01-05,1,2"
    assert column_of("nav", "nav", text, "growth_prices_split.csv") == [1, 2]


def test_a_change_that_is_not_the_navs_is_left_unread():
    text = "日期,单位净值,涨跌幅\n2024-01-03,1,\n2024-01-04,1.01,{}\n2024-01-05,1.0201,{}"
    assert column_of("nav", "growth", text.format("1%", "1%"), code="1") == [None, 0.01, 0.01]
    table = table_of("nav", text.format("1.3%", "0.8%"), code="1")
    assert ("growth" in table, "涨跌幅" in table.warnings[0]) == (False, True)


def test_a_dividend_of_another_day_is_not_put_on_the_navs():
    text = "代码,净值日期,单位净值,除息日,每份分红\n1,2024-01-05,1.2,{},0.05"
    assert refusal_of("nav", text.format("2023-06-01")).problems[0].column == "除息日"
    assert column_of("nav", "dividend", text.format("2024-01-05")) == [0.05]


@pytest.mark.parametrize(("unit", "size"), [("(亿份)", "20"), ("", "20亿份")])
def test_a_number_of_units_is_not_net_assets(unit, size):
    assert (
        "份"
        in refusal_of("reports", f"基金,报告期,基金规模{unit}\n1,2025Q2,{size}").problems[0].cause
    )


def test_a_sheet_of_dividends_is_read_beside_that_of_nav():
    nav = [["代码", "日期", "单位净值"], [1, "2024-01-05", 1]]
    dividends = [["代码", "除息日", "每份分红"], [1, "2024-01-05", 0.1]]
    assert [t.reading.sheet for t in tables_of("nav", workbook(甲=dividends, 乙=nav))] == [
        "乙",
        "甲",
    ]


def test_a_time_of_day_in_the_name_is_no_code():
    text = "date,close\n2024-01-05,3000"
    assert "--code" in str(refusal_of("index", text, "export_20240105_153012.csv"))
    assert column_of("index", "code", text, "000300_20240105_153012.csv") == ["000300"]


def test_a_first_row_of_data_is_not_lost_as_a_header():
    mapping = {"#1": "code", "#2": "date", "#3": "nav"}
    rows = "1,2024-01-04,1.4\n1,2024-01-05,1.5"
    assert refusal_of("nav", rows, mapping=mapping).problems[0].row == 1
    assert len(table_of("nav", f"0,1,2\n{rows}", mapping=mapping)) == 2


def test_a_note_that_starts_another_funds_rows_is_refused():
    text = f"{ONE_DAY}\n注：以下为000002\n日期,单位净值\n2024-01-08,2.5"
    assert refusal_of("nav", text, "000001.csv").problems[0].row == 3


@pytest.mark.parametrize("cell", ["0.5", "0.5元", "派0.5元", "每份派现金0.05元", "10派0.5"])
def test_a_dividend_under_a_title_of_ten_units_is_a_tenth(cell):
    text = f"代码,日期,单位净值,每10份分红\n1,2024-01-05,1,{cell}"
    assert column_of("nav", "dividend", text) == [0.05]


def test_eastmoneys_feed_of_a_money_fund_is_not_nav():
    rows = [f"2024-01-0{day},0.5{day},1.9,0.00" for day in (3, 4, 5)]
    text = "\n".join(["FSRQ,DWJZ,LJJZ,JZZZL", *rows])
    assert "万份收益" in str(refusal_of("nav", text, code="1"))
    first = rows_of("nav", text, code="1", mapping={"DWJZ": "income_per_10k"})[0]
    assert first == {"code": "000001", "date": date(2024, 1, 3), "income_per_10k": 0.53}


def test_a_bare_amount_among_amounts_with_units_is_refused():
    text = "基金代码,报告期,基金规模\n1,2025Q2,29.37亿\n2,2025Q2,3.5"
    assert refusal_of("reports", text).problems[0].row == 3


def test_weights_that_pass_net_assets_as_fractions_need_their_unit():
    text = "基金代码,报告期,股票代码,占净值比例\n1,2025Q2,1,0.85\n1,2025Q2,2,0.6"
    assert "percentage" in str(refusal_of("portfolio", text))


def test_small_percentages_in_xls_may_be_fractions_in_a_percent_format():
    table = table_of("portfolio", "fund,date,holding,weight(%)\n1,2025Q2,1,0.0555")
    table.reading.format = "xls"
    with pytest.raises(FileRefusal, match="Save the workbook as xlsx"):
        refine_portfolio(table, None)


def test_stars_are_not_risk_grades():
    text = "代码,日期,评级,来源\n1,2025-06-30,{},第三方"
    assert "stars" in str(refusal_of("grades", text.format(1)))
    assert column_of("grades", "grade", text.format("R1")) == [1]


@pytest.mark.parametrize(
    ("broad", "fine", "category"),
    [
        ("FOF基金", "偏债混合型", "fof_hybrid"),
        ("股票型", "货币型", None),
        ("混合型", "短债", None),
        ("混合型", "原油主题", "commodity"),
    ],
)
def test_a_category_must_lie_within_its_broad_category(broad, fine, category):
    text = f"代码,名称,一级分类,二级分类\n1,甲,{broad},{fine}"
    assert column_of("funds", "category", text) == [category]


def test_a_clients_number_is_read_as_the_workbook_shows_it():
    def pad(book):
        book["S"]["A2"].number_format = "0000"

    titles = ["ref", "name", "kind"]
    assert column_of("investors", "ref", workbook(pad, S=[titles, [12, "甲", "个人"]])) == ["0012"]
    too_long = workbook(S=[titles, [6222021234567890, "甲", "个人"]])
    assert "rounded" in str(refusal_of("investors", too_long))


def test_a_sheet_or_file_for_each_code_is_read_whole():
    tables = tables_of("nav", archive({"000001.csv": ONE_DAY, "000002.csv": ONE_DAY}))
    assert [table.values("code") for table in tables] == [["000001"], ["000002"]]
    twice = archive({"000001.csv": ONE_DAY, "000001 old.csv": ONE_DAY})
    assert "--sheet '*'" in str(refusal_of("nav", twice))
    assert len(tables_of("nav", twice, sheet="*")) == 2


def test_an_export_that_outgrew_its_sheet_is_read_whole():
    rows = [["code", "date", "nav"], ["000001", "2024-01-05", 1.5]]
    tables = tables_of("nav", workbook(**{"nav": rows, "nav 2": rows, "draft": rows}))
    assert [table.reading.sheet for table in tables] == ["nav", "nav 2"]


def excel_2003(*rows, columns=""):
    return f"""<?xml version="1.0"?><Workbook xmlns:ss="urn:example"><Styles>
        <Style ss:ID="plain"/><Style ss:ID="p"><NumberFormat ss:Format="0.00%"/></Style>
        <ss:Style ss:ID="q"><ss:NumberFormat ss:Format="Percent"/></ss:Style></Styles>
        <Worksheet ss:Name="S"><Table>{columns}<Row>{cell("fund")}{cell("date")}{cell("备注")}
        {cell("股票仓位(%)")}</Row>{"".join(rows)}</Table></Worksheet></Workbook>"""


def cell(value, attributes=""):
    kind = "String" if isinstance(value, str) else "Number"
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'


def report(position, style="", row=""):
    last = cell(position, f'ss:Index="4" {style}')
    return f"<Row {row}>{cell('000001')}{cell('2025-06-30T00:00:00.000')}{last}</Row>"


@pytest.mark.parametrize(
    "book",
    [
        excel_2003(report(85)),
        excel_2003(report(Decimal("0.84999999999999998"), 'ss:StyleID="p"')),
        excel_2003(report(0.85, row='ss:StyleID="q"')),
        excel_2003(report(0.85), columns='<Column ss:Index="3" ss:Span="1" ss:StyleID="p"/>'),
        excel_2003(
            report(85, 'ss:StyleID="plain"'), columns='<Column ss:Index="4" ss:StyleID="p"/>'
        ),
    ],
    ids=["number", "cell", "row", "column", "cell over column"],
)
def test_excel_2003_xml_keeps_its_percent_formats(book):
    assert rows_of("reports", book) == rows_of("reports", "fund,date,仓位\n1,2025Q2,0.85")


def test_excel_2003_xml_keeps_its_row_numbers():
    assert refusal_of("reports", excel_2003(report("x", row='ss:Index="7"'))).problems[0].row == 7
