from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.errors import Refusal
from funds.loading import kinds, service
from funds.loading.base import Options
from funds.reading.arguments import add_arguments
from funds.uploads.options import from_arguments, keep_from_arguments


class Command(commands.Command):
    help = (
        "Load files of one kind, or with `all`, each KIND.csv[.gz] in a folder. "
        "Everything is checked first; then all of it is stored, or none."
    )
    writes = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=["all", *(kind.name for kind in kinds.in_order())])
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--org", help="the organisation that investors and holdings belong to")
        parser.add_argument("--dry-run", action="store_true", help="check and count; store nothing")
        parser.add_argument(
            "--skip-unknown", action="store_true", help="leave out rows whose code is not stored"
        )
        parser.add_argument(
            "--replace", action="store_true", help="correct stored NAV or closes, keeping the old"
        )
        parser.add_argument(
            "--effective",
            type=commands.iso_date,
            metavar="DATE",
            help="the day on which changed terms took effect (default: they are corrections)",
        )
        parser.add_argument("--reason", default="", help="why, for the ledger")
        add_arguments(parser)

    def handle(self, *args: Any, **given: Any) -> None:
        kind, paths = given["kind"], given["files"]
        if kind != "all":
            sources = [service.Source(kind, path) for path in paths]
        elif given["keep_mapping"]:
            raise Refusal(_("A mapping is for one kind of file, so it cannot be kept with `all`."))
        else:
            sources = [source for folder in paths for source in service.sources_in(folder)]
        reading = {k: from_arguments(k, given, self.actor) for k in {one.kind for one in sources}}
        flags = ("org", "dry_run", "skip_unknown", "replace", "effective", "reason")
        options = Options(**{flag: given[flag] for flag in flags})
        with self.progress() as progress:
            outcome = service.load(
                [replace(source, reading=reading[source.kind]) for source in sources],
                actor=self.actor,
                options=options,
                progress=progress,
            )
        if kind != "all" and not options.dry_run:
            keep_from_arguments(kind, given, self.actor)
        for warning in outcome.warnings:
            self.warn(warning)
        line = _(
            "%(kind)s: %(added)d added, %(changed)d changed, %(unchanged)d unchanged, "
            "%(skipped)d skipped"
        )
        for name, counts in outcome.counts.items():
            self.stdout.write(line % {"kind": name, **vars(counts)})
        for result in outcome.results:
            self.stdout.write(result)
        if options.dry_run:
            self.stdout.write(_("This was a dry run: nothing was stored."))
