"""Asking for a job, and running it once."""

import logging
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from core import clock
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.jobs.kinds import KINDS, periodic
from core.locks import try_lock
from core.models import Job
from core.registry import Hook

logger = logging.getLogger(__name__)

FIRST_RETRY = timedelta(seconds=30)
KEEP_PERIODIC_JOBS = timedelta(days=30)

enqueued: Hook[[int], None] = Hook()
"""Called with a job's id after its transaction commits: wakes a worker."""


def enqueue(kind: str, *, actor: Actor, key: str | None = None, **arguments: Any) -> Job:
    """Ask for a job with JSON arguments. Of all requests with one `key`, the first counts."""
    if kind not in KINDS:
        raise LookupError(f"no handler is registered for jobs of kind {kind!r}")
    fields = {
        "kind": kind,
        "arguments": arguments,
        "actor_name": actor.name,
        "user": actor.user,
        "language": translation.get_language() or settings.LANGUAGE_CODE,
    }
    if key is None:
        job, created = Job.objects.create(**fields), True
    else:
        job, created = Job.objects.get_or_create(key=key, defaults=fields)
    if created:
        transaction.on_commit(partial(_announce, job.pk))
    return job


def _announce(job_id: int) -> None:
    try:
        enqueued(job_id)
    except Exception as error:  # the row is committed, and `due` will offer it again
        logger.warning("job %s waits for the broker: %s", job_id, type(error).__name__)


def enqueue_periodic() -> None:
    """Ask for each recurring job's current period. Safe to call often, and from many places."""
    elapsed = timezone.now() - clock.start_of(date(2000, 1, 1))
    for name, kind in KINDS.items():
        if kind.every:
            enqueue(name, actor=Actor.scheduler(), key=f"periodic:{name}:{elapsed // kind.every}")


def due(limit: int = 500) -> list[int]:
    """Jobs to offer to workers. Running ones are among them, since their worker may have died."""
    jobs = Job.objects.filter(status__in=Job.OPEN, due_at__lte=timezone.now())
    return list(jobs.order_by("pk").values_list("pk", flat=True)[:limit])


def run(job_id: int) -> bool:
    """Run a job unless it is finished, not yet due, or in a living worker's hands."""
    with try_lock(f"job:{job_id}") as held:
        waiting = Job.objects.filter(pk=job_id, status__in=Job.OPEN, due_at__lte=timezone.now())
        job = waiting.select_related("user").first() if held else None
        if job is None:
            return False
        with translation.override(job.language):
            _attempt(job)
        return True


def finish(job: Job) -> None:
    """Mark a job as done in the transaction that stores its work, so that the two commit together
    and no crash can have the work done twice. For work that it would be wrong to repeat."""
    ours = Job.objects.filter(pk=job.pk, status=job.status, attempts=job.attempts)
    if not ours.update(status=Job.Status.DONE, progress=1, error="", finished_at=timezone.now()):
        raise Conflict(f"another worker has taken over {job}")


def run_pending() -> None:
    """Run all that is due in this thread, and whatever those jobs ask for in turn."""
    while sum(run(job_id) for job_id in due()):
        pass


def _attempt(job: Job) -> None:
    kind = KINDS.get(job.kind)
    if kind is None:
        return _fail(job, _("This release cannot run jobs of kind %s.") % job.kind)
    if job.attempts >= kind.attempts:
        return _fail(job, _("The worker stopped before the job was done, at every attempt."))
    if not _update(job, status=Job.Status.RUNNING, attempts=job.attempts + 1):
        return None
    try:
        kind.function(job, **job.arguments)
    except Refusal as refusal:
        _fail(job, str(refusal))
    except Exception as error:
        logger.exception("job %s failed at attempt %s", job, job.attempts)
        cause = _("An unexpected error (%s); the server's log has the details.")
        cause %= type(error).__name__
        if job.attempts >= kind.attempts:
            return _fail(job, cause)
        due_at = timezone.now() + FIRST_RETRY * 2 ** (job.attempts - 1)
        _update(job, status=Job.Status.QUEUED, error=cause, due_at=due_at)
    else:
        _update(job, status=Job.Status.DONE, progress=1, error="", finished_at=timezone.now())
    return None


@transaction.atomic
def _fail(job: Job, cause: str) -> None:
    failed = _update(job, status=Job.Status.FAILED, error=cause, finished_at=timezone.now())
    if failed and (kind := KINDS.get(job.kind)) and kind.on_failure:
        kind.on_failure(job)


def _update(job: Job, **fields: Any) -> bool:
    """Unless another worker has taken the job over, as one may once a lost connection has taken
    this worker's lock with it. The outcome is then the other's to record."""
    if not Job.objects.filter(pk=job.pk, status=job.status, attempts=job.attempts).update(**fields):
        return False
    for name, value in fields.items():
        setattr(job, name, value)
    return True


@periodic("core.prune", every=timedelta(days=1))
def prune(job: Job) -> None:
    """Recurring jobs are no records: what they changed is in the ledger."""
    Job.objects.filter(
        key__startswith="periodic:",
        status=Job.Status.DONE,
        due_at__lt=timezone.now() - KEEP_PERIODIC_JOBS,
    ).delete()
