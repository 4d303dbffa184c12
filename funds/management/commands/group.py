from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.abilities import Ability
from core.errors import Refusal
from core.spreadsheets import write_csv
from funds import finding
from funds.services import fee_classes


class Command(commands.Command):
    help = "List the groupings that names suggest, as CSV; then confirm that list in one step."
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        codes: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "CODE"}
        parser.add_argument("--confirm", metavar="MARK", help="the mark printed with the list")
        parser.add_argument("--reason", help="why, for the ledger")
        parser.add_argument("--without", help="classes to leave as they are for now", **codes)
        parser.add_argument("--also", help="classes with a doubt to group all the same", **codes)

    def handle(self, *args: Any, **given: Any) -> None:
        if given["confirm"]:
            without, also = (set(map(finding.code_of, given[key])) for key in ("without", "also"))
            count = fee_classes.confirm(
                given["confirm"],
                actor=self.actor,
                reason=given["reason"] or "",
                without=without,
                also=also,
            )
            self.stdout.write(_("Share classes grouped: %d") % count)
        elif given["reason"] or given["without"] or given["also"]:
            raise Refusal(
                _("Run `group` alone first, and give the mark that it prints to --confirm.")
            )
        else:
            self._list()

    def _list(self) -> None:
        self.actor.require(Ability.READ_FUNDS)
        plan, sheet = fee_classes.plan(), fee_classes.sheet()
        write_csv(self.stdout, sheet.header, sheet.rows)
        counts = {"clear": len(plan.clear), "funds": plan.funds, "doubtful": len(plan.doubtful)}
        lines = [_("Fee classes to group: %(clear)s, under %(funds)s funds") % counts]
        lines.append(_("Left out for a doubt: %(doubtful)s") % counts)
        if plan.clear or plan.doubtful:
            lines.append(f"suitability group --confirm {plan.mark} --reason ...")
        self.stderr.write("\n".join(lines), style_func=str)
