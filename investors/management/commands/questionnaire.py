from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import yaml
from django.utils.translation import gettext as _

from core import commands
from investors.services import questionnaires


class Command(commands.Command):
    help = "Print the investor questionnaire in use, or install a new version from a YAML file."
    writes = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        what = parser.add_mutually_exclusive_group(required=True)
        what.add_argument("file", nargs="?", type=Path, help="a new version, to be used from now")
        what.add_argument("--show", choices=["person", "organisation"], help="print it as YAML")
        parser.add_argument("--reason", default="", help="why it changes, for the ledger")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["show"]:
            content = questionnaires.current(options["show"]).form.model_dump(
                mode="json", exclude_defaults=True
            )
            self.stdout.write(yaml.safe_dump(content, allow_unicode=True, sort_keys=False))
            return
        source = options["file"].read_bytes()
        used = questionnaires.install(source, actor=self.actor, reason=options["reason"])
        self.stdout.write(_("The questionnaire in use is now: %s.") % used)
