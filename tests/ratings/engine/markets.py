"""Snapshots for tests: read from a market's plain CSV files, or written out in a few lines."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from funds.series import Levels, NavRows, add_months, is_trading_day, market_levels
from ratings.engine import Snapshot, load_method, rate
from ratings.methods import bundled
from tests.needs import shared_data

MARKETS = {
    "fullgoal-2012": date(2012, 10, 9),
    "market-2018": date(2018, 8, 23),
    "market-2026": date(2026, 2, 12),
    "invented": date(2025, 9, 30),
}
PUBLISHED = ["fullgoal-2012", "fullgoal-2022", "guosen", "haitong-2013", "harvest"]
AS_OF = date(2025, 9, 30)


@cache
def method(name):
    return load_method(bundled()[name])


def read(market, kind):
    for path in (shared_data() / market).glob(f"{kind}.csv*"):
        return pd.read_csv(path, dtype=dict.fromkeys(["code", "fund", "underlying"], str))
    return None


def levels(nav):
    nav = nav.sort_values(["code", "date"])
    sizes = nav.groupby("code").size()
    columns = {name: nav[name].to_numpy(float) for name in nav.columns.drop(["code", "date"])}
    rows = NavRows(pd.to_datetime(nav["date"]).to_numpy(), **columns)
    return market_levels(list(sizes.index), np.append(0, sizes.cumsum()), rows)


@cache
def market(name):
    index = read(name, "index")
    closes = [] if index is None else index.groupby("code")
    return Snapshot(
        classes=read(name, "funds"),
        nav=levels(read(name, "nav")),
        indices=Levels.of({code: (rows["date"], rows["close"]) for code, rows in closes}),
        reports=read(name, "reports"),
        violations=read(name, "violations"),
        grades=read(name, "grades"),
    )


def ago(months, as_of=AS_OF):
    return add_months(as_of, -months)


def trading_days(start="2022-01-01", end=AS_OF):
    days = np.arange(np.datetime64(start), np.datetime64(end) + 1)
    return days[is_trading_day(days)]


def zigzag(size, start="2022-01-01", end=AS_OF):
    """A series that gains `size` one day and gives it back the next."""
    days = trading_days(start, end)
    return days, 1 + size * (np.arange(len(days)) % 2)


def fund(code="A", category="equity", months=40, **terms):
    return {
        "code": code,
        "name": f"示例{code}",
        "category": category,
        "inception": ago(months),
    } | terms


def snapshot(funds, nav=None, indices=None, **frames):
    return Snapshot(
        classes=pd.DataFrame(funds),
        nav=Levels.of(nav or {}),
        indices=Levels.of(indices or {}),
        **{kind: pd.DataFrame(rows) for kind, rows in frames.items()},
    )


def rated(name, funds, as_of=AS_OF, **data):
    """Records by code, from a bundled method's id or a method's text."""
    chosen = load_method(name) if "\n" in name else method(name)
    return {record["code"]: record for record in rate(chosen, snapshot(funds, **data), as_of)}
