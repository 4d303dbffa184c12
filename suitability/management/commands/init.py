import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.cache import caches
from django.core.management import call_command
from django.utils.translation import gettext as _

from core import commands, counts
from core.locks import try_lock
from ratings.catalogue import versions


class Command(commands.Command):
    help = "Create or upgrade the database, and install the bundled methods. Safe to repeat."
    writes = True
    needs_database = False

    def handle(self, *, verbosity: int, **options: Any) -> None:
        with _alone():
            call_command("migrate", verbosity=max(verbosity - 1, 0), stdout=self.stderr)
            self._install()
            # Another release may have worked these out in another way.
            counts.forget()
            caches["results"].clear()
        self.stdout.write(_("The database is ready."))

    def _install(self) -> None:
        for version in versions.install_bundled(actor=self.actor):
            if version.status == version.Status.DRAFT:
                self.warn(
                    _("This release changes %s. The new version is a draft until it is signed off.")
                    % version.method_id
                )


@contextmanager
def _alone() -> Iterator[None]:
    """Wait for any other `init`, as when several containers start together."""
    while True:
        with try_lock("init") as held:
            if held:
                yield
                return
        time.sleep(0.2)
