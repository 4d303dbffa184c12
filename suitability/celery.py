"""Celery carries only the news that a job is waiting; the job itself is a row in the database.

So a message may be lost or delivered twice, and any number of beats may run: each tick offers
all that is due again, and `core.jobs` runs each job in one worker at a time. The only other
message asks an idle worker to help with a run, which goes on without it.
"""

import logging
import os
import socket
import ssl
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import redis
from celery import Celery, signals
from django.conf import settings
from kombu.exceptions import OperationalError
from kombu.transport.redis import Channel
from redis.backoff import NoBackoff
from redis.retry import Retry

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "suitability.settings")

logger = logging.getLogger(__name__)

PATIENCE = 1  # seconds that a request waits for Redis
PAUSE = 5  # seconds for which Redis is left alone after it failed
_UNREACHABLE = (OperationalError, redis.RedisError, OSError)

# Ticks make it needless to put unfinished messages back, and a worker that tries to as Redis
# goes down crashes (kombu 5.7). `ack_emulation` below turns off the bookkeeping for it.
Channel.do_restore = False

app = Celery("suitability")
app.conf.update(
    broker_url=settings.REDIS_URL,
    # Left to itself, Celery would accept any certificate.
    broker_use_ssl=settings.REDIS_URL.startswith("rediss:")
    and {"ssl_cert_reqs": ssl.CERT_REQUIRED},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={
        "global_keyprefix": "suitability:",
        "ack_emulation": False,
        "socket_keepalive": True,
    },
    task_ignore_result=True,
    # Together these keep a worker from reserving a message behind a long job.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_max_memory_per_child=600_000,  # kB: hand a large run's memory back once it is done
    timezone=settings.TIME_ZONE,
    beat_scheduler="celery.beat:Scheduler",  # keeps no file: the database knows what has run
    # A tick does not expire: that would set the beat's clock against a worker's.
    beat_schedule={"tick": {"task": "suitability.tick", "schedule": settings.TICK_SECONDS}},
)


@signals.setup_logging.connect
def _keep_the_projects_logging(**_: Any) -> None:
    """Celery leaves logging alone when this signal has a receiver."""


@app.task(name="suitability.run_job")
def run_job(job_id: int) -> None:
    from suitability.operations import work

    work.run_job(job_id)


@app.task(name="suitability.help")
def help_with(token: str) -> None:
    from suitability.operations import crew

    crew.help_with(token)


@app.task(name="suitability.tick")
def tick() -> None:
    from core import jobs
    from suitability.operations import ticks

    if not _is_first_in_its_period():
        return
    waiting = jobs.due()
    ticks.tick()
    for job_id in waiting:
        announce(job_id)


def _is_first_in_its_period() -> bool:
    """Of the ticks that piled up while no worker was free, one is enough. Redis keeps the time."""
    half_a_period = int(settings.TICK_SECONDS * 500)
    with suppress(redis.RedisError), impatient_redis() as client:
        return bool(client.set("suitability:ticked", 1, nx=True, px=half_a_period))
    return True


def _send(task: str, argument: object, times: int = 1) -> None:
    impatient = {"max_retries": 0, "socket_connect_timeout": PATIENCE, "socket_timeout": PATIENCE}
    with app.connection_for_write(transport_options=impatient) as broker:
        for _ in range(times):
            app.send_task(task, (argument,), connection=broker, retry=False, ignore_result=True)


def ask_for_help(token: str, helpers: int) -> None:
    """One who comes late finds nothing left to do, and none may come at all."""
    with suppress(*_UNREACHABLE):
        _send(help_with.name, token, helpers)


class _Announcer:
    """Tells the workers of a job, and gives up at once when Redis is down: a tick will follow."""

    def __init__(self) -> None:
        self._paused_until = 0.0

    def __call__(self, job_id: int) -> None:
        if time.monotonic() < self._paused_until:
            return
        try:
            _send(run_job.name, job_id)
        except _UNREACHABLE as error:
            self._paused_until = time.monotonic() + PAUSE
            logger.warning("job %s waits for Redis: %s", job_id, type(error).__name__)


announce = _Announcer()


def impatient_redis() -> redis.Redis:
    return redis.Redis.from_url(
        settings.REDIS_URL,
        socket_connect_timeout=PATIENCE,
        socket_timeout=PATIENCE,
        retry=Retry(NoBackoff(), 0),
    )


def broker_answers() -> bool:
    try:
        with impatient_redis() as client:
            return bool(client.ping())
    except redis.RedisError:
        return False


def worker_answers() -> bool:
    name = f"celery@{socket.gethostname()}"
    return broker_answers() and bool(app.control.ping([name], timeout=5, limit=1))


def _pulse() -> Path:
    return settings.SUITABILITY_HOME / "beats" / socket.gethostname()


@signals.after_task_publish.connect(sender="suitability.tick")
def _note_the_tick(**_: Any) -> None:
    """A beat answers no messages, so it shows that it is alive by the time on a file."""
    _pulse().parent.mkdir(exist_ok=True)
    _pulse().touch()


def beat_is_ticking() -> bool:
    longest_pause = 3 * settings.TICK_SECONDS + 15
    return _pulse().exists() and time.time() - _pulse().stat().st_mtime < longest_pause
