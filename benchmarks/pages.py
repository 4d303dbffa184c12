"""Staff's pages and list routes on a whole market and on a tenth of it.

    python -m benchmarks.pages [--classes 30000] [--postgres URL]

Every method has been run; one run is published and another waits for sign-off. The investors' pages
are timed by `benchmarks.matching`, and the ledger's by `benchmarks.verify`.
"""

from argparse import SUPPRESS
from contextlib import ExitStack

import django

from benchmarks import harness, market
from benchmarks.client import Client, credentials, in_turns
from benchmarks.harness import Installation, today
from ratings.methods import bundled

OFFICIAL = "standard-2026"
PAGES = [
    *("/", "/funds/", "/funds/?q=000077", "/funds/?q=示例基金77号", "/funds/?category=bond_pure"),
    *("/funds/?computed=4", "/funds/000077/", "/missing-inputs/", "/runs/", "/runs/1/"),
    *("/runs/1/?grade=4", "/runs/1/results/000077/", "/methods/", f"/methods/{OFFICIAL}/"),
    *(f"/methods/{OFFICIAL}/1/check/", "/disclosure/", "/lab/", "/lab/what-if/1/"),
    *("/lab/comparison/", "/lab/nearest/", "/grades/", "/grades/?q=000077", "/grades/?grade=4"),
    *("/grades/?known_at=2100-01-01", "/grades/changes/", "/grades/of/000077/"),
    *("/grades/overrides/", "/grades/reviews/", "/approvals/", "/approvals/1/", "/approvals/2/"),
    *("/loads/", "/loads/1/", "/quality/", "/quality/categories/", "/quality/groupings/"),
    *("/quality/corrections/", "/ledger/", "/ledger/?fund=000077", "/admin/funds/fund/"),
    *("/admin/funds/shareclass/", "/admin/funds/report/", "/admin/ratings/graderecord/"),
    *("/api/v1/funds/", "/api/v1/runs/", "/api/v1/runs/1/results/", "/api/v1/grades/"),
    *("/api/v1/grades/000077/", "/api/v1/grade-changes/", "/api/v1/approvals/"),
    *("/api/v1/reviews/", "/api/v1/ledger/"),
]


def fill(site: Installation, classes: int) -> None:
    market.write_market(site.folder / "market", classes, 1, today())
    site.run("load", "all", site.folder / "market")
    site.run("adduser", "approver", "--role", "compliance", "--token")
    site.python("-m", "benchmarks.pages", "--work")


def work() -> None:
    """In a process of its own."""
    from accounts.models import User
    from audit import signoff
    from core import jobs
    from core.actor import Actor
    from ratings.catalogue.versions import active_version
    from ratings.grades import publishing
    from ratings.lab.trials import request_what_if
    from ratings.runs.services import run_now

    analyst, approver = Actor.operating_system_user(), Actor.of(User.objects.get())
    methods = sorted(bundled(), key=lambda method: method != OFFICIAL)
    published, waiting, *_ = (run_now(method, today(), actor=analyst) for method in methods)
    proposal = publishing.submit(published, actor=analyst, reason="示例")
    signoff.approve(proposal, actor=approver, reason="示例")
    publishing.submit(waiting, actor=analyst, reason="示例")
    request_what_if(active_version("guosen"), published.version, today(), actor=analyst)
    jobs.run_pending()


def main() -> None:
    arguments = harness.parser(__doc__)
    arguments.add_argument("--classes", type=int, default=30_000)
    arguments.add_argument("--work", action="store_true", help=SUPPRESS)
    options = arguments.parse_args()
    if options.work:
        django.setup()
        return work()
    sizes, clients, rows = (options.classes // 10, options.classes), [], []
    with ExitStack() as stack:
        for size in sizes:
            site = stack.enter_context(harness.installation(options.postgres, **harness.UNLIMITED))
            fill(site, size)
            url = stack.enter_context(site.serve("--processes", 1))
            clients.append(Client(url, credentials(site, "approver")))
        for path in PAGES:
            first, (tenth, whole) = in_turns(clients, path)
            rows.append([f"`{path}`", tenth, whole, whole / tenth, first[-1]])
    titles = [f"{size:,} classes (ms)" for size in sizes]
    return harness.print_table([site.database, *titles, "Ratio", "First visit (ms)"], rows)


if __name__ == "__main__":
    main()
