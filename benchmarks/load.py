"""How fast NAV loads: three years at once against pandas.read_csv, and one more day with one year
stored against ten. Times are of whole processes.

    python -m benchmarks.load [--classes 30000] [--only first|daily] [--postgres URL]
"""

import os
from datetime import timedelta
from statistics import median

from benchmarks import harness, market
from benchmarks.harness import Installation
from funds.series import add_months

DAYS = 10
_READ_CSV = "import sys, pandas; pandas.read_csv(sys.argv[1])"
_READ_BACK = """
import sys, time, django
django.setup()
from datetime import date
from funds.models import ShareClass
from funds.series import calendar_end
from funds.store.reading import nav_levels
calendar_end()
codes = list(ShareClass.objects.values_list("code", flat=True))
started = time.perf_counter()
nav_levels(codes, *map(date.fromisoformat, sys.argv[1:]))
print(time.perf_counter() - started)
"""


def _load_funds(site: Installation, classes: int) -> None:
    market.write_funds(site.folder / "funds.csv", classes)
    site.run("load", "funds", site.folder / "funds.csv")


def first_load(classes: int, postgres: str | None) -> None:
    with harness.installation(postgres) as site:
        _load_funds(site, classes)
        file, start = site.folder / "nav.csv", add_months(market.END, -36)
        rows = market.Prices(classes).write(file, market.trading_days(start, market.END))
        empty = site.stored_mb()
        baseline = site.python("-c", _READ_CSV, file)
        load = site.run("load", "nav", file)
        stored = site.stored_mb() - empty
        read_back = float(site.python("-c", _READ_BACK, start, market.END).output)
        harness.print_table(
            [
                *("Database", "Rows", "read_csv (s)", "load (s)", "Ratio"),
                *("Peak (MB)", "Stored (MB)", "Read back as total return (s)"),
            ],
            [
                [
                    *(site.database, f"{rows:,}", baseline.seconds, load.seconds),
                    *(load.seconds / baseline.seconds, load.peak_mb, stored, read_back),
                ]
            ],
        )


def daily_loads(classes: int, years: int, postgres: str | None) -> tuple[str, float, float]:
    """The database, the median time of a day's load, and its mean growth in kB a day."""
    with harness.installation(postgres) as site:
        _load_funds(site, classes)
        prices, file = market.Prices(classes), site.folder / "nav.csv"
        for year in range(years, 0, -1):
            ends = (add_months(market.END, -12 * back) for back in (year, year - 1))
            prices.write(file, market.trading_days(*ends))
            site.run("load", "nav", file)
        before, seconds = site.stored_mb(), []
        days = market.trading_days(market.END, market.END + timedelta(3 * DAYS))
        for number in range(DAYS):
            prices.write(file, days[number : number + 1])
            seconds.append(site.run("load", "nav", file).seconds)
        return site.database, median(seconds), 1024 * (site.stored_mb() - before) / DAYS


def main() -> None:
    arguments = harness.parser(__doc__)
    arguments.add_argument("--classes", type=int, default=30_000)
    arguments.add_argument("--only", choices=["first", "daily"])
    given = arguments.parse_args()
    postgres = given.postgres or os.environ.get("DATABASE_URL")
    if given.only != "daily":
        first_load(given.classes, postgres)
    if given.only != "first":
        (database, *one), (_, *ten) = (daily_loads(given.classes, n, postgres) for n in (1, 10))
        ratios = [long / short if short else "—" for short, long in zip(one, ten, strict=True)]
        harness.print_table(
            [database, f"A day for {given.classes:,} classes (s)", "Growth a day (kB)"],
            [["One year stored", *one], ["Ten years stored", *ten], ["Ratio", *ratios]],
        )


if __name__ == "__main__":
    main()
