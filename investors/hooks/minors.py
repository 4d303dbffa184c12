"""Notices follow a holder's age, which changes with no event."""

from datetime import timedelta

from audit import ledger
from core import clock, jobs
from core.models import Job
from funds.bulk import batched
from investors.models import Investor
from investors.services import sweep


@jobs.periodic("investors.sweep_minors", every=timedelta(hours=1))
def sweep_minors(job: Job) -> None:
    """Those who have come of age are swept a last time, and then leave the list."""
    today = clock.today()
    minors = Investor.unscoped.filter(minor_until__isnull=False)
    for ids in batched(list(minors.values_list("pk", flat=True))):
        sweep.of_investors(ids, actor=job.actor)
        with ledger.writing():
            minors.filter(pk__in=ids, minor_until__lte=today).update(minor_until=None)
