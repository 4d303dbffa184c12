"""Matches against a real server, and the sweep, at a size and at a tenth."""

import random
import statistics
import time
from argparse import SUPPRESS
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import timedelta

import django

from benchmarks.client import Client, credentials
from benchmarks.harness import UNLIMITED, Installation, installation, parser, print_table, today
from benchmarks.people import ORGANISATION, write, write_people

CODES = [f"{number:06}" for number in range(1, 21)]
CLIENTS = 8
MODULE = "benchmarks.matching"  # steps that need Django run in processes of their own


def match(client: Client, investors: int, key: str = "") -> float:
    order = {
        "investor": f"A{random.randrange(investors):07}",
        "code": random.choice(CODES),
        "initiative": random.choice(["investor", "recommendation"]),
    }
    return client.milliseconds("/api/v1/matches/", order, key)


def fill(site: Installation, size: int) -> Iterator[tuple[str, float]]:
    """As many holdings as investors. A fifth are C1, whom the rise from R1 to R2 mismatches."""
    site.run("adduser", "seller", "--role", "distributor", "--org", ORGANISATION, "--token")
    funds = (f"{code},示例基金{code},bond_pure,2015-01-05" for code in CODES)
    site.run(
        "load", "funds", write(site.folder / "funds.csv", "code,name,category,inception", funds)
    )
    site.python("-m", MODULE, "--grade", 1)
    for kind, file in write_people(site.folder, size, CODES).items():
        yield f"load {kind}, s", site.run("load", kind, file, "--org", ORGANISATION).seconds
    swept = site.python("-m", MODULE, "--grade", 2)
    seconds, notices = swept.output.split()
    if int(notices) != len(range(0, size, 5)):
        raise RuntimeError(f"the sweep issued {notices} notices")
    yield "sweep that notifies a fifth of the holders, s", float(seconds)
    yield "its peak memory, MB", swept.peak_mb


def measure(postgres: str | None, sizes: Sequence[int], calls: int) -> list[dict[str, float]]:
    with ExitStack() as stack:
        sites = [stack.enter_context(installation(postgres, **UNLIMITED)) for _ in sizes]
        figures = [dict(fill(site, size)) for site, size in zip(sites, sizes, strict=True)]
        for site, size, found in zip(sites, sizes, figures, strict=True):
            seller, url = credentials(site, "seller"), stack.enter_context(site.serve())
            found.update(one_client(Client(url, seller), size, calls))
            found.update(many_clients([Client(url, seller) for _ in range(CLIENTS)], size, calls))
        for site, found in zip(sites, figures, strict=True):
            verified = site.run("verify")
            found["verify, which passed, s"] = verified.seconds
            found["its peak memory in verify, MB"] = verified.peak_mb
        return figures


def one_client(client: Client, size: int, calls: int) -> Iterator[tuple[str, float]]:
    """The calls take turns, so that each meets the same machine. The first tenth warm it up."""
    rounds = [
        (client.milliseconds("/api/v1/me/"), match(client, size), match(client, size, f"order-{n}"))
        for n in range(calls)
    ]
    trivial, plain, keyed = map(statistics.median, zip(*rounds[calls // 10 :], strict=True))
    yield "trivial call (`me/`), median ms", trivial
    yield "match, median ms", plain
    yield "match ÷ trivial call", plain / trivial
    yield "match with an Idempotency-Key ÷ trivial call", keyed / trivial


def many_clients(clients: list[Client], size: int, calls: int) -> Iterator[tuple[str, float]]:
    started = time.perf_counter()
    with ThreadPoolExecutor(len(clients)) as pool:
        each = pool.map(lambda client: [match(client, size) for _ in range(calls // 2)], clients)
        times = [one for client in each for one in client]
    yield "eight clients, no error: matches a second", len(times) / (time.perf_counter() - started)
    yield "eight clients, p99 ms", statistics.quantiles(times, n=100)[-1]


def grade_all(grade: int) -> None:
    """In a process of its own: approve the grades, then run the sweeps that they ask for."""
    from accounts.models import User
    from audit import signoff
    from core import jobs
    from core.actor import Actor
    from funds.models import ShareClass
    from investors.models import Notice
    from ratings.grades.overrides import propose_override

    approver = Actor.of(User.objects.get_or_create(username="approver", role="compliance")[0])
    started, until = time.perf_counter(), today() + timedelta(days=90)
    for share_class in ShareClass.objects.all():
        override = propose_override(
            share_class, grade, expires=until, actor=Actor.operating_system_user(), reason="示例"
        )
        signoff.approve(override.proposal, actor=approver, reason="示例")
    jobs.run_pending()
    print(time.perf_counter() - started, Notice.unscoped.count())


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--size", type=int, default=1_000_000, help="investors, and holdings")
    arguments.add_argument("--calls", type=int, default=1000, help="matches by the one client")
    arguments.add_argument("--grade", type=int, help=SUPPRESS)
    options = arguments.parse_args()
    if options.grade:
        django.setup()
        return grade_all(options.grade)
    sizes = (options.size // 10, options.size)
    tenth, whole = measure(options.postgres, sizes, options.calls)
    return print_table(
        ["PostgreSQL" if options.postgres else "SQLite", *(f"{n:,}" for n in sizes), "Ratio"],
        [[name, tenth[name], whole[name], whole[name] / tenth[name]] for name in whole],
    )


if __name__ == "__main__":
    main()
