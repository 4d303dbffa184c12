"""The shared table of cases, as a user loads them.

Its NAV rows are in `funds/test_nav_cases.py`, and its investors' refs in `investors/test_refs.py`.
"""

import pytest

from tests.funds.test_commands import run
from tests.markets import exported
from tests.needs import shared_data
from tests.ratings.runs.helpers import by_code, install_methods


def load(kind, name, *flags):
    return run("load", kind, shared_data() / "cases" / name, *flags)


def column(kind, name, **options):
    return [row.get(name) for row in exported(kind, **options)]


@pytest.fixture(autouse=True)
def _funds(db):
    load("funds", "funds.csv")


def test_a_proposed_dividend_is_passed_over_with_a_warning():
    load("nav", "nav-before-dividends.csv")
    _out, warnings = load("nav", "dividends-with-proposal.csv")
    assert list(filter(None, column("nav", "dividend"))) == ["0.2"]
    assert "only proposed" in warnings


def test_a_former_funds_code_is_one_skipped_row():
    out, _warnings = load("nav", "nav-odd-code.csv", "--skip-unknown")
    assert out == "nav: 1 added, 0 changed, 0 unchanged, 1 skipped\n"


@pytest.mark.parametrize("step", [1, -1])
def test_a_funds_size_is_the_sum_of_its_classes(step):
    for name in ["reports-by-class.csv", "900002_sizes.csv"][::step]:
        load("reports", name)
    (report,) = exported("reports")
    assert (report["fund"], float(report["net_assets"])) == ("900001", pytest.approx(12.8e8))


def test_a_published_list_loads_with_a_date_and_a_source_for_all_rows():
    load("grades", "grades-list.csv", "--set", "date=2026-06-30", "--set", "source=manager")
    assert [tuple(row.values()) for row in exported("grades")] == [
        ("900001", "2026-06-30", "R3", "manager"),
        ("900004", "2026-06-30", "R1", "manager"),
    ]


def test_the_new_grade_is_stored():
    load("grades", "grades-old-and-new.csv")
    assert column("grades", "grade") == ["R4"]


def test_two_accounts_add_up(distributor):
    load("investors", "investors.csv", "--as", distributor.name)
    load("holdings", "holdings-two-accounts.csv", "--as", distributor.name)
    units = {"K001": 0, "K002": 0}
    for row in exported("holdings"):
        units[row["investor"]] += float(row["units"])
    assert units == {"K001": 5000, "K002": 2000}


def test_terms_come_from_names():
    load("funds", "funds-locked.csv")
    assert list(filter(None, column("funds", "lock_months"))) == ["60", "63", "36"]


def test_a_class_that_looks_graded_is_provisional_at_a_leveraged_shares_grade():
    install_methods()
    load("funds", "funds-graded.csv")
    out, _warnings = run("rate", "--method", "standard-2026", "--as-of", "2026-09-30")
    result = by_code(out)["900033"]
    assert (result["grade"], result["status"]) == ("R5", "provisional")
