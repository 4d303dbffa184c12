import io
import shutil
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import override

from core import clock, commands
from core.errors import Conflict, Refusal
from core.locks import try_lock
from suitability.demo import folder, staff
from suitability.operations import server
from suitability.settings.environment import SECRET_KEY_FILE


class Command(commands.Command):
    help = "Build an invented firm in a data folder of its own, and serve it."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--port", type=int, default=8000, help="default: 8000; 0 takes any free port"
        )
        parser.add_argument(
            "--reset", action="store_true", help="drop what you did in the demo, and build it anew"
        )

    def handle(self, *, port: int, reset: bool, **options: Any) -> None:
        marker = settings.SUITABILITY_HOME / folder.MARKER
        if not marker.exists():
            raise Refusal(_("Start the demo with `suitability demo`, which gives it its folder."))
        listener = server.listen(port)
        with try_lock("demo") as alone:
            if not alone:
                raise Conflict(_("The demo is running already."))
            if reset or not marker.read_text():
                self._build(marker)
            else:
                _init()
                self.stderr.write(
                    _("This demo was built on %s; --reset builds it anew.") % marker.read_text(),
                    style_func=str,
                )
            server.serve(listener, ready=lambda: self._announce(server.address_of(listener)))

    def _build(self, marker: Path) -> None:
        from suitability.demo import story

        self.stderr.write(_("Building an invented firm with a year of history…"), style_func=str)
        marker.write_text("")
        for path in marker.parent.iterdir():
            if path.is_dir() and path.name != "locks":
                shutil.rmtree(path)
            elif path.is_file() and path not in (marker, SECRET_KEY_FILE):
                path.unlink()
        # The invented staff write in Chinese, and so does the system on their behalf.
        with self.progress() as report, override("zh-hans"):
            story.play(_init, report)
        marker.write_text(clock.today().isoformat())

    def _announce(self, address: str) -> None:
        lines = [_("All of its funds and people are invented. Sign in as:"), ""]
        for name, (role, organisation) in staff.LOGINS.items():
            lines.append(f"  {name:14}{staff.PASSWORD:16}{role.label} {organisation or ''}")
        lines += ["", _("Serving at %s/ (Ctrl-C stops it)") % address]
        self.stdout.write("\n".join(line.rstrip() for line in lines))
        self.stdout.flush()


def _init() -> None:
    call_command("init", stdout=io.StringIO())
