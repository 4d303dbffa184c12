from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from audit import signoff
from core.commands import Command as Base
from core.errors import Refusal
from core.spreadsheets import write_csv
from ratings.catalogue import activation, drafts, versions
from ratings.engine import MethodError, check_rules, load_method
from ratings.models.runs import MethodVersion, language


class Command(Base):
    help = (
        "method list | show ID | check FILE | import FILE. An imported file is a draft: "
        "it is used only after a second person approves it."
    )
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["list", "show", "check", "import"])
        parser.add_argument("subject", nargs="?", metavar="ID|FILE")
        parser.add_argument("--method-version", type=int, metavar="N", help="show this version")
        parser.add_argument("--reason", default="", help="why it is imported")
        parser.add_argument("--propose", action="store_true", help="also ask for sign-off")

    def handle(self, *args: Any, **options: Any) -> None:
        action, subject = options["action"], options["subject"]
        if action == "list":
            stored = MethodVersion.objects.order_by("method_id", "number")
            rows = [(one.method_id, one.number, one.status, one.title) for one in stored]
            write_csv(self.stdout, ["id", "version", "status", "title"], rows)
        elif not subject:
            raise Refusal(_("Name the method to show, or the file to check or import."))
        elif action == "show":
            number = options["method_version"]
            version = (
                versions.shown(subject) if number is None else versions.numbered(subject, number)
            )
            self.stdout.write(version.text, ending="")
        else:
            with Path(subject).open("rb") as file:
                text = drafts.read_file(file)
            try:
                check = check_rules(load_method(text), language())
            except MethodError as error:
                raise Refusal(f"{subject}\n{error.say(language())}") from error
            if lacking := [one.title for one in check.considerations if not one.met]:
                self.warn(_("The 2026 rules also ask for: %s") % "; ".join(lacking))
            if action == "check":
                self.stdout.write(_("The method file is valid."))
            else:
                self._import(text, options["reason"] or Path(subject).name, options["propose"])

    def _import(self, text: str, reason: str, propose: bool) -> None:
        version = drafts.import_text(text, actor=self.actor, reason=reason)
        if propose and version.status == MethodVersion.Status.DRAFT:
            proposal = activation.propose(version, actor=self.actor, reason=reason)
            for warning in signoff.warnings(proposal, self.actor):
                self.warn(warning)
            version.refresh_from_db()
        self.stdout.write(f"{version}: {version.get_status_display()}")
