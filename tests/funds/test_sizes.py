from itertools import permutations

import pytest

from funds.models import Report
from funds.reading import FileRefusal
from funds.services import facts
from tests.markets import exported_text, load_rows, operator

YI = 1e8


@pytest.fixture(autouse=True)
def _classes(db):
    load_rows("funds", "code,name,fund\n900001,示例A,\n900002,示例C,900001\n900003,示例E,900001")


def by_class(**sizes):
    codes = {"a": "900001", "c": "900002", "e": "900003"}
    lines = [f"{codes[letter]}.OF,2026-03-31,{size}" for letter, size in sizes.items()]
    return load_rows("reports", "\n".join(["证券代码,报告期,基金规模(亿元)", *lines]))


def whole(size):
    return load_rows("reports", f"fund,date,net_assets\n900001,2026-03-31,{size}亿")


def size():
    return Report.objects.get().net_assets / YI


@pytest.mark.parametrize("files", list(permutations([{"a": 12.5, "c": 0.3}, {"e": 2}, {"c": 0.3}])))
def test_classes_add_up_in_whatever_order_they_come(files):
    for sizes in files:
        by_class(**sizes)
    assert size() == pytest.approx(14.8)
    assert [by_class(**sizes).load for sizes in files] == [None] * 3


def test_a_corrected_class_corrects_the_sum_and_a_class_without_a_size_is_named():
    assert "900003" in "".join(by_class(a=12.5, c=0.3).warnings)
    by_class(c=0.5)
    assert size() == pytest.approx(13)
    by_class(a=12.5)
    assert size() == pytest.approx(13)


def test_one_class_neither_replaces_the_funds_size_nor_stands_for_it():
    assert "only some share classes" in "".join(by_class(c=0.3).warnings)
    assert not Report.objects.exists()
    whole(14.8)
    by_class(c=0.4)
    by_class(a=12.5, c=0.4)
    assert size() == pytest.approx(14.8)
    by_class(e=2)
    assert size() == pytest.approx(14.9)


def test_a_total_that_is_repeated_for_each_class_counts_once():
    by_class(a=12.8, c=12.8)
    assert size() == pytest.approx(12.8)
    load_rows("reports", "证券代码,报告期,基金规模(合计)(亿元)\n900002,2026-03-31,13")
    assert size() == pytest.approx(13)


def test_the_funds_own_figure_restates_a_sum_and_an_export_changes_nothing():
    by_class(a=12.5, c=0.3)
    assert load_rows("reports", exported_text("reports")).load is None
    whole(20)
    assert size() == pytest.approx(20)


def test_a_removed_size_does_not_come_back_with_another_class():
    by_class(a=125, c=0.3)
    facts.remove_facts(list(Report.objects.all()), actor=operator(), reason="示例")
    by_class(c=0.3)
    assert not Report.objects.exists()


def test_institutions_shares_are_weighed_and_other_figures_must_agree():
    rows = "代码,报告期,规模(亿元),{}(%)\n900001,2026-03-31,3,80\n900002,2026-03-31,1,40"
    load_rows("reports", rows.format("机构持有比例"))
    assert Report.objects.get().institutional_share == pytest.approx(0.7)
    with pytest.raises(FileRefusal, match="contradicts row 2"):
        load_rows("reports", rows.format("股票仓位"))
