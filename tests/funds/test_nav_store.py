from datetime import date, timedelta

import numpy as np
import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from audit import ledger
from core.errors import Refusal
from funds.models import Block, Correction, Series
from funds.reading import FileRefusal
from funds.series import as_dates
from funds.store import reading
from funds.store.packing import COLUMNS, Rows, pack, unpack
from tests.markets import add_fund, add_nav, exported, load_files, load_rows, nav_rows

pytestmark = pytest.mark.django_db


@pytest.fixture
def fund():
    return add_fund("000001")


def cells(*names):
    return [tuple(row.get(name) for name in names) for row in exported("nav")]


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 3), st.integers(-400, 400)),
        st.dictionaries(st.sampled_from(COLUMNS), st.floats(allow_nan=False), max_size=3),
        min_size=1,
    )
)
def test_what_is_packed_unpacks_bit_for_bit(table):
    keys = sorted(table)
    columns = {name: np.array([table[key].get(name, np.nan) for key in keys]) for name in COLUMNS}
    rows = Rows(*np.array(keys, np.int32).T, columns)

    back = unpack(list(pack(rows)))

    assert back.keys().tolist() == rows.keys().tolist()
    assert all(back.column(name).tobytes() == columns[name].tobytes() for name in COLUMNS)


@settings(max_examples=12)
@given(
    st.lists(
        st.dictionaries(
            st.tuples(st.sampled_from(["000001", "000002"]), st.integers(0, 12)),
            st.tuples(st.sampled_from([1.0, 1.01]), st.sampled_from([None, 2.0, 2.01])),
            min_size=1,
        ),
        min_size=1,
        max_size=3,
    ),
    st.booleans(),
)
def test_the_store_holds_the_last_value_given_for_each_cell(files, together):
    expected, loads = {}, []
    for file in files:
        rows = []
        for (code, step), (nav, adjusted) in file.items():
            day = date(2023, 1, 2) + timedelta(50 * step)
            rows.append({"code": code, "date": day, "nav": nav, "adjusted": adjusted})
            given_cells = {name: str(value) for name, value in rows[-1].items() if value}
            cells = expected.setdefault((code, day), {})
            if cells.get("nav") != given_cells["nav"]:  # what rested on the old one goes with it
                cells.pop("adjusted", None)
            cells.update(given_cells)
        loads.append(("nav", rows))
    with transaction.atomic():
        load_rows("funds", "code,name\n000001,甲\n000002,乙")
        for batch in [loads] if together else [[one] for one in loads]:
            load_files(*batch, replace=True)
        stored = [{k: v for k, v in row.items() if k != "total_return"} for row in exported("nav")]
        counted = sum(Series.objects.values_list("rows", flat=True))
        transaction.set_rollback(True)

    assert stored == [expected[key] for key in sorted(expected)]
    assert counted == len(expected)


def test_a_dividend_is_no_loss_in_the_exported_total_return(fund):
    load_rows("nav", "code,date,nav,dividend\n000001,2024-01-02,1.2,\n000001,2024-01-03,1.0,0.2")
    assert cells("total_return") == [("1.0",), ("1.0",)]


def test_a_contradiction_needs_replace_and_the_old_value_is_kept(fund):
    load_rows("nav", "code,date,nav\n000001,2024-01-02,1.01")
    mended = "code,date,nav\n000001,2024-01-03,1.03\n000001,2024-01-02,1.02"

    with pytest.raises(FileRefusal, match=r"nav.csv, row 3, column nav.*stored 1.01.*--replace"):
        load_rows("nav", mended)
    assert cells("nav") == [("1.01",)]

    outcome = load_rows("nav", mended, replace=True)
    assert cells("nav") == [("1.02",), ("1.03",)]
    assert (outcome.counts["nav"].added, outcome.counts["nav"].changed) == (1, 1)
    kept = Correction.objects.values_list("date", "column", "before", "after", "load")
    assert list(kept) == [(date(2024, 1, 2), "nav", 1.01, 1.02, outcome.load.pk)]
    assert ledger.search(funds=["000001"]).last().after["nav"]["corrections"] == 1


def test_two_files_that_contradict_each_other_are_both_named(fund):
    files = [("nav", f"code,date,nav\n000001,2024-01-02,{nav}") for nav in (1.01, 1.02)]
    with pytest.raises(FileRefusal, match=r"nav-.csv, row 2.*row 2 of nav.csv, which has 1.01"):
        load_files(*files)


def test_a_blank_erases_nothing_and_a_blank_may_be_filled(fund):
    load_rows("nav", "code,date,nav,dividend\n000001,2024-01-02,1.0,0.2")
    load_rows("nav", "code,date,nav,dividend,accumulated\n000001,2024-01-02,1.0,,1.2")
    assert cells("nav", "dividend", "accumulated") == [("1.0", "0.2", "1.2")]
    assert not Correction.objects.exists()


def test_an_index_and_a_fund_may_have_one_code(fund):
    load_rows("index", "code,date,close\n000001,2024-01-02,2962.28")
    load_rows("nav", "code,date,nav\n000001,2024-01-02,1.5")
    assert reading.index_levels(["000001", "absent"]).values.tolist() == [2962.28]
    assert reading.nav_history("000001")["nav"].tolist() == [1.5]
    with pytest.raises(FileRefusal, match=r"column close.*--replace"):
        load_rows("index", "code,date,close\n000001,2024-01-02,3000")


def test_income_in_a_nav_column_is_refused_by_what_is_stored():
    load_rows("funds", "code,name,category\n000001,甲,\n000002,乙,money")
    load_rows("nav", "code,date,income_per_10k\n000001,2024-01-02,0.5")
    for code in ("000001", "000002"):
        with pytest.raises(FileRefusal, match="万份收益"):
            load_rows("nav", f"code,date,nav\n{code},2024-01-03,0.4")


def test_income_in_a_nav_column_is_refused_by_the_funds_file_beside_it():
    with pytest.raises(FileRefusal, match="万份收益"):
        load_files(
            ("funds", "code,name,category\n000002,乙,money"),
            ("nav", "code,date,nav\n000002,2024-01-03,0.4"),
        )


def test_daily_loads_store_exactly_what_one_load_stores():
    load_rows("funds", "code,name\n000001,甲\n000002,乙")
    values = [1 + day / 1000 for day in range(12)]
    add_nav("000001", values, end=date(2025, 7, 8))
    for row in nav_rows("000002", values, end=date(2025, 7, 8)):
        load_rows("nav", [row])

    at_once, daily = (
        [
            (block.quarter, bytes(block.days), bytes(block.nav), block.dividend)
            for block in Block.objects.filter(series__code=code).order_by("quarter")
        ]
        for code in ("000001", "000002")
    )
    assert daily == at_once
    assert [(len(days), len(nav), absent) for _, days, nav, absent in daily] == [(7, 48, None)] * 2


def test_a_block_from_a_later_release_is_refused_not_misread(fund):
    add_nav("000001", [1.0])
    Block.objects.update(days=b"\x02\x00")
    with pytest.raises(Refusal, match="later release"):
        reading.nav_history("000001")


def test_a_window_starts_on_the_last_trading_day_before_it_however_old(fund):
    load_rows(
        "nav",
        """code,date,nav
        000001,2020-03-02,1.0
        000001,2024-04-06,1.1
        000001,2024-07-01,1.2
        000001,2024-07-02,1.3""",
    )
    levels = reading.nav_levels(["000001", "999999"], date(2024, 6, 1), date(2024, 7, 1))
    days, values = levels.series("000001")
    assert as_dates(days).tolist() == [date(2020, 3, 2), date(2024, 7, 1)]
    assert values == pytest.approx([1, 1.2])


def test_reading_a_market_leaves_out_the_distant_past(fund, django_assert_num_queries):
    add_fund("000002")
    add_nav("000001", days=900)
    add_nav("000002", days=5)
    with django_assert_num_queries(3, exact=False):
        levels = reading.nav_levels(["000001", "000002"], date(2025, 6, 30), date(2025, 9, 30))
    assert as_dates(levels.series("000001")[0])[0] == np.datetime64("2025-04-01")
    assert len(levels.series("000002")[0]) == 5
