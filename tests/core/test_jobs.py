import threading
from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.db import connection, transaction
from django.utils import timezone

from core import clock, jobs, mail
from core.actor import Actor
from core.errors import Refusal
from core.jobs.kinds import KINDS
from core.models import Job

SCHEDULER = Actor.scheduler()
pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _kinds_of_this_test_only():
    before = dict(KINDS)
    yield
    KINDS.clear()
    KINDS.update(before)


def test_a_job_runs_once_as_whoever_asked_for_it(analyst):
    calls = []
    jobs.handler("t")(lambda job, n: calls.append((job.actor.name, job.actor.channel, n)))
    job = jobs.enqueue("t", actor=analyst, n=7)
    assert [jobs.run(job.pk), jobs.run(job.pk)] == [True, False]
    assert calls == [("analyst", "task", 7)]


def test_a_rollback_asks_for_nothing():
    jobs.handler("t")(print)
    with transaction.atomic():
        jobs.enqueue("t", actor=SCHEDULER)
        transaction.set_rollback(True)
    assert jobs.due() == []


def test_a_refusal_fails_the_job_at_once_with_its_cause():
    failed = []

    @jobs.handler("t", on_failure=failed.append)
    def refuse(job):
        raise Refusal("no funds")

    job = jobs.enqueue("t", actor=SCHEDULER)
    jobs.run_pending()
    job.refresh_from_db()
    assert (job.status, job.error, job.attempts, failed) == ("failed", "no funds", 1, [job])


def test_an_error_is_tried_again_later_until_the_attempts_run_out():
    jobs.handler("t", attempts=2)(lambda job: 1 / 0)
    job = jobs.enqueue("t", actor=SCHEDULER)
    jobs.run_pending()
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("queued", 1)
    with time_machine.travel(timezone.now() + timedelta(minutes=1)):
        jobs.run_pending()
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("failed", 2)


def test_a_job_left_running_by_a_dead_worker_runs_again():
    jobs.handler("t")(lambda job: None)
    job = jobs.enqueue("t", actor=SCHEDULER)
    Job.objects.update(status="running", attempts=1)
    jobs.run_pending()
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("done", 2)


@pytest.mark.django_db(transaction=True)
def test_a_job_in_a_living_workers_hands_is_left_alone():
    answers = []

    def second_worker(job_id):
        answers.append(jobs.run(job_id))
        connection.close()

    @jobs.handler("t")
    def deliver_again(job):
        thread = threading.Thread(target=second_worker, args=[job.pk])
        thread.start()
        thread.join()

    assert jobs.run(jobs.enqueue("t", actor=SCHEDULER).pk)
    assert answers == [False]


@pytest.mark.parametrize("attempts", [2, 5])
@pytest.mark.parametrize("ending", [None, Refusal("late"), ConnectionError()])
@pytest.mark.parametrize("status", ["running", "done", "failed"])
def test_a_worker_that_lost_its_lock_leaves_the_outcome_to_the_one_that_took_over(
    status, ending, attempts
):
    failed = []

    @jobs.handler("t", attempts=attempts, on_failure=failed.append)
    def be_overtaken(job):
        started = status != "failed"  # one that finds no attempt left fails the job unstarted
        Job.objects.update(status=status, attempts=job.attempts + started)
        if ending:
            raise ending

    job = jobs.enqueue("t", actor=SCHEDULER)
    Job.objects.update(attempts=1)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.status, job.error, failed) == (status, "", [])


def test_a_daily_job_is_asked_for_once_a_business_date():
    jobs.periodic("t", every=timedelta(days=1))(print)
    counts = []
    for hour in (1, 15, 16, 23):
        with time_machine.travel(datetime(2026, 6, 30, hour, 30, tzinfo=UTC)):
            jobs.enqueue_periodic()
        counts.append(Job.objects.filter(kind="t").count())
    assert counts == [1, 1, 2, 2]


def test_half_past_four_utc_on_30_june_is_business_date_1_july():
    with time_machine.travel(datetime(2026, 6, 30, 16, 30, tzinfo=UTC)):
        assert clock.today() == date(2026, 7, 1)


def test_a_line_break_in_a_subject_adds_no_header(mailoutbox):
    mail.send_later(["a@example.com", ""], "示例\r\nBcc: b@example.com", "text", actor=SCHEDULER)
    jobs.run_pending()
    (message,) = mailoutbox
    assert (message.subject, message.recipients()) == ("示例 Bcc: b@example.com", ["a@example.com"])
