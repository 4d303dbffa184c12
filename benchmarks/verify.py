"""`verify` at two sizes of ledger. Each event seals one record."""

from benchmarks.harness import installation, parser, print_table

BATCH = 2000


def grow(start: int, stop: int) -> None:
    from audit import actions, ledger
    from audit.models import Proposal
    from core.actor import Actor

    for first in range(start, stop, BATCH):
        with ledger.writing():
            numbers = range(first, min(first + BATCH, stop))
            rows = Proposal.objects.bulk_create(Proposal(label=f"示例 {n}") for n in numbers)
            entries = (
                ledger.Entry(
                    actions.ENDORSED,
                    row,
                    after={"amount": row.pk},
                    funds=[f"{row.pk % 300:06}"],
                    investors=[row.pk],
                    organisation=1,
                    seals=[row],
                )
                for row in rows
            )
            ledger.record_many(entries, actor=Actor.scheduler())


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--events", type=int, default=1_000_000)
    options = arguments.parse_args()
    rows, stored = [], 0
    with installation(options.postgres, SUITABILITY_LOG_LEVEL="WARNING") as site:
        site.run("adduser", "auditor", "--role", "auditor", "--org", "示例销售", "--token")
        site.activate()
        for size in options.events // 10, options.events:
            grow(stored, size)
            stored = size
            run = site.run("verify")
            figures = [f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", f"{run.peak_mb:.0f}"]
            rows.append([site.database, f"{size:,}", *figures])
    print_table(["Database", "Events", "verify (s)", "CPU (s)", "Peak (MB)"], rows)


if __name__ == "__main__":
    main()
