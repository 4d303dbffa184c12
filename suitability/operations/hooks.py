from collections.abc import Iterator, Sequence

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import jobs, sharing
from core.abilities import Ability
from core.actor import Actor
from core.models import Job
from core.web import attention, menu
from suitability.operations import health

menu.add(menu.Section.SYSTEM, 80, _("Background jobs"), "jobs", Ability.MANAGE_USERS)
menu.add(menu.Section.SYSTEM, 90, _("API reference"), "api_docs", Ability.SIGN_IN)


@jobs.enqueued.register
def tell_the_workers(job_id: int) -> None:
    if settings.REDIS_URL:
        from suitability.celery import announce

        announce(job_id)


@sharing.helpers.register
def share_with_the_workers(name: str, parts: Sequence[sharing.Part]) -> dict[int, bytes]:
    if not settings.REDIS_URL:
        return {}
    from suitability.operations import crew

    return crew.lead(name, parts)


@attention.cards.register
def jobs_in_trouble(actor: Actor) -> Iterator[attention.Card]:
    if not actor.can(Ability.MANAGE_USERS):
        return
    for title, rows, status in [
        (_("Jobs that failed in the last week"), health.failed_jobs(), Job.Status.FAILED),
        (_("Jobs that no worker has taken up"), health.late_jobs(), Job.Status.QUEUED),
    ]:
        count = attention.capped_count(rows)
        yield attention.Card(title, count, f"{reverse('jobs')}?status={status}", urgent=count > 0)
