import importlib
import random
from datetime import date, timedelta
from types import SimpleNamespace

import pytest
import time_machine
from django.apps import apps
from django.db import connection
from django.utils import timezone

from core import clock
from core.errors import Conflict, Refusal
from investors.balances import Book
from investors.loading import base, plan
from investors.models import Holding, Investor, Notice
from investors.services import holdings
from tests.investors.helpers import graded_fund, load_investors
from tests.markets import exported_text, load_files, load_rows
from tests.tampering import faults

ORG = "示例销售甲"
BY_ACCOUNT = "客户号,交易账号,基金代码,持有份额,份额日期\n"
WHOLE = "investor,code,units,date\n"
ROWS = [
    "K001,T01,900001,5000,2025-11-02",
    "K001,T02,900001,0,2025-12-01",
    "K002,T03,900001,1000,2025-12-01",
    "K002,T04,900001,1000,2025-12-01",
]


@pytest.fixture
def enter(distributor):
    """Two C1 investors and an R3 fund. Gives a way to set K001's balance by hand."""
    graded_fund("900001", 3)
    load_investors(distributor, *({"ref": ref, "risk_class": "C1"} for ref in ("K001", "K002")))
    investor = Investor.unscoped.get(ref="K001")
    return lambda units, **more: holdings.set_holding(
        investor, "900001", units, actor=distributor, **more
    )


def load(header, *rows):
    return load_rows("holdings", header + "\n".join(rows), org=ORG)


def held():
    """Each holder's balance. Exactly those with units have an open notice."""
    found = dict(Holding.unscoped.values_list("investor__ref", "units"))
    told = Notice.unscoped.filter(closed_at=None).values_list("investor__ref", flat=True)
    assert sorted(told) == sorted(ref for ref, units in found.items() if units)
    return found


def test_a_balance_is_the_sum_over_accounts_and_its_holder_gets_one_notice(
    enter, api, pages, distributor
):
    assert load(BY_ACCOUNT, *ROWS).counts["holdings"].added == 4
    assert held() == {"K001": 5000, "K002": 2000}
    assert load(BY_ACCOUNT, *ROWS).counts["holdings"].unchanged == 4
    (listed,) = api(distributor).get("/api/v1/holdings/?investor=K001").json()["results"]
    assert (listed["units"], listed["date"]) == (5000, "2025-12-01")
    assert listed["accounts"] == [
        {"account": "T01", "units": 5000, "date": "2025-11-02"},
        {"account": "T02", "units": 0, "date": "2025-12-01"},
    ]
    assert "T04: 1,000.00 (2025-12-01)" in pages(distributor).get("/after-sale/holdings/").text
    load(BY_ACCOUNT, "K001,T01,900001,0,2025-11-03")
    assert (held(), faults()) == ({"K001": 0, "K002": 2000}, [])


@pytest.mark.parametrize("together", [True, False])
def test_accounts_may_come_in_separate_files(enter, together):
    files = [("holdings", BY_ACCOUNT + row) for row in reversed(ROWS)]
    for some in [files] if together else [[one] for one in files]:
        load_files(*some, org=ORG)
    assert held() == {"K001": 5000, "K002": 2000}


def test_the_accounts_of_a_holding_may_span_batches(enter, monkeypatch):
    monkeypatch.setattr(base, "CHECKED_AT_ONCE", 1)
    monkeypatch.setattr(plan, "STEP", 1)
    load(BY_ACCOUNT, *ROWS, "K001,T01,900001,9,2025-01-01", "K001,,900001,30,2025-12-01")
    assert held() == {"K001": 5030, "K002": 2000}


def test_dated_rows_give_one_balance_in_whatever_order_and_however_often_they_come():
    chance = random.Random(11)
    for _ in range(400):
        days = [date(2025, 1, day) for day in range(1, 5)]
        keys = [(account, day) for account in (None, "A", "B", "C") for day in days]
        rows = [
            (account, float(chance.choice([0, 1, 20, 300])), day)
            for account, day in chance.sample(keys, chance.randint(1, 7))
        ]
        latest = {one[0]: one[1:] for one in sorted(rows, key=lambda row: row[2])}
        whole = latest.pop(None, None)
        expected = whole
        if latest and not (whole and all(day < whole[1] for _units, day in latest.values())):
            units, dates = zip(*latest.values(), strict=True)
            expected = (sum(units), max(dates))
        arriving = rows + chance.choices(rows, k=3)
        chance.shuffle(arriving)
        book = Book()
        while arriving:
            size = chance.randint(1, 3)
            book.load(arriving[:size])
            book, arriving = Book.of(*book.balance(), book.stored()), arriving[size:]
        assert book.balance() == expected, rows


def test_an_account_is_the_same_however_a_spreadsheet_spells_it(enter):
    for account in ("880012345678", "880012345678.0", "８８００１２３４５６７８"):
        load(BY_ACCOUNT, f"K001,{account},900001,7,")
    assert held() == {"K001": 7}
    with pytest.raises(Refusal, match="contradicts"):
        load(BY_ACCOUNT, "K001,t1,900001,1,2025-01-01", "K001,T1,900001,2,2025-01-01")


def test_accounts_replace_a_balance_that_was_stored_without_one(enter):
    load(WHOLE, "K001,900001,0,2025-12-01", "K002,900001,1000,")
    assert load(BY_ACCOUNT, *ROWS).warnings == []
    assert held() == {"K001": 5000, "K002": 2000}
    again = load(WHOLE, "K001,900001,0,2025-12-01", "K002,900001,1000,")
    assert (again.load, again.counts["holdings"].skipped) == (None, 2)


def test_a_load_says_where_accounts_and_a_whole_balance_disagree(enter):
    load(WHOLE, "K001,900001,9000,2025-11-20")
    (warning,) = load(BY_ACCOUNT, ROWS[0]).warnings
    assert ("do not count yet" in warning, held()) == (True, {"K001": 9000})
    (warning,) = load(BY_ACCOUNT, ROWS[1]).warnings
    assert ("is missing (1): row 2" in warning, held()) == (True, {"K001": 5000})
    (warning,) = load(WHOLE, "K001,900001,0,2025-12-02").warnings
    assert ("is missing" in warning, held()) == (True, {"K001": 0})


def test_a_blank_account_beside_named_ones_counts_until_it_is_filled_in(enter):
    load(BY_ACCOUNT, ROWS[0], "K001,,900001,300,2025-12-01")
    assert held() == {"K001": 5300}
    load(BY_ACCOUNT, ROWS[0], "K001,T09,900001,300,2025-12-01")
    assert held() == {"K001": 5300}


def test_an_export_by_account_loads_back_to_the_same_data(enter, other_distributor):
    load(BY_ACCOUNT, *ROWS, "K001,,900001,0.1,")
    load(WHOLE, "K002,900001,70,2025-12-05")
    text = exported_text("holdings")
    assert text.splitlines() == [
        "investor,code,units,date,account",
        "K001,900001,0.1,,",
        "K001,900001,5000.0,2025-11-02,T01",
        "K001,900001,0.0,2025-12-01,T02",
        "K002,900001,70.0,2025-12-05,",
    ]
    assert load_rows("holdings", text, org=ORG).load is None
    load_investors(other_distributor, {"ref": "K001"}, {"ref": "K002"})
    load_rows("holdings", text, actor=other_distributor)
    assert exported_text("holdings", org="示例销售乙") == text
    assert exported_text("holdings").startswith("investor,code,units,date,organisation,account\n")


@pytest.mark.parametrize("first", [(WHOLE, "K001,900001,5000,2025-11-02"), (BY_ACCOUNT, ROWS[0])])
def test_no_older_or_undated_file_revives_a_balance_set_to_zero_by_hand(enter, first):
    load(*first)
    enter(0)
    yesterday = clock.today() - timedelta(1)
    for file in [
        first,
        *((WHOLE, f"K001,900001,6000,{day}") for day in ("", yesterday)),
        *(
            (BY_ACCOUNT, f"K001,{t},900001,1,{day}")
            for t in ("T01", "T9")
            for day in ("", yesterday)
        ),
    ]:
        outcome = load(*file)
        assert (outcome.load, held()) == (None, {"K001": 0}), file
        assert "entered by hand" in outcome.warnings[0]
    load(BY_ACCOUNT, f"K001,T02,900001,40,{clock.today()}", ROWS[0])
    assert (held(), faults()) == ({"K001": 40}, [])


def test_the_file_that_an_entry_corrected_does_not_undo_it_but_a_newer_one_counts(enter):
    row = f"K001,900001,5000,{clock.today()}"
    load(WHOLE, row)
    enter(0)
    assert load(WHOLE, row).load is None
    with time_machine.travel(timezone.now() + timedelta(1)):
        load(WHOLE, f"K001,900001,5000,{clock.today()}")
    assert held() == {"K001": 5000}


def test_an_entry_sets_the_whole_balance_or_one_account(enter, api, pages, distributor):
    load(BY_ACCOUNT, *ROWS[:2])
    assert enter(800).units == 800
    assert load(BY_ACCOUNT, *ROWS[:2]).load is None
    with pytest.raises(Conflict):
        enter(1, day=date(2025, 11, 30))
    assert enter(0).units == 0
    body = {"investor": "K001", "code": "900001.OF", "units": 30, "account": "t02"}
    assert api(distributor).post("/api/v1/holdings/", body).json()["units"] == 30
    address = f"{Investor.unscoped.get(ref='K001').get_absolute_url()}holding/"
    form = {"code": "900001", "units": 12, "account": "T01"}
    assert "the balance is 42.00" in pages(distributor).post(address, form, follow=True).text


def test_the_upgrade_protects_balances_that_were_set_to_zero_by_hand_before(enter):
    load(WHOLE, "K001,900001,5,", "K002,900001,0,")
    enter(0)
    Holding.unscoped.update(figures=None)
    migration = importlib.import_module("investors.migrations.0003_balances_by_account")
    migration.mark_sold_by_hand(apps, SimpleNamespace(connection=connection))
    load(WHOLE, "K001,900001,5,", "K002,900001,5,")
    assert held() == {"K001": 0, "K002": 5}
