from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from accounts.services import officers, users
from core import commands


class Command(commands.Command):
    help = "Confirm an officer's account that the back office added or reset, so it can approve."
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--reason", required=True, help="why; it goes into the ledger")

    def handle(self, name: str, reason: str, **options: Any) -> None:
        officers.confirm(users.find(name), actor=self.actor, reason=reason)
        self.stdout.write(_("The account is confirmed, and can approve."))
