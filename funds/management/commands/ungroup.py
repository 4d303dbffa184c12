from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from funds import finding
from funds.services.grouping import ungroup


class Command(commands.Command):
    help = "Make share classes that were grouped wrongly funds of their own again."
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("codes", nargs="+", metavar="CODE", help="a class's code or name")
        parser.add_argument("--reason", required=True, help="why, for the ledger")

    def handle(self, *args: Any, **given: Any) -> None:
        codes = sorted(set(map(finding.code_of, given["codes"])))
        for warning in ungroup(codes, actor=self.actor, reason=given["reason"]):
            self.warn(warning)
        self.stdout.write(_("Now funds of their own: %s") % ", ".join(codes))
