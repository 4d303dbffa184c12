"""A worker that dies when a job's work has committed does not have that work done again."""

# ruff: noqa: F811

from dataclasses import replace
from datetime import timedelta

import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.utils import timezone

from audit.verification import on_request
from core import clock, counts, jobs, mail
from core.actor import Actor
from core.errors import Conflict
from core.jobs.kinds import KINDS
from core.models import Job, Submission
from investors import filing
from investors.loading import plan
from investors.models import Investor, Notice
from investors.services import sweep
from ratings.grades import schedule
from ratings.lab import backtests
from ratings.models import Run
from ratings.runs import services
from tests import markets
from tests.crashing import Crash, crashes, records
from tests.investors.helpers import add_investor
from tests.ratings.grades.helpers import approve, set_grade
from tests.suitability.firm import _built_firm, firm  # noqa: F401

LONG_AGO = timezone.now() - timedelta(days=400)
TESTED_WITH_THEIR_OWN = {"funds.upload"}
STORE_NOTHING = {"core.mail", "ratings.prepare"}


@counts.counter
def investors():
    return Investor.unscoped.count()


def a_mismatch(firm, patch):
    patch.setattr(sweep, "AT_ONCE", 0)
    set_grade(firm.share_class(), 5)


def a_failed_sweep(firm, patch):
    a_mismatch(firm, patch)
    Job.objects.filter(kind=sweep.JOB).update(status="failed")


def a_notice(firm, patch):
    Investor.unscoped.update(email="holder@example.com")
    set_grade(firm.share_class(), 5)


def a_large_run(firm, patch):
    patch.setattr(schedule, "RENEWED_AT_ONCE", 0)
    markets.add_fund("000009", scope_complexity=2)
    services.run_now("by-terms", clock.today(), actor=markets.operator(), purpose="scheduled")


def an_old_job(firm, patch):
    Job.objects.create(kind="core.prune", key="periodic:old", status="done", due_at=LONG_AGO)


def an_adult(firm, patch):
    adult = add_investor(firm.actor("distributor"), ref="A002")
    Investor.unscoped.filter(pk=adult.pk).update(minor_until=clock.today())


def a_large_load(firm, patch):
    patch.setattr(plan, "STEP", 1)
    with patch.context() as killed:
        killed.setattr(filing, "finish", lambda organisation: None)
        rows = [{"ref": f"B{n}", "name": "示例", "kind": "person"} for n in range(3)]
        markets.load_rows("investors", rows, firm.actor("distributor"))


# By kind of job, what gives it work to do.
WORK = {
    "accounts.clear_sessions": lambda *_: Session.objects.create(pk="x", expire_date=LONG_AGO),
    "audit.forget_submissions": lambda *_: Submission.objects.create(key="x", at=LONG_AGO),
    "audit.verify": lambda firm, _: on_request.ask("", actor=firm.actor("auditor")),
    "core.count": lambda *_: counts.counted(investors, slow=True),
    "core.mail": lambda *_: mail.send_later(["a@example.com"], "a", "b", actor=Actor.scheduler()),
    "core.prune": an_old_job,
    "funds.prune_uploads": lambda firm, _: firm.upload(),
    "investors.file": a_large_load,
    "investors.file_again": a_large_load,
    "investors.mail": a_notice,
    "investors.mail_again": a_notice,
    "investors.sweep": a_mismatch,
    "investors.sweep_again": a_failed_sweep,
    "investors.sweep_minors": an_adult,
    "ratings.backtest": lambda firm, _: backtests.request(
        firm.version, [clock.add_months(clock.today(), -13)], actor=firm.actor("analyst")
    ),
    "ratings.catch_up": lambda firm, _: approve(firm.override().proposal),
    "ratings.prepare": lambda *_: None,
    "ratings.renew": a_large_run,
    "ratings.review": lambda *_: markets.add_fund("000009"),
    "ratings.run": lambda firm, _: services.request(
        firm.version, clock.today(), actor=firm.actor("analyst"), purpose=Run.Purpose.SCHEDULED
    ),
    "ratings.schedule": lambda *_: None,
    "ratings.watchlist": lambda firm, _: firm.run(),
}
A_YEAR_LATER = {"funds.prune_uploads", "ratings.catch_up", "ratings.schedule"}


@pytest.mark.parametrize("name", sorted(KINDS.keys() - TESTED_WITH_THEIR_OWN))
def test_a_crash_after_a_jobs_work_does_not_repeat_it(name, firm, monkeypatch, mailoutbox):
    kind = KINDS[name]
    WORK[name](firm, monkeypatch)

    def work_and_die(job, **arguments):
        kind.function(job, **arguments)
        raise Crash

    with time_machine.travel(timezone.now() + timedelta(days=366 * (name in A_YEAR_LATER))):
        if kind.every:
            jobs.enqueue(name, actor=Actor.scheduler())
        job, before = Job.objects.filter(kind=name, status="queued").latest("pk"), records()
        with monkeypatch.context() as patch:
            patch.setitem(KINDS, name, replace(kind, function=work_and_die))
            with pytest.raises(Crash):
                jobs.run(job.pk)
        once, mailed = records(), len(mailoutbox)
        assert (once == before) == (name in STORE_NOTHING)
        jobs.run(job.pk)
    assert records() == once
    assert Job.objects.get(pk=job.pk).status == "done"
    # A mail server takes no part in a transaction, and twice is better than never.
    assert len(mailoutbox) == mailed + (name == "core.mail")


def test_a_sweep_cut_off_at_any_write_issues_each_notice_once(firm, monkeypatch):
    seller = firm.actor("distributor")
    add_investor(seller, ref="A002", risk_class=2)
    markets.load_rows("holdings", [{"investor": "A002", "code": "000001", "units": 1}], seller)
    monkeypatch.setattr(sweep, "A_STEP", 1)
    a_mismatch(firm, monkeypatch)
    job, stages = Job.objects.filter(kind=sweep.JOB).latest("pk"), set()
    for _point in crashes(lambda: jobs.run(job.pk)):
        stages.add(Notice.unscoped.count())
        jobs.run(job.pk)
        assert Notice.unscoped.count() == 2
    assert stages == {0, 1, 2}


def test_more_notices_than_a_step_follow_the_commit(
    firm, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(sweep, "A_STEP", 0)
    with django_capture_on_commit_callbacks(execute=True):
        set_grade(firm.share_class(), 5)
        assert not Notice.unscoped.exists()
        monkeypatch.setattr(sweep, "A_STEP", 1)
    assert Notice.unscoped.count() == 1


def test_a_worker_that_was_taken_over_stores_nothing(firm):
    job = on_request.ask("", actor=firm.actor("auditor"))
    Job.objects.filter(pk=job.pk).update(attempts=2)
    with pytest.raises(Conflict):
        KINDS[job.kind].function(job, **job.arguments)
    assert on_request.latest() is None
