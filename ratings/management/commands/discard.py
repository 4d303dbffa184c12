from typing import Any

from django.core.management.base import CommandParser

from ratings.grades.commands import WithReason
from ratings.runs import finding, services


class Command(WithReason):
    help = "Take a run on which no grade rests out of use, and print its status."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("run", type=int, help="the run's number")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        run = finding.run_numbered(options["run"])
        self.stdout.write(services.discard(run, actor=self.actor, reason=options["reason"]).status)
