"""Real Celery workers and beats, on a Redis of the test's own."""

import signal
import sys

import pytest
import redis

from tests.suitability.sites import AS_OF, CODES, RUN_BEGUN, RUN_WRITTEN, wait_for

QUEUE = "suitability:celery"

# The mail follows the duplicates in the queue, so once it is sent they have been delivered.
DELIVER_AGAIN = """
import django
django.setup()
from core import actor, mail
from suitability.celery import announce

announce({0})
announce({0})
mail.send_later(["someone@example.com"], "示例", "示例", actor=actor.Actor.scheduler())
"""
A_YEAR_LATER = """
import time, time_machine
from suitability import cli

with time_machine.travel(time.time() + 365 * 24 * 3600):
    cli.main()
"""
ROLL_BACK = f"""
import datetime, django
django.setup()
from django.db import transaction
from core.actor import Actor
from ratings.runs.services import request_run

for undo in (True, False):
    with transaction.atomic():
        request_run("guosen", datetime.date.fromisoformat("{AS_OF}"), actor=Actor.scheduler())
        transaction.set_rollback(undo)
"""


@pytest.fixture
def redis_server(site):
    return site.start_redis()


@pytest.fixture
def broker(site, redis_server):
    with redis.Redis.from_url(site.env["REDIS_URL"]) as client:
        yield client


def start_worker(site, **options):
    return site.start("worker", "--processes", 2, **options)


def test_a_rollback_enqueues_nothing_and_a_commit_one_task(site, broker):
    runs, jobs = "SELECT count(*) FROM ratings_run", "SELECT count(*) FROM core_job"
    before = site.value(runs), site.value(jobs)
    done = site.python("-c", ROLL_BACK)
    assert done.returncode == 0, done.stderr
    assert (site.value(runs), site.value(jobs)) == (before[0] + 1, before[1] + 1)
    assert broker.llen(QUEUE) == 1


def test_a_task_delivered_again_during_its_run_and_after_it_makes_one_run(site, broker):
    worker = start_worker(site, fault=("pause", RUN_BEGUN))
    site.serve()
    run = site.request_run()
    job = site.value("SELECT max(id) FROM core_job")
    wait_for(site.fault_mark.exists)

    def deliver_again():
        assert site.python("-c", DELIVER_AGAIN.format(job)).returncode == 0
        wait_for(lambda: site.value("SELECT status FROM core_job ORDER BY id DESC") == "done")

    deliver_again()
    assert site.results(run) == 0
    site.fault_mark.unlink()
    site.wait_for_run(run)
    deliver_again()

    assert worker.stop() == 0
    assert site.value(f"SELECT attempts FROM core_job WHERE id = {job}") == 1
    assert site.results(run) == len(CODES)


def test_two_beats_whose_clocks_are_behind_the_workers_make_one_scheduled_run(site, broker):
    latest = site.value("SELECT max(id) FROM ratings_run")
    scheduled = f"FROM ratings_run WHERE purpose = 'scheduled' AND id > {latest}"
    later = [sys.executable, "-c", A_YEAR_LATER]
    behind = [sys.executable, "-c", A_YEAR_LATER.replace("* 3600", "* 3600 - 600")]
    beats = [site.spawn([*behind, "beat"]) for _ in range(2)]
    for beat in beats:
        beat.wait_for_line("is starting")
    wait_for(lambda: broker.llen(QUEUE) >= 4)
    site.spawn([*later, "worker", "--processes", 2])

    site.wait_for_run(wait_for(lambda: site.value(f"SELECT min(id) {scheduled}")))
    wait_for(lambda: not site.value("SELECT count(*) FROM core_job WHERE status != 'done'"))

    assert site.value(f"SELECT count(*) {scheduled}") == 1
    assert site.value("SELECT max(attempts) FROM core_job") == 1


def test_a_worker_killed_mid_run_leaves_nothing_half_written_and_another_completes_it(site, broker):
    doomed = start_worker(site, fault=("kill", RUN_WRITTEN))
    site.serve()
    run = site.request_run()
    assert doomed.wait() == -signal.SIGKILL
    assert (site.results(run), site.api("analyst", f"runs/{run}/")["status"]) == (0, "running")

    start_worker(site)
    site.start("beat")
    site.wait_for_run(run)
    assert site.results(run) == len(CODES)
    site.run("verify")


def test_with_redis_down_a_request_is_kept_and_runs_when_it_is_back(site, redis_server):
    start_worker(site, fault=("pause", RUN_BEGUN))
    site.start("beat")
    site.serve()
    earlier = site.request_run()
    wait_for(site.fault_mark.exists)  # the worker has a task in hand as Redis goes down
    redis_server.kill()

    run = site.request_run()
    assert site.request("GET", "/ready/").json()["broker"] == "down"
    assert site.api("analyst", f"runs/{run}/")["status"] == "queued"

    site.start_redis()
    site.fault_mark.unlink()
    for each in (earlier, run):
        site.wait_for_run(each)
        assert site.results(each) == len(CODES)


def test_without_a_redis_url_a_worker_points_to_serve(seeded):
    assert "suitability serve" in seeded.refusal("worker")
