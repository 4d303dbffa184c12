from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.actor import Actor
from core.files import appearing_whole
from core.spreadsheets import write_csv, write_workbook
from funds.loading import kinds, service
from funds.loading.base import Options


class Command(commands.Command):
    help = "Print what is stored of one kind, as CSV that loads again without loss."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=[kind.name for kind in kinds.in_order()])
        parser.add_argument("--code", help="only this share class, its fund, or this index")
        parser.add_argument("--org", help="only this organisation's investors or holdings")
        parser.add_argument("--out", metavar="F.xlsx", help="write a workbook instead")

    def handle(self, *args: Any, **given: Any) -> None:
        options = Options(code=given["code"], org=given["org"])
        sheet = service.export(given["kind"], actor=Actor.operating_system_user(), options=options)
        if given["out"]:
            with appearing_whole(Path(given["out"])) as file:
                write_workbook(file, [sheet])
        else:
            write_csv(self.stdout, sheet.header, sheet.rows)
