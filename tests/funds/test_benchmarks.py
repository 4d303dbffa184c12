"""Benchmarks, boards and flags, from a load to a grade."""

import re
from datetime import date

import pytest
from django.urls import reverse
from django.utils import translation

from audit.changes import in_brief, subject_of
from audit.models import Event
from funds.models import BenchmarkIndex, Fund
from funds.reading import FUND_KINDS
from funds.services.indices import name_indices
from funds.services.terms import edit_terms
from funds.terms import BY_NAME
from ratings import engine
from ratings.models import Review
from ratings.runs import snapshot
from tests.markets import add_fund, exported, exported_text, load_rows
from tests.ratings.engine.markets import method
from tests.ratings.grades.helpers import set_grade
from tests.tampering import faults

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


def name(key, asset, actor):
    ids = BenchmarkIndex.objects.filter(key=key).values_list("pk", flat=True)
    return name_indices(ids, asset, actor=actor, reason="已查指数编制方案")


def test_an_index_is_named_once_for_stored_and_later_funds_and_can_be_left_again(analyst):
    add_fund(benchmark=PARTLY)
    add_fund("000002", benchmark="95%×示例晨曦指数＋5%×活期存款利率")
    add_fund("000003", benchmark=PLAIN)
    assert list(BenchmarkIndex.objects.unknown().values_list("key", "funds")) == [("示例晨曦", 2)]
    assert [name("示例晨曦", "stock", analyst) for _ in range(2)] == [2, 0]
    add_fund("000004", benchmark="示例晨曦指数")
    weights = Fund.objects.order_by("code").values_list("benchmark_equity_weight", flat=True)
    assert list(weights.all()) == [0.8, 0.95, 0.8, 1]
    name("示例晨曦", "", analyst)
    assert list(weights.all()) == [None, None, 0.8, None]
    events = Event.objects.filter(action="index.named").order_by("pk")
    assert [event.after["asset"] for event in events] == ["stock", None]
    assert faults() == []


def test_naming_one_of_two_unknown_indices_narrows_the_range_and_opens_a_review(analyst):
    set_grade(add_fund(benchmark="示例晨曦指数*40%+示例暮色指数*60%"), 2)
    name("示例晨曦", "bond", analyst)
    assert record()["points"]["benchmark"] == [0, 60]
    assert Review.objects.filter(cause=Review.Cause.TERMS).count() == 1


def test_the_list_follows_the_benchmarks_but_keeps_what_staff_said(analyst):
    add_fund(benchmark=PARTLY)
    name("示例晨曦", "stock", analyst)
    edit_terms({"000001": {"benchmark": "沪深300指数"}}, actor=analyst, reason="合同修改")
    assert dict(BenchmarkIndex.objects.values_list("key", "funds")) == {"沪深300": 1, "示例晨曦": 0}


def test_flags_are_shown_as_worked_out_and_a_vendors_list_does_not_overrule_staff(pages, analyst):
    vendors_list = "基金代码,基金简称,基金类型\n000001,示例医药ETF联接(QDII),被动指数型"
    load_rows("funds", vendors_list)
    assert terms("qdii", "feeder", "sector_theme") == (True, True, True)
    assert Event.objects.get(action="fund.added").after["worked_out"]["feeder"] is True
    page = pages(analyst).get(reverse("ratings:fund", args=["000001"])).text
    assert "Yes (worked out from “联接” in the name)" in page
    stated = dict.fromkeys(("qdii", "feeder", "sector_theme"), False)
    edit_terms({"000001": stated}, actor=analyst, reason="以合同为准")
    load_rows("funds", vendors_list)
    assert terms(*stated) == (False, False, False)


def test_every_term_has_a_column_with_its_title():
    for term in BY_NAME.values():
        assert Fund._meta.get_field(term.name).verbose_name == FUND_KINDS["funds"][term.name].title


def test_the_ledger_tells_of_benchmarks_in_chinese(analyst):
    add_fund(name="示例科创板混合", category="hybrid_equity", benchmark=PARTLY)
    name("示例晨曦", "stock", analyst)
    events = Event.objects.filter(action__in=["fund.added", "index.named", "fund.worked_out"])
    with translation.override("zh-hans"):
        told = [f"{one.title} {subject_of(one)} {in_brief(one, 2000)}" for one in events]
    assert (len(told), re.findall("[a-z_]{2,}", str(told))) == (3, [])


def test_whole_and_fractional_weights_are_stored_by_one_load():
    texts = "沪深300指数", PLAIN, "活期存款利率"
    rows = [{"code": f"00000{n}", "name": "示例", "benchmark": t} for n, t in enumerate(texts, 1)]
    load_rows("funds", rows)
    assert [float(row["benchmark_equity_weight"]) for row in exported("funds")] == [1, 0.8, 0]
