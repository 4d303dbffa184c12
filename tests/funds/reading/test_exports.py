"""Vendors' files, unmodified, through the `load` and `export` commands."""

import csv
import io

import pytest
from django.core.management import call_command

from funds.models import Position, ShareClass
from tests.markets import add_fund
from tests.needs import shared_data

pytestmark = pytest.mark.django_db
MONEY = ["--map", "mfd_date=date", "--map", "mfd_daily_yield=income_per_10k"]


def load(kind, name, *flags):
    path = shared_data() / "exports" / name
    call_command("load", kind, str(path), *flags, stdout=io.StringIO(), stderr=io.StringIO())


def export(kind, code):
    output = io.StringIO()
    call_command("export", kind, "--code", code, stdout=output)
    return list(csv.DictReader(io.StringIO(output.getvalue())))


@pytest.mark.parametrize(
    ("name", "code", "flags", "rows", "total_return"),
    [
        ("每日基金净值与行情_100032_富国红利增强.xls", "100032", [], 2383, 2.6499),
        ("每日基金净值与行情_000216.OF.xls", "000216", [], 3065, 3.5888),
        ("基金净值数据.xlsx", "519736", ["--code", "519736"], 1575, 5.4006),
        ("159926_国债etf.csv", "159926", [], 1481, 1.0978),
        ("161725.csv", "161725", [], 49, 1.0901),
        ("基金历史数据-单位净值走势.xlsx", "000001", ["--code", "000001"], 1399, 4.0894),
        ("mfd_day_share_interest.csv", "000198", ["--code", "000198", *MONEY], 427, 1.0594),
    ],
)
def test_a_vendors_nav_gives_the_known_total_return(name, code, flags, rows, total_return):
    add_fund(code)
    load("nav", name, *flags)
    stored = export("nav", code)
    assert len(stored) == rows
    assert float(stored[-1]["total_return"]) == pytest.approx(total_return, abs=5e-5)


def test_a_wide_file_gives_its_funds_to_nav_and_its_indices_to_index():
    for code in ("110029", "161820", "000985"):
        add_fund(code)
    load("nav", "基金数据.csv")
    load("index", "基金数据.csv")
    assert [len(export("nav", code)) for code in ("110029", "161820", "000985")] == [1220, 1220, 0]
    assert len(export("index", "000985")) == 1220


@pytest.mark.parametrize(
    ("name", "code", "flags", "rows", "last"),
    [
        ("000300.csv", "000300", [], 4620, 5458.0812),
        ("黄金期货历史数据.csv", "GOLD", ["--code", "GOLD"], 5000, 1955.4),
    ],
)
def test_a_vendors_index_gives_every_close(name, code, flags, rows, last):
    load("index", name, *flags)
    stored = export("index", code)
    assert (len(stored), float(stored[-1]["close"])) == (rows, last)


@pytest.mark.parametrize(
    ("name", "count"),
    [("全部基金业绩比较基准.xlsx", 11565), ("funds.csv.gz", 25825), ("fund_basic.csv", 1923)],
)
def test_a_vendors_list_gives_every_fund_and_no_footer(name, count):
    load("funds", name)
    assert ShareClass.objects.count() == count


def test_a_vendors_portfolio_gives_its_quarters_and_weights():
    add_fund("000001")
    load("portfolio", "000001_2025.csv")
    assert (Position.objects.count(), len(Position.objects.dates("date", "day"))) == (207, 3)
    top = Position.objects.filter(date="2025-06-30").order_by("-weight")[:10]
    assert sum(position.weight for position in top) == pytest.approx(0.2464)
