from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.abilities import Ability
from funds.models import Removed
from funds.removing import rows, service

ROWS_SHOWN = 20


class Command(commands.Command):
    help = "Take rows that should never have been loaded out of use. They stay visible as removed."
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=Removed.Kind.values)
        parser.add_argument(
            "--code", required=True, help="the fund or index; for its violations, a company's name"
        )
        parser.add_argument("--date", required=True, type=commands.iso_date, help="the rows' day")
        parser.add_argument(
            "--until", type=commands.iso_date, metavar="DATE", help="and every day up to this one"
        )
        parser.add_argument("--reason", required=True, help="why, for the ledger")
        parser.add_argument("--dry-run", action="store_true", help="list the rows; remove nothing")

    def handle(self, *args: Any, **given: Any) -> None:
        asked = [given[name] for name in ("kind", "code", "date", "until")]
        if given["dry_run"]:
            self.actor.require(Ability.EDIT_FUNDS)
            found = service.chosen(*asked)
        else:
            found = list(service.remove(*asked, actor=self.actor, reason=given["reason"]))
        for row in found[:ROWS_SHOWN]:
            self.stdout.write(f"{row.code} {row.date}: {rows.described(given['kind'], row.values)}")
        if len(found) > ROWS_SHOWN:
            self.stdout.write("…")
        if given["dry_run"]:
            self.stdout.write(_("Rows that would be removed: %d.") % len(found))
        else:
            self.stdout.write(_("Rows removed: %d. Rate again for it to count.") % len(found))
