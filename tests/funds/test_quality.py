from datetime import date
from itertools import pairwise

import pytest

from funds.models import Doubt
from funds.quality.cautions import cautions
from tests.markets import add_fund, add_nav, exported, load_market, load_rows, nav_rows

pytestmark = pytest.mark.django_db

LONG_AGO = date(2000, 1, 1)


@pytest.fixture
def fund():
    return add_fund("000001")


def doubts():
    return sorted(Doubt.objects.values_list("kind", "since", "date", "size"))


def kinds():
    return [kind for kind, *_ in doubts()]


def split_rows(stated_on):
    rows = nav_rows("000001", [2.0, 2.01, 2.02, 1.0, 1.01, 1.02])
    rows[stated_on]["split"] = 2
    return rows


@pytest.mark.parametrize(("apart", "found"), [(5, []), (10, []), (11, ["gap"])])
def test_a_gap_is_over_ten_trading_days(fund, apart, found):
    load_rows("nav", nav_rows("000001", days=apart + 1)[::apart])
    assert kinds() == found


@pytest.mark.parametrize(
    ("nav", "found"), [(1.25, []), (1.251, ["jump"]), (0.75, []), (0.749, ["jump"])]
)
def test_a_large_move_is_over_a_quarter(fund, nav, found):
    add_nav("000001", [1.0, nav])
    assert kinds() == found


@pytest.mark.parametrize(
    ("days", "found"), [(20, []), (21, ["flat"]), (60, ["flat"]), (90, ["flat"] * 2)]
)
def test_nav_that_repeats_twenty_times_is_doubted_once_a_quarter(fund, days, found):
    add_nav("000001", [1.0] * days)
    assert kinds() == found


@pytest.mark.parametrize(("stated_on", "off"), [(2, True), (3, False), (4, True)])
def test_a_split_dated_a_day_off_is_named_and_changes_no_value(fund, stated_on, off):
    rows = split_rows(stated_on)
    warnings = load_rows("nav", rows).warnings
    assert kinds() == (["jump", "jump", "split"] if off else [])
    assert any("dated a day off" in text for text in warnings) == off
    assert exported("nav")[stated_on]["split"] == "2.0"


@pytest.mark.parametrize(("wrong", "found"), [(4, []), (5, ["growth"])])
def test_growth_that_often_disagrees_with_nav_is_doubted(fund, wrong, found):
    rows = nav_rows("000001", days=40)
    for number, (before, row) in enumerate(pairwise(rows)):
        row["growth"] = round(row["nav"] / before["nav"] - 1 + 0.001 * (number < wrong), 4)
    load_rows("nav", rows)
    assert kinds() == found


@pytest.mark.parametrize(("growth", "found"), [(0.001, ["bridged"]), (-0.1, [])])
def test_a_days_growth_that_hides_a_fall_over_missing_days_is_doubted(fund, growth, found):
    first, *_missing, last = nav_rows("000001", [1.0, 0.95, 0.9, 0.9])
    load_rows("nav", [first, last | {"growth": growth}])
    assert kinds() == found


def test_a_fund_that_is_terminated_is_no_longer_stale(fund):
    add_fund("000002")
    add_nav("000001", days=3, end=date(2025, 6, 30))
    add_nav("000002", days=3)
    assert kinds() == ["stale"]
    add_fund("000001", terminated=date(2025, 7, 1))
    assert kinds() == []


def test_nav_that_lags_the_market_is_stale_until_it_catches_up(fund):
    add_fund("000002")
    add_fund("000003", terminated=date(2025, 7, 1))
    rows = nav_rows("000001", days=30)
    add_nav("000003", days=3, end=date(2025, 6, 30))
    load_rows("nav", rows[:9])
    (warning,) = add_nav("000002", days=2).warnings
    assert f"000001: No NAV since {rows[8]['date']}" in warning

    load_rows("nav", rows[9:10])
    assert doubts() == []


def test_a_doubt_is_lifted_when_the_data_is_mended(fund):
    rows = nav_rows("000001", days=300)
    load_rows("nav", [*rows[:20], *rows[280:290], rows[290] | {"nav": 10}, *rows[291:]])
    assert kinds() == ["gap", "jump", "jump"]
    load_rows("nav", rows[150:151])
    assert kinds() == ["gap", "gap", "jump", "jump"]
    load_rows("nav", rows[20:291], replace=True)
    assert doubts() == []


def test_loads_in_pieces_find_what_one_load_finds():
    load_rows("funds", "code,name\n000001,甲\n000002,乙")
    rows = nav_rows("000001", [2.0] * 30 + [2.1] + [1.0 + n / 500 for n in range(130)])
    rows[30]["split"] = 2
    del rows[40:140]
    load_rows("nav", [row | {"code": "000002"} for row in rows])
    for piece in (rows[45:], rows[:12], rows[31:45], rows[12:31]):
        load_rows("nav", piece)

    at_once, in_pieces = (
        sorted(Doubt.objects.filter(series__code=code).values_list("kind", "since", "date", "size"))
        for code in ("000002", "000001")
    )
    assert in_pieces == at_once
    assert {kind for kind, *_ in at_once} == {"flat", "gap", "jump", "split"}


def test_a_rating_is_cautioned_only_by_what_was_seen_in_its_window_by_then(fund):
    rows = nav_rows("000001", [1.0 + n / 1000 + (n >= 5) for n in range(70)])
    load_rows("nav", rows[:10] + rows[60:])
    days = [row["date"] for row in rows]

    def said(since, as_of):
        return [text.split()[:3] for text in cautions(since, as_of)["en"]]

    assert said(LONG_AGO, days[4]) == []
    assert said(LONG_AGO, days[5]) == [["A", "move", "of"]]
    assert said(days[5], days[29]) == []
    assert said(days[5], days[30]) == [["No", "NAV", "since"]]
    assert said(days[5], days[69]) == [["No", "value", "for"]]
    assert said(days[60], date(2026, 1, 30)) == [["No", "NAV", "since"]]
    assert "交易日" in cautions(days[5], days[69])["zh"][0]


def test_the_splits_that_a_real_source_dated_early_are_found():
    warnings = load_market("market-2018").warnings
    (said,) = [text for text in warnings if text.startswith("Split dated a day off")]
    assert "163115" in said
    assert "166010" in said
