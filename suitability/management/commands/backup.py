from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from core import commands
from suitability.operations import backups


class Command(commands.Command):
    help = (
        "Write the database, the stored files and the secret key to one file. Safe while serving."
    )
    needs_database = False  # a database that awaits its upgrade is the one most worth saving

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target",
            type=Path,
            nargs="?",
            default=Path(),
            metavar="FILE",
            help="a new zip file, or a folder to put a dated one in (default: this folder)",
        )

    def handle(self, *, target: Path, **options: Any) -> None:
        target = Path(target)
        if target.is_dir():
            target /= f"suitability-{timezone.localtime():%Y%m%d-%H%M%S}.zip"
        backups.back_up(target)
        self.stdout.write(str(target))
