"""What the commands that propose and decide share."""

from argparse import ArgumentTypeError
from datetime import date, datetime
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.management.base import CommandParser

from audit import signoff
from audit.models import Proposal
from audit.signoff.evidence import MOST_MEGABYTES
from core.commands import Command
from ratings.grades.forms import parse_when


def date_or_time(text: str) -> date | datetime:
    try:
        return parse_when(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not like 2026-06-30 or 2026-06-30T15:00") from None


class WithReason(Command):
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--reason", required=True, help="why; it goes into the ledger")

    def warn_of(self, proposal: Proposal) -> None:
        for warning in signoff.warnings(proposal, self.actor):
            self.stderr.write(warning, style_func=str)


class Proposing(WithReason):
    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--evidence", nargs="+", type=Path, default=[], metavar="FILE")

    def asked(self, options: dict[str, Any]) -> dict[str, Any]:
        files = [_read(path) for path in options["evidence"]]
        return {"actor": self.actor, "reason": options["reason"], "evidence": files}


def _read(path: Path) -> File:
    with path.open("rb") as file:  # a byte past the limit is enough to be refused
        return ContentFile(file.read(MOST_MEGABYTES * 2**20 + 1), path.name)
