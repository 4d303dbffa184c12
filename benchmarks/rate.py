"""`rate` by each method, against what an analyst would write with pandas and empyrical.

    python -m benchmarks.rate [--classes 3000 30000] [--method ID ...] [--postgres URL]

Both are whole processes. `rate` also stores every result and prints its CSV.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pandas as pd

from benchmarks.harness import installation, parser, print_table
from benchmarks.market import END, write_market
from ratings.methods import bundled

Row = tuple[object, ...]


def write_baseline_database(market: Path, path: Path) -> None:
    """A row a day, in the order that the baseline reads them."""
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode=OFF")
        for name in ("nav", "index"):
            for rows in pd.read_csv(market / f"{name}.csv", dtype={"code": str}, chunksize=500_000):
                rows.to_sql(name, database, if_exists="append", index=False)


def measure_size(
    classes: int, methods: list[str], repeats: int, postgres: str | None
) -> Iterator[Row]:
    with installation(postgres) as site:
        market, table = site.folder / "market", site.folder / "baseline.sqlite3"
        write_market(market, classes)
        site.run("load", "all", market)
        write_baseline_database(market, table)

        def fastest(*arguments: object) -> tuple[float, float, float]:
            runs = [site.python(*arguments) for _ in range(repeats)]
            if any(run.output.count("\n") != classes + 1 for run in runs):
                raise RuntimeError(f"{arguments} did not print a row for each class")
            best = min(runs, key=lambda run: run.seconds)
            return best.seconds, best.cpu_seconds, best.peak_mb

        baseline = fastest("-m", "benchmarks.rate_baseline", table)
        yield (classes, "baseline", "SQLite", *baseline, 1.0)
        for method in methods:
            ours = fastest("manage.py", "rate", "--method", method, "--as-of", END)
            yield (classes, method, site.database, *ours, baseline[0] / ours[0])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--classes", type=int, nargs="+", default=[3000, 30_000])
    arguments.add_argument("--method", nargs="+", default=list(bundled()))
    arguments.add_argument("--repeats", type=int, default=1, help="report the fastest of so many")
    options = arguments.parse_args()
    rows = [
        row
        for classes in options.classes
        for row in measure_size(classes, options.method, options.repeats, options.postgres)
    ]
    headers = ["Classes", "Work", "Database", "Seconds", "CPU seconds", "Peak MB", "Times as fast"]
    print_table(headers, rows)


if __name__ == "__main__":
    main()
