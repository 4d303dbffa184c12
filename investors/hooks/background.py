"""Sweeps, mail, and the investors' part of the audit."""

from datetime import timedelta

from django.apps import apps

from audit import lookups, verification
from core import jobs
from core.actor import Actor
from core.database import after_bulk_writing
from core.models import Job
from investors import checks, lookup, match_checks, self_check, what_if  # noqa: F401
from investors.models.base import Owned
from investors.services import delivery, sweep
from ratings.grades import events

verification.checks.register(checks.faults)
verification.checks.register(match_checks.faults)
verification.checks.register(delivery.address_faults)
lookups.numbered_subjects.update(
    model._meta.label_lower for model in apps.get_models() if issubclass(model, Owned)
)
events.mismatched_holders.register(sweep.holders_mismatched)
events.many_holdings.register(sweep.many_holdings)


@events.grades_changed.register
def sweep_changed(class_ids: list[int], actor: Actor) -> None:
    sweep.after_grades_changed(class_ids, actor=actor)


@lookups.investor_keys.register
def investors_with(ref: str) -> list[int]:
    """For the ledger's search, whose readers see every organisation."""
    return list(lookup.with_ref(Actor.scheduler(), ref).values_list("pk", flat=True))


@jobs.handler("investors.sweep")
def sweep_classes(job: Job, classes: list[int] | None) -> None:
    sweep.of_classes(classes, actor=job.actor)
    after_bulk_writing()


@jobs.periodic("investors.sweep_again", every=timedelta(hours=1))
def sweep_again(job: Job) -> None:
    """A sweep that failed for good is made up for by one of everything."""
    sweeps = Job.objects.filter(kind="investors.sweep")
    if failed := sweeps.filter(status=Job.Status.FAILED).order_by("pk").last():
        jobs.enqueue("investors.sweep", actor=job.actor, key=f"sweep:{failed.pk}", classes=None)


@jobs.handler("investors.mail")
@jobs.periodic("investors.mail_again", every=timedelta(minutes=5))
def mail_notices(job: Job) -> None:
    delivery.mail_due(actor=job.actor)
