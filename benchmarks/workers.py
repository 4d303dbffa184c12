"""Two Celery workers against one, and the most that splitting one run between two could save.

    python -m benchmarks.workers --redis URL [--classes 30000] [--postgres URL]

Each worker has one process. Give Redis a database number that nothing else uses.
"""

import statistics
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from multiprocessing import get_context
from unittest.mock import patch

from benchmarks import harness, market
from benchmarks.harness import Installation
from ratings.methods import bundled

METHOD = "standard-2026"
REPEATS = 3


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def run_in_background(methods: Sequence[str]) -> float:
    """Seconds from asking until all are stored. What follows from them is then let finish."""
    from core.actor import Actor
    from core.models import Job
    from ratings.models import Run
    from ratings.runs.services import request_run

    started = time.perf_counter()
    for method in methods:
        request_run(method, market.END, actor=Actor.operating_system_user())
    while Run.objects.filter(status__in=Run.OPEN).exists():
        time.sleep(0.1)
    taken = time.perf_counter() - started
    if Run.objects.exclude(status=Run.Status.DONE).exists():
        raise RuntimeError("a run failed")
    while Job.objects.filter(status__in=Job.OPEN).exists():
        time.sleep(0.1)
    return taken


def with_workers(site: Installation, count: int) -> list[float]:
    with ExitStack() as stack:
        for _ in range(count):
            stack.enter_context(site.background("worker", "--processes", 1))
        run_in_background([METHOD] * count)  # waits for them to start
        one = statistics.median(run_in_background([METHOD]) for _ in range(REPEATS))
        return [one, run_in_background(list(bundled()))]


def measure_part(parts: int, part: int) -> object:
    """Read and measure some of the classes. Grading and storing need them all, and cannot split."""
    from funds import frames
    from ratings.catalogue.versions import active_version
    from ratings.engine.rating import measure
    from ratings.runs import snapshot

    method, classes = active_version(METHOD).method, frames.classes(market.END)
    own = classes[classes.index * parts // len(classes) == part].reset_index(drop=True)
    with patch.object(frames, "classes", return_value=own):
        return measure(method, snapshot.build(method, market.END), market.END)


def split_in(parts: int) -> float:
    from django.db import connection

    connection.close()
    with get_context("fork").Pool(parts) as pool:
        work = partial(pool.map, partial(measure_part, parts), range(parts), chunksize=1)
        work()  # imports what it needs
        return statistics.median(seconds(work) for _ in range(REPEATS))


def main() -> None:
    arguments = harness.parser(__doc__)
    arguments.add_argument("--redis", metavar="URL", required=True)
    arguments.add_argument("--classes", type=int, default=30_000)
    options = arguments.parse_args()
    with harness.installation(options.postgres, REDIS_URL=options.redis) as site:
        market.write_market(site.folder / "market", options.classes)
        site.run("load", "all", site.folder / "market")
        site.activate()
        one, two = ([*with_workers(site, count), split_in(count)] for count in (1, 2))
    titles = [
        "One run",
        f"{len(bundled())} runs, asked for at once",
        "Reading and measuring, split",
    ]
    harness.print_table(
        [site.database, "One worker (s)", "Two workers (s)", "Times as fast"],
        [[title, a, b, a / b] for title, a, b in zip(titles, one, two, strict=True)],
    )


if __name__ == "__main__":
    main()
