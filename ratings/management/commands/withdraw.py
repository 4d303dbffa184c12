from typing import Any

from django.core.management.base import CommandParser

from audit import signoff
from ratings.grades.commands import WithReason


class Command(WithReason):
    help = "Withdraw one's own proposal, as the user given by --as, and print its status."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("proposal", type=int, help="the proposal's number")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        proposal = signoff.find(options["proposal"], self.actor)
        signoff.withdraw(proposal, actor=self.actor, reason=options["reason"])
        self.stdout.write(proposal.status)
