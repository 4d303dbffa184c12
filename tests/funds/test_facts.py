from datetime import date

import pytest

from audit import ledger
from funds import frames
from funds.reading import FileRefusal
from tests.markets import add_fund, exported, load_rows

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _funds(db):
    add_fund("000001", stock_min=0.6, stock_max=0.95, terminated=date(2025, 1, 1))
    add_fund("000002", fund="000001")


@pytest.mark.parametrize(
    ("kind", "rows", "warning"),
    [
        ("reports", "fund,date,stock_position\n000001,2024-06-30,0.97", "outside the contract"),
        ("reports", "fund,date,stock_position\n000001,2024-06-30,0.5", "outside the contract"),
        ("reports", "fund,date,net_position\n000001,2024-06-30,-0.1", "Negative net position"),
        ("reports", "fund,date,leverage\n000001,2025-06-30,1.1", "after the fund's termination"),
        ("nav", "code,date,nav\n000001,2025-06-30,1.1", "after the fund's termination"),
        ("nav", "code,date,nav\n000001,2014-06-30,1.1", "before the fund's inception"),
        ("index", "code,date,close\n000300,2099-06-30,4000", "after today"),
        ("grades", "code,date,grade,source\n000001,2014-06-30,R3,manager", "before the fund's"),
        ("violations", "date,kind,company\n2024-06-30,misconduct,别家", "no fund yet"),
    ],
)
def test_what_is_odd_but_happens_loads_with_a_warning(kind, rows, warning):
    (said,) = load_rows(kind, rows).warnings
    assert warning in said
    assert len(exported(kind)) == 1


def test_a_report_gains_figures_and_a_restated_one_leaves_the_old_in_the_ledger():
    load_rows("reports", "fund,date,stock_position,leverage\n000001,2024-06-30,0.8,1.1")
    load_rows("reports", "fund,date,stock_position,leverage,net_assets\n000002,2024-06-30,0.9,,5e8")

    (row,) = frames.reports(date(2024, 1, 1), date(2024, 12, 31)).itertuples()
    assert (row.fund, row.stock_position, row.leverage, row.net_assets) == ("000001", 0.9, 1.1, 5e8)
    event = ledger.search(funds=["000001"]).get(action="report.changed")
    assert (event.before["stock_position"], event.after["stock_position"]) == (0.8, 0.9)


def test_rows_for_two_classes_of_a_fund_must_agree():
    rows = "fund,date,leverage\n000001,2024-06-30,1.1\n000002,2024-06-30,1.2"
    with pytest.raises(FileRefusal, match=r"row 3, column leverage.*row 2"):
        load_rows("reports", rows)


def test_a_holding_with_no_kind_is_the_stored_one_or_else_a_stock():
    load_rows("portfolio", "fund,date,holding,weight,kind\n000001,2024-06-30,510300,0.9,fund")
    rows = "fund,date,holding,weight\n000001,2024-06-30,510300,0.9\n000001,2024-06-30,600000,0.01"
    load_rows("portfolio", rows)
    held = frames.portfolios(date(2024, 1, 1), date(2024, 12, 31))
    assert dict(zip(held["holding"], held["kind"], strict=True)) == {
        "510300": "fund",
        "600000": "stock",
    }


def test_a_note_added_or_left_out_does_not_double_a_violation():
    for note in ("", "超比例", ""):
        load_rows("violations", f"date,kind,fund,note\n2024-03-01,limit_breach,000002,{note}")
    assert [(row["fund"], row["note"]) for row in exported("violations")] == [("000001", "超比例")]

    load_rows("violations", "date,kind,fund,note\n2024-03-01,limit_breach,000001,另一件")
    assert len(frames.violations(date(2024, 3, 1))) == 2
    assert frames.violations(date(2024, 2, 29)).empty


def test_a_publisher_added_or_left_out_does_not_double_a_grade():
    for publisher in ("", "示例评级", ""):
        rows = f"code,date,grade,source,publisher\n000002,2024-03-01,R3,third_party,{publisher}"
        load_rows("grades", rows)
    assert [row["publisher"] for row in exported("grades")] == ["示例评级"]


def test_a_corrected_grade_replaces_the_old_which_the_ledger_keeps():
    for grade in ("R3", "R4"):
        load_rows("grades", f"code,date,grade,source\n000002,2024-03-01,{grade},manager")
    assert frames.outside_grades(date(2024, 3, 1))["grade"].tolist() == [4]
    event = ledger.search(funds=["000002"]).get(action="outside_grade.changed")
    assert (event.before["grade"], event.after["grade"]) == ("R3", "R4")
