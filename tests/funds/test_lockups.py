import csv
import gzip

from hypothesis import given
from hypothesis import strategies as st

from funds.lockups import LONGEST, lock_up, longest
from tests.needs import shared_data

LENGTHS = """
    一年持有混合A 12; 1年定期开放债券 12; 两年持有期混合 24; 二年定开 24; 三年封闭运作混合 36
    63个月定开债券A 63; 十八个月定开 18; 18个月混合 18; 3月持有混合(FOF) 3; 六个月期理财 6
    半年定开债 6; 一年半持有 18; 1.5年封闭 18; 纯债一年A 12; 一年期纯债 12; 3年战略配售 36
    90天滚动持有短债 3; 30天持有 1; 45天持有 2; 理财60天E 2; 180天封闭 6; 365天持有 12
    同业存单AAA指数7天持有 1; 七天理财 1; 12周滚动债 3; 双周定期可赎回 1; 90日持有 3
    季季享持有期 3; 双季享持有 6; 双月持有期债券 2; 双月鑫短债 2; 年年利定期开放 12
    月月购一年滚动 12; 季度开放债券 3; 每季开放 3; 按月定期开放 1; 年度开放 12; 每半年开放 6
    ６个月持有Ａ 6; １８個月定開 18; 兩年 持有 24; 四月享120天持有 4; 双季红6个月定开 6
    养老2045五年持有(FOF) 60; 养老20453年持有 36; 养老2040年三年持有 36; 养老一年(FOF)A 12
    中证500一年持有指数增强 12; 中证5006个月持有 6; 0-7年金融债3个月定开 3; 合一三年持有 36
"""
UNKNOWN = """
    定开债A; 定期开放债券; 滚动持有债; 持有期混合; 封闭式基础设施REIT; 定期混合; 战略配售
    季季红定开债; 0-7年金融债定开债; 养老目标日期2045(FOF); 养老2050混合; 9999个月定开
    产业园REIT
"""
NONE = """
    成长混合A; 中债1-3年国开债指数; 中债３－５年期国债; 上证10年期国债ETF; 十年国债ETF; 上证5年期ETF
    0-5年利率债; 1至3年政金债; 中证500指数; 2026周期混合; 2045年目标混合; 四季红; 信用季季红债券
    月月薪定期支付; 定期支付双息; 天天理财货币; 养老产业股票; 开放视角混合; 颐年混合; 九天混合
    中证5年恒定久期国开债指数; 战略新兴产业; 全球REITs(QDII); 持久增利; 封闭转开放
"""


def listed(text):
    return [one.strip() for line in text.strip().splitlines() for one in line.split(";")]


def test_a_length_is_read_in_every_spelling():
    expected = {
        name: int(months) for name, months in (one.rsplit(" ", 1) for one in listed(LENGTHS))
    }
    assert {name: getattr(lock_up(f"示例{name}"), "months", 0) for name in expected} == expected


def test_a_lock_up_with_no_length_is_unknown():
    found = {name: getattr(lock_up(f"示例{name}"), "months", 0) for name in listed(UNKNOWN)}
    assert found == dict.fromkeys(found)


def test_target_years_maturities_and_payouts_are_no_term():
    assert [name for name in listed(NONE) if lock_up(f"示例{name}")] == []


def test_of_a_funds_names_the_longest_stated_length_counts():
    assert longest(["示例定开A", "示例6个月定开C", "示例一年定开E", "示例D"]) == (12, "一年定开")


@given(st.text("0129.-一两十百零半双单个年月季天周持有定开期中证²①٣", max_size=12))
def test_any_name_gives_a_term_that_a_file_could_state_or_none(name):
    found = lock_up(name)
    assert found is None or (found.words and (found.months is None or 0 < found.months <= LONGEST))


def test_no_real_name_with_a_word_for_a_lock_up_reads_as_having_none():
    with gzip.open(shared_data() / "exports/funds.csv.gz", "rt", encoding="utf-8-sig") as file:
        names = [row["基金简称"] for row in csv.DictReader(file)]
    locked = [
        name for name in names if any(word in name for word in ("持有", "定开", "封闭", "滚动"))
    ]
    assert len(locked) > 4000
    assert [name for name in locked if not lock_up(name)] == []
