"""Two Celery workers against one.

    python -m benchmarks.workers --redis URL [--classes 30000] [--postgres URL]

Each worker has one process. Give Redis a database number that nothing else uses.
"""

import statistics
import time
from collections.abc import Sequence
from contextlib import ExitStack

from benchmarks import harness, market
from benchmarks.harness import Installation
from ratings.methods import bundled

METHOD = "standard-2026"
REPEATS = 5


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


def main() -> None:
    arguments = harness.parser(__doc__)
    arguments.add_argument("--redis", metavar="URL", required=True)
    arguments.add_argument("--classes", type=int, default=30_000)
    options = arguments.parse_args()
    with harness.installation(options.postgres, REDIS_URL=options.redis) as site:
        market.write_market(site.folder / "market", options.classes)
        site.run("load", "all", site.folder / "market")
        site.activate()
        one, two = (with_workers(site, count) for count in (1, 2))
    titles = [
        "One run",
        f"{len(bundled())} runs, asked for at once",
    ]
    harness.print_table(
        [site.database, "One worker (s)", "Two workers (s)", "Times as fast"],
        [[title, a, b, a / b] for title, a, b in zip(titles, one, two, strict=True)],
    )


if __name__ == "__main__":
    main()
