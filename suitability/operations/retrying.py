"""Giving a failed job a new set of attempts."""

from functools import partial

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from core import jobs
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, NotFound
from core.jobs.kinds import KINDS
from core.models import Job
from suitability.actions import JOB_RETRIED


def has_own_record(job: Job) -> bool:
    """A run or an upload is marked as failed with its job, for good, and is asked for anew."""
    return job.kind in KINDS and KINDS[job.kind].on_failure is not None


def can_retry(job: Job) -> bool:
    return job.status == Job.Status.FAILED and not has_own_record(job)


@ledger.writing()
def retry(job_id: int, *, actor: Actor) -> None:
    actor.require(Ability.MANAGE_USERS)
    job = Job.objects.filter(pk=job_id).first()
    if job is None:
        raise NotFound(_("There is no job %d.") % job_id)
    if not can_retry(job):
        raise Conflict(_("Job %d has not failed, or must be asked for anew.") % job_id)
    Job.objects.filter(pk=job_id).update(
        status=Job.Status.QUEUED, attempts=0, error="", due_at=timezone.now(), finished_at=None
    )
    ledger.record(JOB_RETRIED, job, actor=actor)
    transaction.on_commit(partial(jobs.enqueued, job_id), robust=True)
