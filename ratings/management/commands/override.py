from typing import Any

from django.core.management.base import CommandParser

from core.commands import iso_date
from core.grades import Grade
from ratings.grades import overrides
from ratings.grades.commands import Proposing
from ratings.runs import finding


class Command(Proposing):
    help = "Propose an override of one share class's grade, and print the proposal's number."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code")
        parser.add_argument("grade", type=str.upper, choices=Grade.names)
        parser.add_argument("--expires", type=iso_date, required=True, help="its last day")
        parser.add_argument(
            "--starts", type=iso_date, help="its first day (default: upon approval)"
        )
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        override = overrides.propose_override(
            finding.share_class(options["code"]),
            options["grade"],
            starts=options["starts"],
            expires=options["expires"],
            **self.asked(options),
        )
        self.stdout.write(str(override.proposal_id))
