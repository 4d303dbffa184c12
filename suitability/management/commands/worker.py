from typing import Any

from django.core.management.base import CommandParser

from core import commands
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

    def handle(self, *, processes: int, **options: Any) -> None:
        celery_app().worker_main(
            ["worker", f"--concurrency={processes}", "--without-mingle", "--without-gossip"]
        )
