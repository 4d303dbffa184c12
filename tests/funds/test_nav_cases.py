"""The NAV rows of the shared table of cases, and other files of their kinds."""

from datetime import date

import pytest

from funds import reading
from funds.loading import service
from funds.loading.base import Options
from funds.models import Doubt, Removed
from funds.removing.service import remove
from tests.markets import add_nav, exported, load_rows, nav_rows, operator
from tests.needs import shared_data

pytestmark = pytest.mark.django_db


def load_case(name, kind="nav", replace=False, **how):
    source = service.Source(kind, shared_data() / "cases" / name, reading=reading.Options(**how))
    return service.load([source], actor=operator(), options=Options(replace=replace))


@pytest.fixture(autouse=True)
def funds():
    load_case("funds.csv", "funds")


def levels(code=None):
    return [float(row["total_return"]) for row in exported("nav", code=code)]


def doubts():
    return sorted(Doubt.objects.values_list("kind", flat=True))


def test_zeros_of_a_weekly_fund_are_placeholders():
    load_case("nav-weekly-zero-growth.csv")
    assert levels()[-1] == pytest.approx(0.98)


def test_a_corrected_nav_takes_the_growth_of_its_day_and_the_next_with_it():
    load_case("nav-typo.csv")
    outcome = load_case("nav-typo-corrected.csv", replace=True)
    right = [nav / 1.2047 for nav in (1.2047, 1.2052, 1.2053, 1.2059, 1.2055)]
    assert levels() == pytest.approx(right)
    assert outcome.counts["nav"].changed == 1
    assert list(Removed.objects.order_by("date").values_list("date", "values")) == [
        (date(2025, 6, 17), {"growth": -0.1493}),
        (date(2025, 6, 18), {"growth": 0.1761}),
    ]

    # The vendor's next file still has the old growth, beside the right NAV.
    load_rows("nav", "code,date,nav,growth\n900003,2025-06-18,1.2059,17.61%")
    assert levels() == pytest.approx(right)


@pytest.mark.parametrize("misdated", ["2062-06-19", "2026-06-18", "2026-06-20"])
def test_a_misdated_row_touches_no_other_fund_and_can_be_removed(misdated):
    add_nav("900001", days=5, end=date(2025, 6, 18))
    text = (shared_data() / "cases" / "nav-typo.csv").read_text(encoding="utf-8-sig")
    load_rows("nav", text.replace("2062-06-19", misdated))
    assert not Doubt.objects.filter(series__code="900001").exists()
    assert Doubt.objects.filter(date=misdated).exists()

    remove("nav", "900003", date.fromisoformat(misdated), actor=operator(), reason="日期有误")
    assert exported("nav", code="900003")[-1]["date"] == "2025-06-18"
    assert doubts() == []


def test_a_dividend_lies_across_a_blank_accumulated_nav():
    load_case("nav-accumulated-blank.csv")
    assert levels()[-1] == pytest.approx(1.022, abs=0.001)
    assert doubts() == ["undated"]


def test_adjusted_nav_that_changes_its_base_is_no_loss():
    load_case("nav-rebased-1.csv")
    load_case("nav-rebased-2.csv")
    (row,) = [row for row in exported("nav") if row["date"] == "2026-03-04"]
    assert float(row["total_return"]) == pytest.approx(1.0067, abs=0.0001)
    assert doubts() == ["rebased"]


def test_a_second_download_of_adjusted_nav_alone_rescales_the_first():
    values = [2.0, 2.02, 2.01, 2.03, 2.04, 2.06]
    rows = [{"code": "900001", "date": row["date"]} for row in nav_rows("900001", values)]
    load_rows("nav", [row | {"adjusted": v} for row, v in zip(rows, values, strict=True)][:4])
    later = [row | {"adjusted": v / 2} for row, v in zip(rows, values, strict=True)][2:]
    assert any("new base" in text for text in load_rows("nav", later, replace=True).warnings)
    assert levels() == pytest.approx([value / 2 for value in values])


@pytest.mark.parametrize("mapping", [{}, {"单位净值": "nav"}])
def test_a_100_yuan_money_fund_has_navs(mapping):
    load_case("nav-money-100-yuan.csv", code="900005", mapping=mapping)
    assert len([row["nav"] for row in exported("nav")]) == 5
    assert levels()[-1] == pytest.approx(1.0004, abs=0.0001)


@pytest.mark.parametrize("field", ["nav", "income_per_10k"])
def test_an_explicit_mapping_settles_whether_a_column_is_income(tmp_path, field):
    path = tmp_path / "900004.csv"
    path.write_text("净值日期,单位净值\n2024-03-04,0.51\n2024-03-05,0.49\n", encoding="utf-8")

    def load(**how):
        source = service.Source("nav", path, reading=reading.Options(**how))
        return service.load([source], actor=operator())

    with pytest.raises(reading.FileRefusal, match="万份收益"):
        load()
    warnings = load(mapping={"单位净值": field}).warnings
    assert [row[field] for row in exported("nav")] == ["0.51", "0.49"]
    assert any("as was chosen" in text for text in warnings) == (field == "nav")


def test_a_proposed_dividend_is_passed_over():
    load_case("nav-before-dividends.csv")
    warnings = load_case("dividends-with-proposal.csv").warnings
    assert [row["dividend"] for row in exported("nav") if "dividend" in row] == ["0.2"]
    assert any("only proposed" in text for text in warnings)


def test_dates_a_day_early_get_a_warning():
    warnings = load_case("nav-a-day-early.csv", code="900001").warnings
    assert any("Sundays and none on Fridays" in text for text in warnings)


@pytest.mark.parametrize(("shift", "found"), [(-1, ["early"]), (0, []), (1, ["late"])])
def test_dates_shifted_either_way_are_doubted(shift, found):
    rows = nav_rows("900001", days=15, end=date(2025, 8, 22))
    moved = [row | {"date": date.fromordinal(row["date"].toordinal() + shift)} for row in rows]
    load_rows("nav", moved)
    assert doubts() == found


@pytest.mark.parametrize(
    ("columns", "cells", "doubt"),
    [
        ("nav,growth", ["1.0,0%", "1.01,1%", "1.02,-3%"], "daily"),
        ("nav,dividend,growth", ["1.0,,0%", "1.01,,1%", "0.91,0.1,5%"], "daily"),
        ("nav,growth", ["1.0,0%", "1.01,1%", "1.02,17%"], "unshown"),
        ("nav,dividend,accumulated", ["1.0,,1.0", "1.01,,1.01", "0.91,0.1,1.11"], "accum"),
        ("nav,dividend,adjusted", ["1.0,,1.0", "1.01,,1.01", "0.91,0.1,0.91"], "rebased"),
        ("nav,dividend,growth", ["1.0,,0%", "1.01,,1%", "0.91,0.1,0%"], None),
        ("nav,accumulated,growth", ["1.0,1.0,0%", "1.01,1.01,1%", "0.91,1.01,0%"], None),
    ],
)
def test_columns_that_contradict_each_other_raise_a_doubt(columns, cells, doubt):
    lines = [f"900001,2024-03-0{day},{row}" for day, row in enumerate(cells, 4)]
    load_rows("nav", "\n".join([f"code,date,{columns}", *lines]))
    assert doubts() == ([doubt] if doubt else [])
