"""Loads of investors and holdings, a sweep and a publication, each with a seller at work
meanwhile; then matches as fast as they go. `--beside` measures another checkout in the same run.

    python -m benchmarks.matching [--postgres URL] [--beside FOLDER] [--only PART...]
"""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import market
from benchmarks.client import Client
from benchmarks.harness import ROOT, UNLIMITED, Installation, installation, parser, print_table
from benchmarks.people import ORGANISATION, write, write_next_day, write_people
from benchmarks.selling import CODES, Figures, meanwhile, open_shop, order, per_second

PARTS = ["bulk", "publication", "rates"]
CLIENTS, BATCH, SECONDS = 8, 200, 6
# Run by the checkout that is measured: approve a grade for all, and wait for the server's sweeps.
_GRADE_ALL = """
import sys, time, django
django.setup()
from datetime import timedelta
from accounts.models import User
from audit import signoff
from core import clock
from core.actor import Actor
from core.models import Job
from funds.models import ShareClass
from investors.models import Notice
from ratings.grades.overrides import propose_override
asked = {"expires": clock.today() + timedelta(90), "actor": Actor.operating_system_user()}
approver = Actor.of(User.objects.get(username="approver"))
for share_class in ShareClass.objects.all():
    override = propose_override(share_class, int(sys.argv[1]), reason="示例", **asked)
    signoff.approve(override.proposal, actor=approver, reason="示例")
while Job.objects.filter(kind="investors.sweep", status__in=Job.OPEN).exists():
    time.sleep(0.2)
if Notice.unscoped.count() != int(sys.argv[2]):
    sys.exit(f"the sweep issued {Notice.unscoped.count()} notices")
"""


def bulk(site: Installation, size: int) -> Figures:
    """As many holdings as investors. A fifth are C1, whom the rise from R1 to R2 mismatches."""
    seller = _with_graded_funds(site)
    with site.serve() as url:
        timed = partial(meanwhile, site, Client(url, seller))
        for kind, file in write_people(site.folder, size, CODES).items():
            load = partial(site.run, "load", kind, file, "--org", ORGANISATION)
            if site.code == ROOT:  # in the first release, a preview is a load that is rolled back
                yield from timed(f"preview {kind}", partial(load, "--dry-run"))
            yield from timed(f"load {kind}", load)
        for name, dated in ("day's holdings", False), ("day's holdings, all newly dated", True):
            file = write_next_day(site.folder, size, CODES, dated=dated)
            yield from timed(
                name, partial(site.run, "load", "holdings", file, "--org", ORGANISATION)
            )
        notices = len(range(0, size, 5))
        yield from timed("sweep", partial(site.python, "-c", _GRADE_ALL, 2, notices))
    if site.code == ROOT:
        yield "verify, which passed, s", site.run("verify").seconds


def rates(site: Installation, size: int) -> Figures:
    seller = _with_graded_funds(site)
    file = write_people(site.folder, size, CODES)["investors"]
    site.run("load", "investors", file, "--org", ORGANISATION)
    for processes in (1, 2) if site.database == "PostgreSQL" else (1,):
        with site.serve("--processes", processes) as url:
            for name, rate in _rates([Client(url, seller) for _ in range(CLIENTS)], size):
                yield f"{name}, {processes} server process(es)", rate


def publication(site: Installation, folder: Path) -> Figures:
    site.run("load", "all", folder)
    site.run("adduser", "approver", "--role", "compliance", "--token")
    seller = open_shop(site)
    runs = [site.run("rate", "--method", "standard-2026", "--as-of", market.END) for _ in range(3)]
    yield "rate, the fastest of three, s", min(run.seconds for run in runs)
    with site.serve() as url:
        timed = partial(meanwhile, site, Client(url, seller))
        yield from timed(
            "rate", partial(site.run, "rate", "--method", "guosen", "--as-of", market.END)
        )
        for proposal, (run, name) in enumerate([(3, "first"), (4, "second")], 1):
            submit = partial(site.run, "submit", run, "--reason", "示例")
            approve = partial(site.run, "approve", proposal, "--reason", "示例", "--as", "approver")
            yield from timed(f"submit the {name} publication", submit)
            yield from timed(f"approve the {name} publication", approve)


def _with_graded_funds(site: Installation) -> tuple[str, str]:
    funds = (f"{code},示例基金{code},bond_pure,2015-01-05" for code in CODES)
    header = "code,name,category,inception"
    site.run("load", "funds", write(site.folder / "funds.csv", header, funds))
    site.run("adduser", "approver", "--role", "compliance", "--token")
    site.python("-c", _GRADE_ALL, 1, 0)
    return open_shop(site)


def _rates(clients: list[Client], size: int) -> Figures:
    def batch() -> object:
        return {"orders": [order(size) for _ in range(BATCH)]}

    for who, some in ("one client", clients[:1]), ("eight clients", clients):
        single = per_second(some, "/api/v1/matches/", partial(order, size), SECONDS)
        yield f"matches a second, {who}", single
    batches = per_second(clients[:1], "/api/v1/matches/batch/", batch, SECONDS)
    yield "orders a second in batches, one client", BATCH * batches


def _told(figures: Figures) -> Iterator[tuple[str, float]]:
    for name, value in figures:
        print(f"{name}: {value:.2f}", file=sys.stderr, flush=True)
        yield name, value


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument(
        "--size", type=int, default=1_000_000, help="investors; a tenth for rates"
    )
    arguments.add_argument("--classes", type=int, default=30_000, help="to rate and publish")
    arguments.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    arguments.add_argument("--beside", type=Path, metavar="FOLDER", help="another checkout")
    options = arguments.parse_args()
    found: dict[Path, dict[str, float]] = {code: {} for code in (options.beside, ROOT) if code}
    with tempfile.TemporaryDirectory() as folder:
        if "publication" in options.only:
            market.write_market(Path(folder), options.classes)
        parts = {
            "bulk": partial(bulk, size=options.size),
            "publication": partial(publication, folder=Path(folder)),
            "rates": partial(rates, size=options.size // 10),
        }
        for part in map(parts.__getitem__, options.only):
            for code, figures in found.items():
                with installation(options.postgres, code, **UNLIMITED) as site:
                    figures.update(_told(part(site)))
    print_table(
        ["PostgreSQL" if options.postgres else "SQLite", *(code.name for code in found)],
        [[name, *(side.get(name, "") for side in found.values())] for name in found[ROOT]],
    )


if __name__ == "__main__":
    main()
