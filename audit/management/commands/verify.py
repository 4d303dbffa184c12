import os
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from audit.verification import Checkpoint, verify
from core import commands
from core.errors import Refusal


class Command(commands.Command):
    help = (
        "Check the ledger, and the records against it. Exits 1, naming the first bad record. "
        "It prints a checkpoint: keep that elsewhere, and a later cut-off tail shows."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--checkpoint",
            action="append",
            default=[],
            metavar="NUMBER:HASH|FILE",
            help="a checkpoint from before, or a file with one on each line; may be repeated",
        )
        parser.add_argument(
            "--save-checkpoint",
            type=Path,
            metavar="FILE",
            help="check against those in FILE, if it exists, and add the new one if all is well",
        )

    def handle(self, checkpoint: list[str], save_checkpoint: Path | None, **options: Any) -> None:
        known = [each for given in checkpoint for each in _checkpoints(given)]
        if save_checkpoint and save_checkpoint.exists():
            known += _read(save_checkpoint)
        with self.progress() as progress:
            report = verify(known, progress)
        for remark in report.remarks:
            self.warn(str(remark))
        if report.faults:
            raise Refusal("\n".join([_("Verification failed."), *map(str, report.faults)]))
        if save_checkpoint and report.head not in known:
            with save_checkpoint.open("a", encoding="utf-8") as file:
                file.write(f"{report.head}\n")
        self.stdout.write(
            _("The ledger is whole, and the records agree with it.")
            + "\n"
            + _("Events: %(events)d. Sealed records: %(rows)d. Checkpoints met: %(known)d.")
            % {"events": report.head.number, "rows": report.sealed_rows, "known": len(known)}
        )
        self.stdout.write(_("Checkpoint, to keep elsewhere:") + f"\n{report.head}")


def _checkpoints(given: str) -> list[Checkpoint]:
    if ":" in given and not os.path.exists(given):  # noqa: PTH110 (Path's raises on a long name)
        return [Checkpoint.parse(given)]
    if found := _read(Path(given)):
        return found
    raise Refusal(_("%s holds no checkpoint.") % given)


def _read(path: Path) -> list[Checkpoint]:
    words = path.read_text(encoding="utf-8-sig", errors="replace").split()
    return [Checkpoint.parse(word) for word in words]
