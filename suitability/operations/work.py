"""Running jobs, and doing so in threads of the web server when there is no Redis."""

import logging
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import close_old_connections, connection
from django.utils.translation import gettext as _

from core import jobs
from core.errors import Refusal
from suitability.operations import ticks
from suitability.operations.logs import identified

if TYPE_CHECKING:
    from celery import Celery

logger = logging.getLogger(__name__)

WORKERS = 3  # so that a long load and a long run together do not hold up the mail


def run_job(job_id: int) -> bool:
    with identified(f"job-{job_id}"):
        started = time.perf_counter()
        ran = jobs.run(job_id)
        if ran:
            logger.info("attempt ended after %.0fms", (time.perf_counter() - started) * 1000)
        return ran


class JobThreads:
    """Workers wake when this process asks for a job, and at each tick for other processes' jobs."""

    def __init__(self) -> None:
        self._stopping = False
        self._alarms = [threading.Event() for _thread in range(WORKERS + 1)]
        steps = [ticks.tick, *[self._run_due] * WORKERS]
        self._threads = [
            threading.Thread(target=self._repeat, args=(step, alarm), name="jobs", daemon=True)
            for step, alarm in zip(steps, self._alarms, strict=True)
        ]

    def start(self) -> None:
        jobs.enqueued.register(self._wake_workers)
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Start no further job."""
        self._stopping = True
        for alarm in self._alarms:
            alarm.set()

    @property
    def busy(self) -> bool:
        return any(thread.is_alive() for thread in self._threads)

    def _wake_workers(self, job_id: int) -> None:
        for alarm in self._alarms[1:]:
            alarm.set()

    def _run_due(self) -> None:
        while sum(run_job(job_id) for job_id in jobs.due() if not self._stopping):
            close_old_connections()

    def _repeat(self, step: Callable[[], None], alarm: threading.Event) -> None:
        while not self._stopping:
            try:
                close_old_connections()
                step()
            except Exception:  # the database is away: the jobs are kept, so try at the next tick
                logger.exception("background work was interrupted")
            alarm.wait(settings.TICK_SECONDS)
            alarm.clear()
        connection.close()


def celery_app() -> "Celery":
    """Imported only where Redis is in use, since Celery is slow to load."""
    if not settings.REDIS_URL:
        raise Refusal(_("REDIS_URL is not set. Without Redis, `suitability serve` does this work."))
    from suitability.celery import app

    return app
