"""Files that make sense only beside what is stored."""

import pytest

from funds.reading import FileRefusal
from tests.markets import add_fund, exported, load_rows

pytestmark = pytest.mark.django_db

NAV = "code,date,nav\n000001,2024-01-04,1.2\n000001,2024-01-05,1.1\n000001,2024-01-08,0.55"
DIVIDENDS = "ts_code,ann_date,record_date,ex_date,div_cash\n000001.OF,20240102,20240104,{},0.1"
MARKET_VALUES = "ts_code,end_date,symbol,mkv,stk_mkv_ratio\n000001.OF,20250630,600000.SH,{},40"


@pytest.fixture(autouse=True)
def fund():
    add_fund("000001")


def test_lists_of_dividends_and_splits_add_to_stored_nav():
    load_rows("nav", NAV)
    load_rows("nav", DIVIDENDS.format(20240105))
    load_rows("nav", "基金代码,拆分折算日,拆分类型,拆分折算\n000001,2024-01-08,份额分拆,2")
    assert [float(row["total_return"]) for row in exported("nav")] == pytest.approx([1, 1, 1])


@pytest.mark.parametrize("nav", [None, NAV])
@pytest.mark.parametrize("text", [DIVIDENDS, "代码,净值日期,累计净值\n000001,{},1.5"])
def test_a_day_with_no_nav_takes_no_supplement(nav, text):
    if nav:
        load_rows("nav", nav)
    before = exported("nav")
    with pytest.raises(FileRefusal, match=r"row 2.*none is stored for this day"):
        load_rows("nav", text.format(20240109))
    outcome = load_rows("nav", text.format(20240109), skip_unknown=True)
    assert (outcome.counts["nav"].skipped, exported("nav")) == (1, before)
    assert any("Days with no NAV" in warning for warning in outcome.warnings)


def test_market_values_are_weighed_against_their_periods_net_assets():
    with pytest.raises(FileRefusal, match="Load its report first"):
        load_rows("portfolio", MARKET_VALUES.format(5e6))
    outcome = load_rows("portfolio", MARKET_VALUES.format(5e6), skip_unknown=True)
    assert outcome.counts["portfolio"].skipped == 1
    load_rows("reports", "fund,date,net_assets\n000001,2025-06-30,100000000")
    with pytest.raises(FileRefusal, match="more than the fund's net assets"):
        load_rows("portfolio", MARKET_VALUES.format(2e8))
    load_rows("portfolio", MARKET_VALUES.format(5e6))
    assert [float(row["weight"]) for row in exported("portfolio")] == [0.05]


def test_a_position_above_net_assets_loads_with_a_warning():
    outcome = load_rows("reports", "fund,date,stock_position\n000001,2025-06-30,1.5")
    assert "above 100%" in outcome.warnings[0]
