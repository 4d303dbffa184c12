import gc
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import clock
from core.commands import Command as Base
from core.commands import iso_date
from core.errors import Refusal
from core.files import appearing_whole
from core.spreadsheets import write_csv, write_workbook
from ratings.catalogue import versions
from ratings.runs import services, sheets


@contextmanager
def _no_cycle_collection() -> Iterator[None]:
    """A market's records are a million small objects with no cycles: searching them is waste."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


class Command(Base):
    help = "Grade every share class by one method, store the run, and print its results as CSV."
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--method", metavar="ID", help="default: the official method")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="default: today")
        parser.add_argument(
            "--out", type=Path, metavar="FILE", help="write FILE.xlsx or FILE.csv instead"
        )

    @_no_cycle_collection()
    def handle(self, *args: Any, **options: Any) -> None:
        out, as_of = options["out"], options["as_of"] or clock.today()
        if out:
            _check_output(out)
        version = versions.active_version(options["method"] or versions.official_method_id())
        with self.progress() as progress:
            run, records = services.rate(version, as_of, actor=self.actor, progress=progress)
        for warning in services.warnings_for(run):
            self.warn(warning)
        if doubted := sum(bool(record["cautions"]) for record in records):
            self.warn(_("Share classes with doubts about their NAV: %d. See `explain`.") % doubted)
        stored = _(
            "Stored run %(run)s (%(version)s, as of %(date)s): "
            "%(rated)s rated, %(provisional)s provisional, %(unrated)s unrated."
        )
        figures = {"run": run.pk, "version": version, "date": as_of, **run.counts}
        self.stderr.write(stored % figures, style_func=str)

        if out and out.suffix.lower() == ".xlsx":
            with appearing_whole(out) as file:
                write_workbook(file, sheets.workbook(run, records))
            return
        sheet, text = sheets.results(run, records), io.StringIO()
        write_csv(text, sheet.header, sheet.rows)
        if out:
            with appearing_whole(out) as file:
                file.write(text.getvalue().encode("utf-8-sig"))
        else:
            self.stdout.write(text.getvalue(), ending="")


def _check_output(path: Path) -> None:
    """Before the run, so that a slip here stores nothing."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise Refusal(_("The name after --out must end in .xlsx or .csv."))
    if path.is_dir() or not path.parent.is_dir():
        raise Refusal(_("%s is a folder, or lies in a folder that does not exist.") % path)
