from importlib import import_module
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.errors import Refusal
from suitability.operations.work import celery_app


class Command(commands.Command):
    help = "Run background jobs in a Celery worker. Needs REDIS_URL."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--processes",
            type=int,
            choices=range(1, 65),
            default=3,
            metavar="N",
            help="jobs that can run at once (default: 3)",
        )
        parser.add_argument(
            "--check", action="store_true", help="only ask whether this machine's worker answers"
        )

    def handle(self, *, processes: int, check: bool, **options: Any) -> None:
        app = celery_app()
        if not check:
            import_module("ratings.runs.snapshot")  # pandas, once, and not in each new process
            quiet = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
            app.worker_main(["worker", f"--concurrency={processes}", *quiet])
            return
        from suitability.celery import worker_answers

        if not worker_answers():
            raise Refusal(_("No worker on this machine answers."))
