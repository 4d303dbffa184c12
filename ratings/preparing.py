"""Working out ahead what pages remember of large runs, so that a first visit is as quick as any."""

from datetime import timedelta

from audit.models import Proposal
from core import clock, jobs
from core.actor import Actor
from core.models import Job
from ratings.grades import actions, publishing
from ratings.lab import comparison
from ratings.models import Run
from ratings.models.lab import WhatIf
from ratings.runs import events, finding, inversions

JOB = "ratings.prepare"
LARGE = 2000  # share classes
WHAT_IFS = 3  # the latest


@events.run_done.register
def after_a_run(run: Run, actor: Actor) -> None:
    if _is_large(run):
        jobs.enqueue(JOB, actor=actor)


@jobs.periodic(JOB, every=timedelta(minutes=5))
def prepare(job: Job) -> None:
    """What is remembered already costs next to nothing."""
    from ratings.runs.pages import missing

    latest = finding.latest_market_runs()
    waiting = Proposal.objects.filter(kind=actions.PUBLISH, status=Proposal.Status.PENDING)
    for proposal in waiting:
        if _is_large(proposal.subject):
            publishing.is_stale(proposal)
            publishing.preview(proposal.subject)
            inversions.first_rows(proposal.subject)
    for what_if in WhatIf.objects.order_by("-pk")[:WHAT_IFS]:
        if all(map(_is_large, what_if.runs)):
            comparison.migration_matrix(what_if)
            comparison.moves(what_if)
            for run in what_if.runs:
                inversions.rows(run)
    if any(map(_is_large, latest.values())):
        comparison.side_by_side(latest, clock.today())
    for run in filter(_is_large, latest.values()):
        missing.lacks(run)
        inversions.first_rows(run)
        publishing.preview(run)


def _is_large(run: Run) -> bool:
    return run.status == Run.Status.DONE and run.counts["classes"] > LARGE
