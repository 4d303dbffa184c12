"""A verification asked for on a page: it runs in the background, and its result is an event."""

from audit import actions, ledger
from audit.models import Event
from audit.verification.chain import Checkpoint
from audit.verification.run import verify
from core import jobs
from core.abilities import Ability
from core.actor import Actor
from core.models import Job

KIND = "audit.verify"


def ask(checkpoint: str, *, actor: Actor) -> Job:
    actor.require(Ability.READ_LEDGER)
    checkpoints = [str(Checkpoint.parse(checkpoint))] if checkpoint else []
    return jobs.enqueue(KIND, actor=actor, checkpoints=checkpoints)


def open_job() -> Job | None:
    return Job.objects.filter(kind=KIND, status__in=Job.OPEN).first()


def latest() -> Event | None:
    return Event.objects.filter(action=actions.VERIFIED.name).order_by("id").last()


@jobs.handler(KIND, attempts=2)
def _verify(job: Job, checkpoints: list[str]) -> None:
    report = verify([Checkpoint.parse(text) for text in checkpoints])
    result = {"faults": report.faults, "head": report.head, "checkpoints": checkpoints}
    if report.remarks:
        result["remarks"] = report.remarks
    with ledger.writing():
        ledger.record(actions.VERIFIED, actor=job.actor, after=result)
        jobs.finish(job)
