"""How long it takes to submit and to publish a run of the whole market. Times are of whole
processes, and the second publication replaces the first.

    python -m benchmarks.publish [--classes 30000] [--postgres URL]
"""

from benchmarks import harness, market


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--classes", type=int, default=30_000)
    asked = parser.parse_args()
    with harness.installation(asked.postgres) as site:
        market.write_funds(site.folder / "funds.csv", asked.classes)
        site.run("load", "funds", site.folder / "funds.csv")
        site.run("adduser", "approver", "--role", "compliance", "--token")
        rows = []
        for number, method in enumerate(["guosen", "standard-2026"], 1):
            site.run("rate", "--method", method, "--as-of", market.END)
            submit = site.run("submit", number, "--reason", "benchmark")
            approve = site.run("approve", number, "--reason", "benchmark", "--as", "approver")
            seconds = submit.cpu_seconds, approve.cpu_seconds, approve.seconds
            rows.append([site.database, number, *seconds, approve.peak_mb])
        titles = ["submit (CPU s)", "approve (CPU s)", "approve (s)", "Peak (MB)"]
        harness.print_table(["Database", "Publication", *titles], rows)


if __name__ == "__main__":
    main()
