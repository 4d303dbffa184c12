from typing import Any

from django.core.management.base import CommandParser

from audit import signoff
from ratings.grades.commands import WithReason


class Command(WithReason):
    help = "Approve someone else's proposal, as the user given by --as, and print its status."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("proposal", type=int, help="the proposal's number")
        parser.add_argument(
            "--hold-back", nargs="+", metavar="CODE", help="of a run: funds to skip"
        )
        parser.add_argument("--effective-at", metavar="TIME", help="of a run: a later time")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        proposal = signoff.find(options["proposal"], self.actor)
        chosen = {name: options[name] for name in ("hold_back", "effective_at") if options[name]}
        self.warn_of(proposal)
        signoff.approve(proposal, actor=self.actor, reason=options["reason"], options=chosen)
        self.stdout.write(proposal.status)
