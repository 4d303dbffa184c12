import io
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.spreadsheets import write_csv
from funds.reading import cells
from funds.reading.habits import Context
from funds.reading.problems import BadCell
from tests.funds.reading.files import column_of, refusal_of, rows_of, table_of


def report(field, *texts, title=None, separator=",", **options):
    lines = [["fund", "date", title or field]]
    lines += [[f"{n:06}", "2025-06-30", f'"{text}"'] for n, text in enumerate(texts, 1)]
    return column_of("reports", field, "\n".join(map(separator.join, lines)), **options)


def closes(*days):
    return "code,date,close\n" + "".join(f'{n},"{day}",1\n' for n, day in enumerate(days, 1))


@pytest.mark.parametrize(
    "text",
    [
        *("2024-01-05", "2024/1/5", "2024.1.5", "20240105", "20240105.0", "2024年1月5日", "45296"),
        *(
            "45296.75",
            "２０２４－０１－０５",
            "2024-01-05 00:00:00",
            "2024-01-05T15:00:00",
            "5 Jan 2024",
        ),
        *(
            "January 5, 2024",
            "05-JAN-2024",
            "2024-01-04T16:00:00Z",
            "'2024-01-05",
            "2024/1/5 星期五",
        ),
    ],
)
def test_a_date_reads_the_same_however_it_is_spelt(text):
    assert column_of("index", "date", closes(text)) == [date(2024, 1, 5)]


@pytest.mark.parametrize("text", ["2024-02-30", "2024-01", "202401", "24/1/5", "2024", "2024Q1"])
def test_what_is_not_one_whole_day_is_refused(text):
    (problem,) = refusal_of("index", closes(text)).problems
    assert (problem.row, problem.column, problem.value) == (2, "date", text)


def test_day_and_month_in_doubt_are_refused_until_the_file_or_the_user_settles_them():
    assert "--date-order" in str(refusal_of("index", closes("01/02/2024")))
    assert column_of("index", "date", closes("01/02/2024", "13/02/2024"))[0] == date(2024, 2, 1)
    assert column_of("index", "date", closes("01/02/2024", "02/13/2024"))[0] == date(2024, 1, 2)
    assert column_of("index", "date", closes("01/02/2024"), date_order="mdy") == [date(2024, 1, 2)]
    assert refusal_of("index", closes("01/02/2024", "13/02/2024", "02/13/2024")).problems


@pytest.mark.parametrize(
    "text",
    ["2025年2季度", "2025年第二季度", "2025Q2", "Q2 2025", "2025年中报", "2025年2季度股票投资明细"],
)
def test_a_period_is_its_last_day(text):
    assert column_of("reports", "date", f"fund,date,leverage\n1,{text},1") == [date(2025, 6, 30)]


@pytest.mark.parametrize("text", ["--", "nan", "None", "0000-00-00", "—", "N/A", " ", "1899-12-30"])
def test_the_words_for_nothing_are_blanks(text):
    assert column_of("funds", "terminated", f"code,name,terminated\n1,甲,{text}") == [None]


@pytest.mark.parametrize(
    ("title", "text"),
    [
        *(("net_assets", t) for t in ("123450000", "123,450,000.00", "1.2345e8", "1.2345亿")),
        *(("net_assets", t) for t in ("12,345万元", "１２３４５００００", "¥123 450 000")),
        ("净资产(万元)", "12345"),
        ("净资产（亿）", "1.2345"),
        ("净资产/亿元", "1.2345"),
        ("净资产(万元)", "1.2345亿"),
        ('"基金规模\n[单位] 亿元"', "1.2345"),
    ],
)
def test_money_is_yuan_unless_the_cell_or_the_title_says_otherwise(title, text):
    assert report("net_assets", text, title=title) == [123_450_000]


@pytest.mark.parametrize(
    ("title", "text"),
    [
        ("股票仓位", "0.8237"),
        ("股票仓位", "82.37%"),
        ("股票仓位(%)", "82.37"),
        ("股票仓位%", "82.37％"),
    ],
)
def test_a_percentage_gives_the_very_float_of_its_fraction(title, text):
    assert report("stock_position", text, title=title) == [0.8237]


def test_a_unit_noted_above_the_table_holds_for_the_columns_that_it_fits():
    text = "单位：亿元、%\n基金代码,报告期,净资产,股票仓位\n1,2025Q2,2,1.5"
    (row,) = rows_of("reports", text)
    assert (row["net_assets"], row["stock_position"]) == (2e8, 0.015)


def test_a_position_of_95_is_refused_when_nothing_says_percent():
    cause = refusal_of("reports", "fund,date,stock_position\n1,2025-06-30,95").problems[0].cause
    assert "0.95 or 95%" in cause


def test_a_vendors_fund_size_too_small_for_yuan_is_refused():
    assert "亿元" in str(refusal_of("reports", "基金代码,报告期,基金规模\n1,2025Q2,29.37"))


@pytest.mark.parametrize("text", ["inf", "1e999", "1.2.3", "1,23,456", "1-2", "5%", "0x10", "0"])
def test_what_is_no_price_is_refused(text):
    assert refusal_of("nav", f'code,date,nav\n1,2024-01-05,"{text}"').problems[0].value == text


def test_a_decimal_comma_is_read_once_any_row_proves_it():
    text = "code;date;nav\n1;2024-01-04;1,234\n"
    assert "--decimal" in str(refusal_of("nav", text))
    assert column_of("nav", "nav", text, decimal="comma") == [1.234]
    assert column_of("nav", "nav", text + "1;2024-01-05;1,2345") == [1.234, 1.2345]
    assert report("net_assets", "1.234", "1.234.567,5", separator=";") == [1234, 1234567.5]


def test_a_file_that_mixes_decimal_marks_is_refused():
    assert "mixes" in str(refusal_of("nav", "code;date;nav\n1;2024-01-04;1,25\n1;2024-01-05;1.26"))
    assert refusal_of("nav", 'code,date,nav\n1,2024-01-04,"1,234"\n1,2024-01-05,1.2345').problems


@pytest.mark.parametrize(
    "text",
    ["000973", "973", "973.0", "'000973", '"=""000973"""', "000973.OF", "of000973", "０００９７３"],
)
def test_a_code_comes_out_with_its_zeros_and_without_its_marks(text):
    assert column_of("funds", "code", f"code,name\n{text},甲") == ["000973"]


@pytest.mark.parametrize("text", ["1.1E+5", "000300.SH", "华夏成长", "00 01"])
def test_what_is_no_funds_code_is_refused(text):
    assert refusal_of("funds", f"code,name\n{text},甲").problems[0].column == "code"


def test_a_hong_kong_stock_stays_apart_from_a_shenzhen_one():
    text = "fund,date,holding,weight\n1,2025Q2,00700,0.1\n1,2025Q2,000700.SZ,0.2"
    assert column_of("portfolio", "holding", text) == ["000700", "00700"]


@pytest.mark.parametrize(
    ("text", "dividend", "split"),
    [
        ("每份派现金0.026元", 0.026, None),
        ("每10份派现金0.5元", 0.05, None),
        ("10派0.7元(含税)", 0.07, None),
        ("每份基金份额分拆2份", None, 2),
        ("折算1.041份", None, 1.041),
        ("每份基金份额折算1.041份，每份派现金0.01元", 0.01, 1.041),
    ],
)
def test_dividends_and_splits_are_read_from_words(text, dividend, split):
    (row,) = rows_of("nav", f"净值日期,单位净值,分红送配\n2024-01-05,1,{text}", code="1")
    assert (row.get("dividend"), row.get("split")) == (dividend, split)


def test_an_event_that_is_not_understood_is_refused():
    text = "净值日期,单位净值,分红送配\n2024-01-05,1,每10份派现金0.5元送2份"
    assert refusal_of("nav", text, code="1").problems[0].column == "分红送配"


@pytest.mark.parametrize(
    ("text", "level"), [("R3", 3), ("3", 3), ("中风险", 3), ("中高风险(R4)", 4), ("Ｒ１ 低风险", 1)]
)
def test_a_grade_is_a_number_or_a_name(text, level):
    assert cells.Level("R").read(text, Context()) == level


@pytest.mark.parametrize(
    ("letter", "text"),
    [("R", "R6"), ("R", "R2 高风险"), ("R", "C3"), ("R", "2.5"), ("C", "稳健型")],
)
def test_a_level_that_could_be_another_is_refused(letter, text):
    with pytest.raises(BadCell):
        cells.Level(letter).read(text, Context())


@settings(max_examples=30)
@given(st.lists(st.floats(1e-9, 1e9), min_size=1, max_size=5), st.booleans())
def test_exported_floats_load_again_bit_for_bit_by_either_path(values, with_a_word):
    lines = [f"{n},2024-01-05,{value!r},1" for n, value in enumerate(values, 1)]
    lines += ["999,2024-01-05,--,"] * with_a_word
    table = table_of("nav", "\n".join(["code,date,nav,total_return", *lines]))
    assert table.values("nav") == values


@settings(max_examples=60)
@given(st.text("'=+-@\t\",;a甲 \n", max_size=6).map(lambda text: text + "x"))
def test_exported_text_loads_again_as_it_was(name):
    name = name.lstrip(" \n")
    text = io.StringIO()
    write_csv(text, ["code", "name"], [["000001", name]])
    assert column_of("funds", "name", text.getvalue()) == [name]
