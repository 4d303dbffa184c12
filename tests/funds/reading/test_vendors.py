"""Invented rows under the titles that vendors' programs write, each beside its plain form."""

import pytest

from tests.funds.reading.files import rows_of

NAV = "code,date,nav,adjusted,accumulated\n1,2024-01-05,1.2,1.6,1.5"
GROWTH = "code,date,nav,growth\n1,2024-01-05,1.2,0.005"
BARE = "code,date,nav\n1,2024-01-05,1.2"
INCOME = "code,date,income_per_10k\n1,2024-01-05,0.5"
CLOSE = "code,date,close\n300,2024-01-05,3329.11"
FUND = "code,name,company,category,inception\n1,甲,乙,bond_pure,2019-03-19"
REPORT = "fund,date,net_assets,stock_position\n1,2025-06-30,200000000,0.015"
HOLDING = "fund,date,holding,weight\n1,2025-06-30,00700,0.003"

# fmt: off
FILES = [
    ("nav", NAV, "CODES,DATES,ORIGINALUNIT,ORIGINALNAVACCUM,ADJUSTEDNAV",
     "000001.OF,2024/1/5,1.2,1.5,1.6"),
    ("nav", NAV, "time,thscode,ths_unit_nv_fund,ths_accum_unit_nv_fund,ths_adjustment_nv_fund",
     "2024-01-05,000001.OF,1.2,1.5,1.6"),
    ("nav", GROWTH, "000001.OF\n,NAV,NAV_ADJ_RETURN1", "2024-01-05,1.2,0.5"),
    ("nav", GROWTH, "000001\n净值日期,单位净值,日增长率,申购状态,赎回状态", "2024-01-05,1.2,0.5,,"),
    ("nav", GROWTH, "基金代码,日期,单位净值,日增长率,手续费", "1,2024-01-05,1.2,0.5,\n2,,,,0.15%"),
    ("nav", "code,date,nav,growth,dividend\n1,2024-01-05,1.2,0.005,0.05",
     "000001\nx,y,equityReturn,unitMoney", "1704384000000,1.2,0.5,分红：每份派现金0.05元"),
    ("nav", BARE, "代码,日期,单位净值(元),收盘价(元),涨跌幅(%)", "1,2024-01-05,1.2,1.3,4.5"),
    ("nav", BARE, "代码,2024-01-05-估算值,2024-01-05-单位净值,2024-01-08-估算值", "1,9,1.2,9"),
    ("nav", BARE, "净值日期：2024年1月5日\n制表日期：2024-01-08\n代码,单位净值", "1,1.2"),
    ("nav", BARE, ",2024-01-04,2024-01-05", "000001,,1.2"),
    ("nav", BARE, "date,1.0,2.0", "2024-01-05,1.2,"),
    ("nav", BARE, "代码,日期,单位净值", "1,2024-01-05,1.2\n最大值,,1.2"),
    ("nav", BARE, 'var apidata={ content:"<table><tr><td>代码<td>净值日期<td>单位净值',
     '<tr><td>1<td>2024-01-05<td>1.2</table>",records:1};'),
    ("nav", NAV, ",nav,adjusted,accumulated\ncode,000001,000001,000001\ndate,,,",
     "2024-01-05,1.2,1.6,1.5"),
    ("nav", "code,date,adjusted\n1,2024-01-05,1.6",
     ",000001.OF,000002.OF\n,甲,乙\n日期,复权单位净值,复权单位净值\nDate,NAV_adj,NAV_adj",
     "2024-01-05,1.6,"),
    ("nav", INCOME, "CODES,DATES,10KUNITYIELD,YIELDOF7DAYS", "000001.OF,2024/1/5,0.5,1.9"),
    ("index", CLOSE, "证券代码,交易时间,收盘价", '000300,"2024-01-05,五",3329.11'),
    ("index", CLOSE, "time,thscode,ths_close_price_index", "2024-01-05,000300.SH,3329.11"),
    ("index", f"{CLOSE}\nH11001,2024-01-05,200", "日期,000300.SH,H11001", "2024-01-05,3329.11,200"),
    ("funds", FUND, ",SEC_NAME,FUND_MGRCOMP,FUND_INVESTTYPE,FUND_SETUPDATE,FUND_MATURITYDATE",
     "000001.OF,甲,乙,中长期纯债券型基金,2019-03-19,不定期"),
    ("funds", "code,name,category,closed_end\n1,甲,equity,1", "代码,名称,基金类型,投资类型",
     "1,甲,契约型封闭式,普通股票型基金"),
    ("reports", REPORT, "S_INFO_WINDCODE,F_PRT_ENDDATE,F_PRT_NETASSET,F_PRT_STOCKTONAV",
     "000001.OF,20250630,200000000,1.5"),
    ("reports", REPORT, "单位：亿元、万份、%\n基金代码,报告期,净资产,股票仓位",
     "1,2025年6月,2,1.5"),
    ("reports", "fund,date,net_assets\n1,2025-06-30,200000000",
     "ts_code,ann_date,nav_date,unit_nav,net_asset,total_netasset",
     "1,20250701,20250630,1.2,90000000,200000000\n1,20250628,20250627,1.2,,"),
    ("reports", "fund,date,institutional_share\n1,2025-06-30,0.125",
     "000001\n公告日期,机构持有比例,个人持有比例,内部持有比例", "2025-06-30,12.5%,87.5%,0%"),
    ("portfolio", HOLDING, "甲(000001) 2025年2季度股票投资明细\n股票代码,占净值比例",
     "700 HK,0.3%"),
    ("portfolio", HOLDING, "基金代码,股票代码,持仓占比,较上期变化,公开日期",
     "1,0700.HK,0.3,0,2025-06-30"),
    ("portfolio", "fund,date,holding,weight,kind\n1,2025-06-30,2,0.1,fund\n"
     "1,2025-06-30,3,0.1,stock",
     "基金代码,报告期,证券代码,权重", "1,2025上半年,000002.OF,10%\n1,2025上半年,000003.SZ,10%"),
    ("grades", "code,date,grade,source\n1,2025-06-30,R3,manager",
     "代码,生效日期,调整前风险等级,调整后风险等级,来源", "1,20250630,二级,三级,管理人"),
    ("investors", "ref,name,kind,professional\nA,甲,person,0", "客户号,姓名,客户类型,投资者类型",
     "A,甲,个人客户,普通投资者"),
    ("holdings", "investor,code,units\nA,1,100", "单位：万元\n客户号,代码,持有份额,市值",
     "A,1,100,1"),
]
# fmt: on


@pytest.mark.parametrize(("kind", "plain", "titles", "rows"), FILES)
def test_a_vendors_layout_gives_the_rows_of_the_plain_form(kind, plain, titles, rows):
    assert rows_of(kind, f"{titles}\n{rows}") == rows_of(kind, plain)
