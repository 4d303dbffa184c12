"""Every page and GET route, in a large firm and in one of a tenth its size.

    python -m benchmarks.pages [--classes 30000] [--postgres URL]

`benchmarks.firm` says what the firms hold. Filling them takes most of the time.
"""

import time
from collections.abc import Sequence
from contextlib import ExitStack

from benchmarks import addresses, firm, harness
from benchmarks.client import Client, credentials, in_turns
from benchmarks.harness import Installation

COUNTING = b'hx-trigger="every'


def reader_of(path: str, readers: Sequence[Sequence[Client]]) -> tuple[Sequence[Client], float]:
    """The clients of the first role that is shown this address, and its time in the small firm."""
    for clients in readers:
        status, _text, milliseconds = clients[0].call(path)
        if status == 200:
            return clients, milliseconds
    return [], 0


def seconds_until_counted(client: Client, path: str) -> float:
    started = time.perf_counter()
    while COUNTING in client.call(path)[1]:
        time.sleep(0.25)
    return time.perf_counter() - started


def compare(sites: Sequence[Installation]) -> None:
    from core.models import Job

    rows, absent = [], []
    with ExitStack() as stack:
        urls = [stack.enter_context(site.serve("--processes", 1)) for site in sites]
        pairs = list(zip(urls, sites, strict=True))
        logins = [[(url, credentials(site, role)) for url, site in pairs] for role in firm.ROLES]
        while Job.objects.filter(status__in=Job.OPEN).exists():
            time.sleep(1)
        routes = [path for _name, path in addresses.every_route()]
        for path in [*routes, *addresses.MORE, *addresses.UNINDEXED]:
            clients, first = reader_of(path, [[Client(*one) for one in role] for role in logins])
            if not clients:
                absent.append(path)
                continue
            firsts = [first, clients[1].milliseconds(path)]
            counted, _ = (seconds_until_counted(client, path) for client in reversed(clients))
            tenth, whole = in_turns(clients, path)
            rows.append([f"`{path}`", tenth, whole, whole / tenth, *firsts, counted])
    titles = ["A tenth (ms)", "Whole (ms)", "Ratio", "First visit: a tenth", "whole"]
    harness.print_table(
        [sites[0].database, *titles, "Complete after (s)"], sorted(rows, key=lambda row: -row[3])
    )
    print(f"{len(rows)} timed. These have no record here, or only redirect:", *absent)


def main() -> None:
    arguments = harness.parser(__doc__)
    arguments.add_argument("--classes", type=int, default=30_000)
    options = arguments.parse_args()
    with ExitStack() as stack:
        sites = []
        for size in options.classes // 10, options.classes:
            site = stack.enter_context(harness.installation(options.postgres, **harness.UNLIMITED))
            firm.fill(site, size)
            sites.append(site)
        sites[-1].activate()
        compare(sites)


if __name__ == "__main__":
    main()
