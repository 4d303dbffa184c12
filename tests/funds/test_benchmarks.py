"""Benchmarks, boards and flags, from a load to a grade."""

from datetime import date

import pytest

from funds.models import Fund
from ratings import engine
from ratings.runs import snapshot
from tests.markets import add_fund, exported, exported_text, load_rows
from tests.ratings.engine.markets import method

pytestmark = pytest.mark.django_db

PLAIN = "沪深300指数收益率×80%+中债综合指数收益率×20%"
PARTLY = "沪深300指数收益率*30%+示例晨曦指数收益率*50%+中债综合指数收益率*20%"


def terms(*names, code="000001"):
    fund = Fund.objects.get(code=code)
    return tuple(fund.value_of(name) for name in names)


def record(chosen=None, as_of=date(2025, 9, 30)):
    chosen = chosen or method("standard-2026")
    return engine.rate(chosen, snapshot.build(chosen, as_of), as_of)[0]


def restate(**columns):
    options = {"effective": columns.pop("effective", None)}
    return load_rows("funds", [{"code": "000001", **columns}], **options)


def test_a_benchmark_gives_the_equity_weight_and_both_are_exported_and_load_again():
    load_rows("funds", f"证券代码,证券简称,业绩比较基准,投资板块\n000001.OF,示例,{PLAIN},科创板")
    (row,) = exported("funds")
    assert (row["benchmark"], row["benchmark_equity_weight"], row["board"]) == (
        PLAIN,
        "0.8",
        "star",
    )
    before = exported_text("funds")
    load_rows("funds", before)
    assert exported_text("funds") == before


def test_a_part_that_is_not_understood_is_a_range_in_the_run_and_recomputes():
    add_fund()
    assert record()["points"]["benchmark"] == [0, 100]
    assert "range" in restate(benchmark=PARTLY).warnings[0]
    found, chosen = record(), method("standard-2026")
    assert (terms("benchmark_equity_weight"), found["points"]["benchmark"]) == ((None,), [30, 80])
    assert engine.recompute(chosen, [found])[0] == found
    assert (
        "(示例晨曦指数收益率); so it is 30% to 80%" in engine.explain(chosen, found, "en").as_text()
    )


def test_a_stated_weight_beats_the_benchmark_then_and_later():
    add_fund(benchmark=PARTLY)
    restate(benchmark_equity_weight=0.5)
    restate(benchmark=PLAIN)
    assert record()["points"]["benchmark"] == 50


@pytest.mark.parametrize(
    ("first", "second", "points"),
    [(PLAIN, PARTLY, (80, [30, 80])), (PARTLY, PLAIN, ([30, 80], 80))],
)
def test_a_dated_change_of_benchmark_leaves_earlier_dates_the_earlier_weight(first, second, points):
    add_fund(benchmark=first)
    restate(benchmark=second, effective=date(2025, 1, 1))
    days = date(2024, 12, 31), date(2025, 1, 1)
    assert tuple(record(as_of=day)["points"]["benchmark"] for day in days) == points


def test_a_method_reads_the_board_and_says_where_it_came_from():
    chosen = engine.load_method(
        """
        id: boards
        title: 板块
        groups:
          board: {title: 自有名称, when: {any: [{board.star: true}, {board.bse: true}]}}
        rules:
          risky: {title: 科创板, when: {board: true}, grade: R4}
          rest: {title: 其余, grade: R3}
        """
    )
    add_fund(name="示例科创50ETF", category="equity_index")
    found = record(chosen)
    assert (found["grade"], found["basis"]["board.star"]) == ("R4", {"named": "科创"})
    restate(board="other")
    assert record(chosen)["grade"] == "R3"


def test_an_export_that_comes_back_with_a_new_benchmark_does_not_state_the_old_weight():
    add_fund(benchmark=PLAIN)
    load_rows("funds", exported_text("funds").replace(PLAIN, "沪深300指数"))
    assert terms("benchmark_equity_weight") == (1,)
