from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.actor import Actor
from core.files import appearing_whole
from core.spreadsheets import write_csv, write_workbook
from ratings.grades import handover


class Command(commands.Command):
    help = "Print a manager's grades with their factors, as CSV for its distributors to load."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--company", default="", help="where several companies' are graded")
        parser.add_argument("--on", type=commands.iso_date, metavar="DATE", help="default: now")
        parser.add_argument("--out", metavar="F.xlsx", help="write a workbook instead")

    def handle(self, *args: Any, **given: Any) -> None:
        actor = Actor.operating_system_user()
        sheet = handover.sheet(actor=actor, company=given["company"], on=given["on"])
        if given["out"]:
            with appearing_whole(Path(given["out"])) as file:
                write_workbook(file, [sheet])
        else:
            write_csv(self.stdout, sheet.header, sheet.rows)
        if bare := [code for code, *_cells, factors in sheet.rows if not factors]:
            cause = _("Graded by override alone, with no factors")
            self.warn(f"{cause} ({len(bare)}): {', '.join(bare[:20])}")
