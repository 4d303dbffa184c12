"""`verify` at two sizes of ledger, in which each event seals a record: a proposal, which is small,
or a match, which is large and is also compared with its moment. With the matches come a tenth as
many investors and holdings. `--beside` measures another checkout in the same run.

    python -m benchmarks.verify [--postgres URL] [--beside FOLDER] [--events 1000000] [--of matches]
"""

from pathlib import Path

from benchmarks.harness import ROOT, Installation, installation, parser, print_table
from benchmarks.people import ORGANISATION, write, write_people
from benchmarks.selling import CODES

# Run by the checkout that is measured, with the number of events to add and that of investors.
_START = """
import random, sys, django
django.setup()
from datetime import timedelta
from accounts.models import User
from audit import actions, ledger, signoff
from audit.models import Proposal
from core import clock
from core.actor import Actor
from funds.bulk import batched
from funds.models import ShareClass
from investors.services.matching import Order, match_many
from ratings.grades.overrides import propose_override
events, investors = map(int, sys.argv[1:])
"""
_GRADE = """
asked = {"expires": clock.today() + timedelta(90), "actor": Actor.operating_system_user()}
approver = Actor.of(User.objects.get(username="approver"))
for share_class in ShareClass.objects.all():
    override = propose_override(share_class, 2, reason="示例", **asked)
    signoff.approve(override.proposal, actor=approver, reason="示例")
"""
_GROW = {
    "proposals": """
for numbers in batched(range(events), 2000):
    with ledger.writing():
        rows = Proposal.objects.bulk_create(Proposal(label=f"示例 {n}") for n in numbers)
        entries = (
            ledger.Entry(
                actions.ENDORSED, row, after={"amount": row.pk}, funds=[f"{row.pk % 300:06}"],
                investors=[row.pk], organisation=1, seals=[row],
            )
            for row in rows
        )
        ledger.record_many(entries, actor=Actor.scheduler())
""",
    "matches": """
seller, chance = Actor.of(User.objects.get(username="seller")), random.Random(events)
codes = list(ShareClass.objects.values_list("code", flat=True))
for numbers in batched(range(events), 200):
    refs = [f"A{chance.randrange(investors):07}" for _ in numbers]
    match_many([Order(ref, chance.choice(codes), "investor") for ref in refs], actor=seller)
""",
}


def open_for_sales(site: Installation, investors: int) -> None:
    funds = (f"{code},示例基金{code},bond_pure,2015-01-05" for code in CODES)
    header = "code,name,category,inception"
    site.run("load", "funds", write(site.folder / "funds.csv", header, funds))
    site.run("adduser", "approver", "--role", "compliance", "--token")
    site.python("-c", _START + _GRADE, 0, 0)
    for kind, file in write_people(site.folder, investors, CODES).items():
        site.run("load", kind, file, "--org", ORGANISATION)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--events", type=int, default=1_000_000)
    arguments.add_argument("--of", choices=_GROW, default="proposals")
    arguments.add_argument("--beside", type=Path, metavar="FOLDER", help="another checkout")
    options = arguments.parse_args()
    rows, tenth = [], options.events // 10
    for code in filter(None, (options.beside, ROOT)):
        with installation(options.postgres, code, SUITABILITY_LOG_LEVEL="WARNING") as site:
            site.run("adduser", "seller", "--role", "distributor", "--org", ORGANISATION, "--token")
            if options.of == "matches":
                open_for_sales(site, tenth)
            for stored, size in (0, tenth), (tenth, options.events):
                site.python("-c", _START + _GROW[options.of], size - stored, tenth)
                run = site.run("verify")
                figures = [f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", f"{run.peak_mb:.0f}"]
                rows.append([site.database, code.name, f"{size:,}", *figures])
    print_table(["Database", "Checkout", "Events", "verify (s)", "CPU (s)", "Peak (MB)"], rows)


if __name__ == "__main__":
    main()
