"""An invented market of any size, as files that `load all` takes. The same arguments give the
same files.

    python -m benchmarks.market FOLDER --classes 30000 --years 3
"""

from argparse import ArgumentParser
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from funds.series import add_months, is_trading_day

END = date(2025, 11, 14)  # the middle of a quarter, so a day's load rewrites an average block
COMPANIES = 150
_AT_ONCE = 1000  # classes

# Category, share of the market, stock range, and daily σ.
_MIX = [
    ("equity", 6, 0.8, 0.95, 0.013),
    ("equity_index", 16, 0.9, 1.0, 0.014),
    ("hybrid_equity", 20, 0.6, 0.95, 0.012),
    ("hybrid_flexible", 12, 0.0, 0.95, 0.009),
    ("hybrid_bond", 7, 0.0, 0.4, 0.003),
    ("bond_secondary", 8, 0.0, 0.2, 0.002),
    ("bond_pure", 22, 0.0, 0.0, 0.0005),
    ("bond_short", 5, 0.0, 0.0, 0.0002),
    ("fof_hybrid", 4, 0.0, 0.95, 0.005),
]
_COLUMNS = ["category", "share", "stock_min", "stock_max", "sigma"]


def trading_days(after: date, until: date) -> np.ndarray:
    days = np.arange(np.datetime64(after) + 1, np.datetime64(until) + 1)
    return days[is_trading_day(days)]


def funds(classes: int) -> pd.DataFrame:
    """Each class is a fund of its own, which is the most work. `sigma` is no column of a file."""
    random = np.random.default_rng(1)
    mix = pd.DataFrame(_MIX, columns=_COLUMNS)
    frame = mix.sample(classes, replace=True, weights="share", random_state=random)
    numbers = range(1, classes + 1)
    return (
        frame.drop(columns="share")
        .reset_index(drop=True)
        .assign(
            code=[f"{number:06}" for number in numbers],
            name=[f"示例基金{number}号" for number in numbers],
            company=[f"示例基金公司{number % COMPANIES}" for number in numbers],
            inception=np.datetime64("2010-01-04") + random.integers(0, 1800, classes),
            scope_complexity=random.integers(1, 6, classes),
            valuation_complexity=random.choice([1, 3, 5], classes),
        )
    )


def write_funds(path: Path, classes: int) -> None:
    funds(classes).drop(columns="sigma").to_csv(path, index=False)


class Prices:
    """Random walks that carry on from one file to the next."""

    def __init__(self, classes: int) -> None:
        listed = funds(classes)
        self.codes = pa.array(listed["code"].tolist())
        self.sigma = listed["sigma"].to_numpy()
        self.level = np.ones(classes)
        self.random = np.random.default_rng(2)

    def write(self, path: Path, days: np.ndarray) -> int:
        """Write `code,date,nav` for every class on these days, and return the number of rows."""
        market = _market_moves(days)
        schema = pa.schema({"code": pa.string(), "date": pa.date32(), "nav": pa.float64()})
        options = csv.WriteOptions(include_header=False, quoting_style="none")
        with path.open("wb") as file:
            file.write(b"code,date,nav\n")
            with csv.CSVWriter(file, schema, write_options=options) as writer:
                for start in range(0, len(self.level), _AT_ONCE):
                    part = np.arange(start, min(start + _AT_ONCE, len(self.level)))
                    own = self.random.standard_normal((len(part), len(days)))
                    moves = 0.0002 + self.sigma[part, None] * (0.8 * market + 0.6 * own)
                    nav = self.level[part, None] * np.cumprod(1 + moves, axis=1)
                    self.level[part] = nav[:, -1]
                    codes = self.codes.take(np.repeat(part, len(days)))
                    columns = [codes, np.tile(days, len(part)), nav.round(4).ravel()]
                    writer.write_table(pa.table(columns, schema=schema))
        return len(self.level) * len(days)


def write_market(folder: Path, classes: int = 30_000, years: int = 3, end: date = END) -> None:
    """Funds, indices, daily NAV, a year of reports, and some violations, to rate as of `end`."""
    folder.mkdir(parents=True, exist_ok=True)
    days = trading_days(add_months(end, -12 * years - 1), end)
    write_funds(folder / "funds.csv", classes)
    Prices(classes).write(folder / "nav.csv", days)
    closes = {"000300": 0.012, "000012": 0.0004}
    pd.concat(
        pd.DataFrame(
            {
                "code": code,
                "date": days,
                "close": 1000 * np.cumprod(1 + sigma * _market_moves(days)),
            }
        )
        for code, sigma in closes.items()
    ).round({"close": 3}).to_csv(folder / "index.csv", index=False)

    listed, random = funds(classes), np.random.default_rng(3)
    pd.concat(
        pd.DataFrame(
            {
                "fund": listed["code"],
                "date": period.date(),
                "net_assets": random.lognormal(20, 1.5, classes).round(),
                "stock_position": random.uniform(listed["stock_min"], listed["stock_max"]).round(4),
                "top10_share": random.uniform(0.2, 0.8, classes).round(4),
                "institutional_share": random.uniform(0, 1, classes).round(4),
                "liquid_assets": random.uniform(0.05, 0.5, classes).round(4),
                "leverage": random.uniform(1, 1.4, classes).round(4),
            }
        )
        for period in pd.date_range(end=end, periods=4, freq="QE")
    ).to_csv(folder / "reports.csv", index=False)
    violators = listed["code"][::50]
    pd.DataFrame(
        {"fund": violators, "date": random.choice(days, len(violators)), "kind": "limit_breach"}
    ).to_csv(folder / "violations.csv", index=False)


def _market_moves(days: np.ndarray) -> np.ndarray:
    """Standard normal, and the same for a day in whichever file it falls."""
    return np.random.default_rng(4).standard_normal(40_000)[days.astype(int)]


if __name__ == "__main__":
    arguments = ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path)
    arguments.add_argument("--classes", type=int, default=30_000)
    arguments.add_argument("--years", type=int, default=3)
    write_market(**vars(arguments.parse_args()))
