from typing import Any

from django.core.management.base import CommandParser

from core.commands import iso_date
from core.grades import Grade
from funds import finding
from ratings.grades import overrides
from ratings.grades.commands import Proposing


class Command(Proposing):
    help = "Propose an override of a grade, and print the proposal's number."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code")
        parser.add_argument("grade", type=str.upper, choices=Grade.names)
        parser.add_argument("--expires", type=iso_date, required=True, help="its last day")
        parser.add_argument(
            "--starts", type=iso_date, help="its first day (default: upon approval)"
        )
        parser.add_argument(
            "--fee-classes", action="store_true", help="cover the fund's other fee classes too"
        )
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        override = overrides.propose_override(
            finding.share_class(options["code"]),
            options["grade"],
            starts=options["starts"],
            expires=options["expires"],
            fee_classes=options["fee_classes"],
            **self.asked(options),
        )
        self.warn_of(override.proposal)
        self.stdout.write(str(override.proposal_id))
