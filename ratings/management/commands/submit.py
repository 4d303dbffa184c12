from typing import Any

from django.core.management.base import CommandParser

from ratings.grades import publishing
from ratings.grades.commands import Proposing
from ratings.runs import finding


class Command(Proposing):
    help = "Submit a run for publication, and print the proposal's number."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("run", type=int, help="the run's number")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        proposal = publishing.submit(finding.run_numbered(options["run"]), **self.asked(options))
        self.stderr.write(proposal.summary, style_func=str)
        self.warn_of(proposal)
        self.stdout.write(str(proposal.pk))
