"""Funds and NAV for tests, made through the same services as a user's."""

import csv
import io
import tempfile
from datetime import date
from pathlib import Path

import numpy as np

from core.actor import Actor
from core.spreadsheets import write_csv
from funds.loading import service
from funds.loading.base import Options
from funds.models import ShareClass
from funds.series import is_trading_day
from tests.needs import shared_data

AS_OF = {
    "fullgoal-2012": date(2012, 10, 9),
    "market-2018": date(2018, 8, 23),
    "market-2026": date(2026, 2, 12),
    "invented": date(2025, 9, 30),
}


def operator():
    return Actor.operating_system_user()


def as_csv(rows):
    """From dicts, or from text whose lines may be indented."""
    if isinstance(rows, str):
        return "".join(f"{line.strip()}\n" for line in rows.strip().splitlines())
    header = list({name: None for row in rows for name in row})
    text = io.StringIO()
    write_csv(text, header, ([row.get(name) for name in header] for row in rows))
    return text.getvalue()


def load_files(*files, actor=None, **options):
    """One load of several (kind, rows) pairs."""
    with tempfile.TemporaryDirectory() as folder:
        sources = []
        for number, (kind, rows) in enumerate(files):
            path = Path(folder, f"{kind}{'-' * number}.csv")
            path.write_text(as_csv(rows), encoding="utf-8")
            sources.append(service.Source(kind, path))
        return service.load(sources, actor=actor or operator(), options=Options(**options))


def load_rows(kind, rows, actor=None, **options):
    return load_files((kind, rows), actor=actor, **options)


def load_market(name):
    return service.load(service.sources_in(shared_data() / name), actor=operator())


def exported_text(kind, **options):
    sheet = service.export(kind, actor=operator(), options=Options(**options))
    text = io.StringIO()
    write_csv(text, sheet.header, sheet.rows)
    return text.getvalue()


def exported(kind, **options):
    """As dicts of the cells that are not blank."""
    rows = csv.DictReader(io.StringIO(exported_text(kind, **options)))
    return [{name: cell for name, cell in row.items() if cell} for row in rows]


def add_fund(code="000001", name=None, **columns):
    """A share class; unless told otherwise, the main class of a seasoned pure bond fund."""
    usual = {"company": "示例基金公司", "category": "bond_pure", "inception": date(2015, 1, 5)}
    row = {"code": code, "name": name or f"示例基金{code}"}
    load_rows("funds", [row | (usual if columns.get("fund", code) == code else {}) | columns])
    return ShareClass.objects.select_related("fund").get(code=code)


def trading_days(count, end=date(2025, 9, 30)):
    """The last `count` of them, up to `end`."""
    days = np.datetime64(end) - np.arange(2 * count + 30)[::-1]
    return days[is_trading_day(days)][-count:].tolist()


def nav_rows(code, values=None, *, end=date(2025, 9, 30), days=300, sigma=0.002):
    """`values` on the trading days up to `end`, or else a random walk that the code decides."""
    if values is None:
        steps = np.random.default_rng(list(code.encode())).normal(0.0001, sigma, days)
        values = np.cumprod(1 + steps).round(4).tolist()
    dates = trading_days(len(values), end)
    return [{"code": code, "date": d, "nav": v} for d, v in zip(dates, values, strict=True)]


def add_nav(code, values=None, **shape):
    return load_rows("nav", nav_rows(code, values, **shape))
