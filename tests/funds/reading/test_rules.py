from datetime import date, timedelta

import pytest

from funds.reading.category_names import BUILT_IN, key_of
from tests.funds.reading.files import column_of, refusal_of, rows_of, table_of


def series(title, *rows):
    days = [date(2024, 1, 1) + timedelta(n) for n in range(len(rows))]
    return f"code,date,{title}\n" + "".join(f"1,{d},{r}\n" for d, r in zip(days, rows, strict=True))


def fund(category, name="示例基金", **options):
    return rows_of("funds", f"code,name,基金类型\n1,{name},{category}", **options)[0]


@pytest.mark.parametrize("title", ["growth", "日增长率", "日增长率(%)"])
@pytest.mark.parametrize("growth", [("0.12", "-0.24"), ("0.0012", "-0.0024"), ("0.12%", "-0.24%")])
def test_growth_takes_the_scale_that_agrees_with_nav(title, growth):
    text = series(f"nav,{title}", "1,", f"1.0012,{growth[0]}", f"0.9988,{growth[1]}")
    assert column_of("nav", "growth", text) == [None, 0.0012, -0.0024]


def test_a_single_days_growth_with_no_sign_needs_its_unit():
    text = series("nav,日增长率", "1,0.12")
    assert "growth:percent" in str(refusal_of("nav", text))
    assert column_of("nav", "growth", text, mapping={"日增长率": "growth:%"}) == [0.0012]
    assert column_of("nav", "growth", series("nav,growth", "1,0.0012")) == [0.0012]


def test_income_in_a_nav_column_is_refused():
    assert "万份收益" in str(refusal_of("nav", series("nav", 0.5, 0.4), money_codes={"000001"}))
    incomes = [0.61, 0.6, 0.62, 0.59, 0.63, 0.6, 0.6, 0.64, 0.58, 0.61, 0.6, 0.62, 0.6, 0.6]
    with_yield = [f"{income},{2.2 + n / 1000}" for n, income in enumerate(incomes)]
    assert "万份收益" in str(refusal_of("nav", series("单位净值,累计净值", *with_yield)))
    assert "万份收益" in str(refusal_of("nav", series("nav", *[0.5, 0.7] * 12)))


def test_a_steep_fall_and_a_floating_money_fund_are_nav():
    assert len(table_of("nav", series("nav", 1, 0.9, 0.75))) == 3
    assert len(table_of("nav", series("nav", 100.01, 100.02), money_codes={"000001"})) == 2
    assert len(table_of("nav", series("nav", 1.0001, 1.0002), money_codes={"000001"})) == 2


def test_a_row_with_no_nav_is_passed_over_unless_it_holds_an_event():
    table = table_of("nav", series("nav,dividend", "1,", "--,"))
    assert (len(table), table.warnings[0].endswith(": 3.")) == (1, True)
    assert refusal_of("nav", series("nav,dividend", "1,", ",0.1")).problems[0].row == 3


def test_weights_are_percentages_where_their_sum_or_the_vendor_shows_it():
    lines = "基金代码,报告期,股票代码,{}\n1,2025Q2,1,{}\n1,2025Q2,2,{}"
    assert column_of("portfolio", "weight", lines.format("占净值比例", 1.5, 0.9)) == [0.015, 0.009]
    assert column_of("portfolio", "weight", lines.format("占净值比例", 0.05, 0.03)) == [0.05, 0.03]
    assert "percentage" in str(refusal_of("portfolio", lines.format("weight", 5.5, 3)))
    small = "股票代码,占净值比例,持股数,持仓市值,季度\n1,0.3,1,1,2025年1季度股票投资明细"
    assert column_of("portfolio", "weight", small, code="1") == [0.003]


def test_a_share_of_stock_assets_is_not_taken_for_a_share_of_net_assets():
    text = "ts_code,end_date,symbol,stk_mkv_ratio\n000001.OF,20250630,600000.SH,5.5"
    assert "weight" in str(refusal_of("portfolio", text))


@pytest.mark.parametrize(
    ("name", "category"),
    [
        ("偏股混合型基金", "hybrid_equity"),
        ("混合型-灵活", "hybrid_flexible"),
        ("混合债券型二级基金", "bond_secondary"),
        ("被动指数型债券基金", "bond_index"),
        ("货币型 FOF", "fof_money"),
        ("债券-短期理财基金", "wealth_short"),
        ("股票-ETF 联接", "equity_index"),
        ("QDII-混合偏股", "hybrid_equity"),
        ("封闭式偏债债券基金", "bond_secondary"),
        ("Hybrid Equity", "hybrid_equity"),
    ],
)
def test_vendors_and_publishers_names_map_to_our_categories(name, category):
    assert fund(name)["category"] == category


@pytest.mark.parametrize(
    "name", ["混合型", "债券型", "指数型", "QDII", "FOF", "另类投资基金", "新奇型"]
)
def test_a_coarse_or_unknown_name_leaves_the_category_open_and_listed(name):
    assert (fund(name).get("category"), fund(name)["category_name"]) == (None, name)
    assert name in table_of("funds", f"code,name,category\n1,甲,{name}").warnings[0]


def test_no_built_in_name_has_two_meanings():
    pairs = {
        (key_of(name), category) for category, names in BUILT_IN.items() for name in names.split()
    }
    assert len(dict(pairs)) == len(pairs)


def test_staffs_names_extend_and_outrank_the_built_in_ones():
    names = {"新奇型": "special", "股票型": ""}
    assert fund("新奇型基金", category_names=names)["category"] == "special"
    assert "category" not in fund("股票型", category_names=names)


def test_an_index_fund_is_what_its_broad_category_says():
    text = "ts_code,name,fund_type,invest_type\n1,甲,债券型,被动指数型\n2,乙,股票型,被动指数型\n"
    found = column_of("funds", "category", text + "3,丙,商品型,被动指数型")
    assert found == ["bond_index", "equity_index", None]


def test_names_imply_flags_but_never_against_a_column():
    row = fund("国际(QDII)股票型基金", "示例ETF联接A")
    assert (row["category"], row["qdii"], row["feeder"]) == ("equity", True, True)
    assert column_of("funds", "qdii", "code,name,category,qdii\n1,甲,QDII-纯债,0") == [False]
    assert fund("分级子基金（进取）")["role"] == "leveraged"


def test_a_convertible_bond_fund_is_not_left_under_a_milder_name():
    assert fund("债券型-混合一级", "示例可转债A")["category"] == "bond_convertible"
    assert fund("bond_primary", "示例可转债A")["category"] == "bond_primary"


def test_a_violation_names_whom_its_kind_needs():
    text = "fund,company,date,kind\n,示例公司,2025-01-02,violation"
    assert refusal_of("violations", text).problems[0].column == "fund"


def test_a_young_funds_wild_weeks_are_nav():
    days = [date(2024, 1, 1) + timedelta(n) for n in range(34) if n % 7 < 5]
    rows = "".join(f"1,{day},{1 + n % 2 / 5}\n" for n, day in enumerate(days))
    assert len(table_of("nav", f"code,date,nav\n{rows}")) == 25
