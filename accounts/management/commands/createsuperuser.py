from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.errors import Refusal


class Command(commands.Command):
    """Takes the place of Django's own, which would leave no event in the ledger."""

    help = "There are no superusers: use `adduser NAME --role admin`."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--username")
        parser.add_argument("--email")
        parser.add_argument("--noinput", "--no-input", action="store_true")

    def handle(self, **options: Any) -> None:
        raise Refusal(_("There are no superusers: use `suitability adduser NAME --role admin`."))
