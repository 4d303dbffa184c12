"""How fast NAV loads: three years at once against pandas.read_csv, and one more day with one year
stored against ten. Times are of whole processes.

    python -m benchmarks.load [--classes 30000] [--only first|daily] [--postgres URL]
"""

import os
from datetime import timedelta

import numpy as np

from benchmarks import harness, market
from benchmarks.harness import Installation
from funds.series import add_months

TRIES = 5
DAYS = 10
WARM_UP = 3  # days in which PostgreSQL makes the room that later days use again
_READ_CSV = "import sys, pandas; pandas.read_csv(sys.argv[1])"


def _load_funds(site: Installation, classes: int) -> None:
    market.write_funds(site.folder / "funds.csv", classes)
    site.run("load", "funds", site.folder / "funds.csv")


def first_load(classes: int, postgres: str | None) -> list[float]:
    with harness.installation(postgres) as site:
        _load_funds(site, classes)
        file, start = site.folder / "nav.csv", add_months(market.END, -36)
        rows = market.Prices(classes).write(file, market.trading_days(start, market.END))
        os.sync()
        empty = site.stored_mb()
        baseline = site.python("-c", _READ_CSV, file)
        load = site.run("load", "nav", file)
        times = [baseline.seconds, load.seconds, load.seconds / baseline.seconds]
        return [rows / 1e6, *times, load.peak_mb, site.stored_mb() - empty]


def first_loads(classes: int, postgres: str | None) -> None:
    titles = ["Million rows", "read_csv (s)", "load (s)", "Ratio", "Peak (MB)", "Stored (MB)"]
    tries = [first_load(classes, postgres) for _ in range(TRIES)]
    summaries = {"Lowest": np.min, "Median": np.median, "Highest": np.max}
    harness.print_table(
        ["PostgreSQL" if postgres else "SQLite", *titles],
        [[name, *summary(tries, axis=0)] for name, summary in summaries.items()],
    )


def _fill(site: Installation, classes: int, years: int) -> market.Prices:
    _load_funds(site, classes)
    prices, file = market.Prices(classes), site.folder / "nav.csv"
    for year in range(years, 0, -1):
        after, until = (add_months(market.END, -12 * back) for back in (year, year - 1))
        prices.write(file, market.trading_days(after, until))
        site.run("load", "nav", file)
    return prices


def daily_loads(classes: int, postgres: str | None) -> None:
    """The two installations take turns, so that whatever else runs slows both alike."""
    days = market.trading_days(market.END, market.END + timedelta(60))[: WARM_UP + DAYS]
    with harness.installation(postgres) as short, harness.installation(postgres) as long:
        sites = [(short, _fill(short, classes, 1)), (long, _fill(long, classes, 10))]
        seconds, sizes = np.zeros((2, len(sites), len(days)))
        for day in range(len(days)):
            for number, (site, prices) in enumerate(sites):
                prices.write(site.folder / "nav.csv", days[day : day + 1])
                seconds[number, day] = site.run("load", "nav", site.folder / "nav.csv").seconds
                sizes[number, day] = site.stored_mb()
    times = np.median(seconds[:, WARM_UP:], axis=1)
    growth = 1024 * (sizes[:, -1] - sizes[:, WARM_UP - 1]) / DAYS
    harness.print_table(
        [short.database, f"A day for {classes:,} classes (s)", "Growth a day (kB)"],
        [
            ["One year stored", times[0], growth[0]],
            ["Ten years stored", times[1], growth[1]],
            ["Ratio", times[1] / times[0], growth[1] / growth[0] if growth[0] else "—"],
        ],
    )


def main() -> None:
    arguments = harness.parser(__doc__)
    arguments.add_argument("--classes", type=int, default=30_000)
    arguments.add_argument("--only", choices=["first", "daily"])
    given = arguments.parse_args()
    postgres = given.postgres or os.environ.get("DATABASE_URL")
    if given.only != "daily":
        first_loads(given.classes, postgres)
    if given.only != "first":
        daily_loads(given.classes, postgres)


if __name__ == "__main__":
    main()
