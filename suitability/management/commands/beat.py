from typing import Any

from core import commands
from suitability.operations.work import celery_app


class Command(commands.Command):
    help = "Run the Celery clock that starts scheduled work and retries jobs. Needs REDIS_URL."

    def handle(self, **options: Any) -> None:
        celery_app().start(["beat"])
