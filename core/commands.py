"""The base of every command: refusals without tracebacks, the user's language, and `--as`."""

import os
import sys
from argparse import ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.contrib.auth import get_user_model
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import OperationalError
from django.utils import translation
from django.utils.translation import gettext as _

from core import turns
from core.actor import Actor, Channel
from core.database import needs_migrating
from core.errors import NotFound, Refusal
from core.progress import Progress, quietly


class Command(BaseCommand):
    """Subclasses write `handle`. One that sets `writes` takes `--as` and gets `self.actor`."""

    writes = False
    needs_database = True
    requires_system_checks: Any = []  # they import every page, which slows each start
    actor: Actor

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument(
            "--lang", choices=["en", "zh"], help="language of messages (default: the shell's)"
        )
        if self.writes:
            parser.add_argument(
                "--as",
                dest="as_user",
                metavar="USER",
                help="the user whom the ledger names (default: the operating-system user)",
            )
        return parser

    def execute(self, *args: Any, **options: Any) -> Any:
        chinese = (options.get("lang") or _shell_language()).startswith("zh")
        with translation.override("zh-hans" if chinese else "en"):
            try:
                if self.needs_database:
                    _require_current_database()
                if self.writes:
                    self.actor = _actor_named(options.get("as_user"))
                return super().execute(*args, **options)
            except Refusal as refusal:
                raise CommandError(str(refusal)) from refusal
            except OperationalError as error:
                if turns.is_busy(error):
                    cause = _("Another writer kept the database for too long. Try again.")
                    raise CommandError(cause) from error
                raise CommandError(_("The database failed: %s") % error) from error
            except BrokenPipeError:  # piped into `head`
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                return None
            except OSError as error:
                raise CommandError(str(error)) from error

    def warn(self, message: object) -> None:
        self.stderr.write(_("Warning: %s") % message, style_func=self.style.WARNING)

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """A `report(fraction, step)` function that draws a bar where standard error is a screen."""
        if not self.stderr.isatty():
            yield quietly
            return
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("", total=1)
            yield lambda fraction, step: bar.update(
                task, completed=fraction, description=escape(step)
            )


def iso_date(text: str) -> date:
    """An argument type for dates."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2026-06-30") from None


def _shell_language() -> str:
    return next(filter(None, map(os.environ.get, ["LC_ALL", "LC_MESSAGES", "LANG"])), "en")


def _require_current_database() -> None:
    if needs_migrating():
        raise Refusal(_("The database is new or from an older release: run `suitability init`."))


def _actor_named(username: str | None) -> Actor:
    if username is None:
        return Actor.operating_system_user()
    user = get_user_model()._default_manager.filter(username=username, is_active=True).first()
    if user is None:
        raise NotFound(_("There is no active user named %s.") % username)
    return Actor.of(user, Channel.COMMAND)
