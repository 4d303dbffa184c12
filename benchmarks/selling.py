"""A seller who keeps matching against a real server, alone or with others."""

import random
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from benchmarks.client import Client, credentials
from benchmarks.harness import ROOT, Installation, Measured, today
from benchmarks.people import ORGANISATION, write

CODES = [f"{number:06}" for number in range(1, 21)]
REGULARS = 1000  # investors who are there before any bulk work
PAUSE = 0.1  # between the matches of a seller who watches bulk work
Figures = Iterator[tuple[str, float]]


def order(investors: int, prefix: str = "A") -> dict[str, str]:
    return {
        "investor": f"{prefix}{random.randrange(investors):07}",
        "code": random.choice(CODES),
        "initiative": random.choice(["investor", "recommendation"]),
    }


def open_shop(site: Installation) -> tuple[str, str]:
    """Add the seller and the regulars, and return the seller's credentials."""
    site.run("adduser", "seller", "--role", "distributor", "--org", ORGANISATION, "--token")
    lines = (f"R{n:07},示例{n},person,1980-05-01,C5,{today()}" for n in range(REGULARS))
    header = "ref,name,kind,birth_date,risk_class,assessed_on"
    file = write(site.folder / "regulars.csv", header, lines)
    site.run("load", "investors", file, "--org", ORGANISATION)
    return credentials(site, "seller")


def meanwhile(
    site: Installation, seller: Client, name: str, work: Callable[[], Measured]
) -> Figures:
    """The work's time and memory, and the slowest match while it went on."""
    with _watching(seller) as calls:
        done = work()
    if site.code == ROOT and (failed := [status for status, _ms in calls if status != 201]):
        raise RuntimeError(f"during {name}, matches were answered with {failed}")
    yield f"{name}, s", done.seconds
    yield f"{name}: peak MB", done.peak_mb
    yield f"{name}: slowest match, s", max(ms for _status, ms in calls) / 1000


def per_second(
    clients: Sequence[Client], path: str, body: Callable[[], object], seconds: float
) -> float:
    """Calls that these clients complete together. An error ends the benchmark."""

    def calls(client: Client, until: float) -> int:
        count = 0
        while time.perf_counter() < until:
            client.milliseconds(path, body())
            count += 1
        return count

    def together(seconds: float) -> float:
        started = time.perf_counter()
        done = sum(pool.map(lambda client: calls(client, started + seconds), clients))
        return done / (time.perf_counter() - started)

    with ThreadPoolExecutor(len(clients)) as pool:
        together(1)  # to warm up
        return together(seconds)


@contextmanager
def _watching(seller: Client) -> Iterator[list[tuple[int, float]]]:
    calls: list[tuple[int, float]] = []
    over = threading.Event()

    def sell() -> None:
        while not (calls and over.wait(PAUSE)):
            status, _text, ms = seller.call("/api/v1/matches/", order(REGULARS, "R"))
            calls.append((status, ms))

    seller.connection.close()  # the server may have closed it while it lay idle
    with ThreadPoolExecutor(1) as pool:
        selling = pool.submit(sell)
        try:
            yield calls
        finally:
            over.set()
        selling.result()
