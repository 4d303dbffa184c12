"""Grades put in force through the same services as a user's."""

from datetime import timedelta

from django.contrib.auth import get_user_model

from audit import signoff
from audit.models import Proposal
from core import clock, jobs
from core.actor import Actor
from ratings.grades import overrides, publishing, reading, reviews
from tests.markets import load_rows, operator
from tests.people import make_user


def approver(number=1):
    name = f"approver{number}"
    user = get_user_model().objects.filter(username=name).first()
    return Actor.of(user or make_user("compliance", name))


def approve(proposal, **options):
    """With as many approvers as it needs."""
    for number in range(1, proposal.approvals_needed + 1):
        signoff.approve(proposal, actor=approver(number), reason="同意", options=options)
    return proposal


def propose(share_class, grade, *, days=300, actor=None, **terms):
    terms.setdefault("expires", clock.today() + timedelta(days=days))
    return overrides.propose_override(
        share_class, grade, actor=actor or operator(), reason="示例理由", **terms
    )


def set_grade(share_class, grade, **terms):
    """By an approved override, of 3 or "R3"; `starts=` a later date plans it. Returns the record
    now in force."""
    approve(propose(share_class, grade, **terms).proposal)
    return reading.grade_in_force(share_class)


def publish(run, **options):
    return approve(publishing.submit(run, actor=operator(), reason="定期评级"), **options)


def set_manager_grade(share_class, grade, day=None, **columns):
    row = {"code": share_class.code, "date": day or clock.today(), "grade": f"R{grade}"}
    load_rows("grades", [row | {"source": "manager"} | columns], replace=True)


def pending(kind):
    return list(Proposal.objects.filter(kind=kind, status="pending").order_by("pk"))


def open_reviews():
    return sorted(reviews.still_open().values_list("share_class__code", "cause"))


def run_jobs():
    """What the scheduler and a worker do between them."""
    jobs.enqueue_periodic()
    jobs.run_pending()
