from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from funds.services import receipts


class Command(commands.Command):
    help = "Keep a manager's document as the record that its grading factors were received."
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--company", default="", help="it covers this company's funds")
        parser.add_argument("--codes", nargs="+", default=[], metavar="CODE", help="or these")
        parser.add_argument(
            "--on",
            required=True,
            type=commands.iso_date,
            metavar="DATE",
            help="it explains the manager's grades in force on this day",
        )
        parser.add_argument("--reason", required=True, help="why, for the ledger")

    def handle(self, *args: Any, **given: Any) -> None:
        asked = {name: given[name] for name in ("on", "company", "codes", "reason")}
        with given["file"].open("rb") as file:
            load = receipts.attach(File(file), actor=self.actor, **asked)
        self.stdout.write(_("Grades that the document is attached to: %d.") % load.changed)
