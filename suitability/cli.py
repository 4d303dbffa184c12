"""The `suitability` command, which is `manage.py` by another name."""

import atexit
import gc
import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import ManagementUtility, get_commands, load_command_class
from django.db import Error as DatabaseError

from core import console
from core.errors import Refusal
from suitability import __version__
from suitability.demo import folder

PACKAGES = {"suitability", "investors", "ratings", "funds", "accounts", "audit", "core"}
FIRST = ["demo", "init", "adduser", "serve", "load", "rate", "explain", "export", "verify"]


class Utility(ManagementUtility):
    def main_help_text(self, commands_only: bool = False) -> str:
        """Our commands with what they do, and then Django's by name."""
        if commands_only:
            return super().main_help_text(commands_only)
        ours = {name: app for name, app in get_commands().items() if app in PACKAGES}
        names = [name for name in FIRST if name in ours] + sorted(ours.keys() - FIRST)
        width = max(map(len, names), default=0)
        return "\n".join(
            [
                f"Usage: {self.prog_name} COMMAND [--help]",
                "",
                *(f"  {name:{width}}  {_summary(ours[name], name)}" for name in names),
                "",
                f"Django's own commands work too: `{self.prog_name} help --commands` lists them.",
            ]
        )


def _summary(app: str, name: str) -> str:
    return str(load_command_class(app, name).help).strip().split("\n")[0].split(". ")[0].rstrip(".")


def main() -> None:
    console.prepare()
    if sys.argv[1:] in (["--version"], ["version"]):
        print(f"suitability {__version__}")
        return
    atexit.register(gc.freeze)  # spares each command half a second of collecting as it ends
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "suitability.settings")
    try:
        if sys.argv[1:2] == ["demo"]:
            folder.enter()
        Utility(sys.argv).execute()
    except KeyboardInterrupt:
        sys.exit(130)
    except (Refusal, ImproperlyConfigured, DatabaseError) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(
            f"The database failed: {error}" if isinstance(error, DatabaseError) else str(error)
        )
