"""Background and scheduled work that is kept in the database until it is done.

A job is written in the transaction that asks for it, so a rollback asks for nothing and a broker
that is down loses nothing. Celery workers, or the threads of `serve`, then run it. A job whose
worker died runs again, so a handler must be safe to repeat, or call `finish` as it stores its work.
"""

from core.jobs.kinds import handler, periodic
from core.jobs.queue import due, enqueue, enqueue_periodic, enqueued, finish, run, run_pending

__all__ = [
    "due",
    "enqueue",
    "enqueue_periodic",
    "enqueued",
    "finish",
    "handler",
    "periodic",
    "run",
    "run_pending",
]
