from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from audit import signoff
from core.errors import Refusal
from ratings.grades import actions, overrides
from ratings.grades.commands import Proposing


class Command(Proposing):
    help = "Propose ending an approved override early, and print the new proposal's number."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("proposal", type=int, help="the number that `override` printed")
        super().add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        approved = signoff.find(options["proposal"], self.actor)
        if approved.kind != actions.SET:
            raise Refusal(_("Proposal %s is not an override.") % approved.pk)
        override = overrides.proposed_in(approved)[0]
        proposal = overrides.propose_revocation(override, **self.asked(options))
        self.warn_of(proposal)
        self.stdout.write(str(proposal.pk))
