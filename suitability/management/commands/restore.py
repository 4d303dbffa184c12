from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from suitability.operations import backups


class Command(commands.Command):
    help = "Check a backup, and restore it to an empty data folder and database."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("source", type=Path, metavar="FILE", help="a file that `backup` wrote")

    def handle(self, *, source: Path, **options: Any) -> None:
        backups.restore(source)
        self.stdout.write(_("Restored. Now run `suitability init`, then `suitability verify`."))
