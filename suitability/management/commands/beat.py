from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.errors import Refusal
from suitability.operations.work import celery_app


class Command(commands.Command):
    help = "Run the Celery clock that starts scheduled work and retries jobs. Needs REDIS_URL."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--check", action="store_true", help="only ask whether this machine's beat is ticking"
        )

    def handle(self, *, check: bool, **options: Any) -> None:
        app = celery_app()
        if not check:
            app.start(["beat"])
            return
        from suitability.celery import beat_is_ticking

        if not beat_is_ticking():
            raise Refusal(_("No beat on this machine has ticked lately."))
