import errno
import shutil
import time
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from core.models import Job
from suitability.operations import ticks

pytestmark = pytest.mark.django_db


def refuse(*args):
    raise OperationalError


def test_a_probe_needs_no_login_host_name_or_tls(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    response = client.get("/ready/", headers={"Host": "container"})
    assert response.json() == {"status": "ok", "database": "ok", "broker": "unused", "jobs": "ok"}


def test_without_its_database_a_server_is_alive_but_not_ready(client):
    with connection.execute_wrapper(refuse):
        alive, ready = client.get("/health/"), client.get("/ready/")
    assert (alive.status_code, ready.status_code, ready.json()["database"]) == (200, 503, "down")


def test_a_server_is_not_ready_until_its_database_is_upgraded(client):
    MigrationRecorder.Migration.objects.filter(app="ratings").delete()
    response = client.get("/ready/")
    assert (response.status_code, response.json()["database"]) == (503, "needs_init")


def test_without_its_broker_a_server_is_degraded_but_takes_requests(client, settings, dead_port):
    settings.REDIS_URL = f"redis://127.0.0.1:{dead_port}/0"
    response = client.get("/ready/")
    assert response.status_code == 200
    assert (response.json()["status"], response.json()["broker"]) == ("degraded", "down")


@pytest.mark.parametrize(("minutes", "state"), [(14, "ok"), (16, "late")])
def test_a_job_that_no_worker_takes_up_shows_after_a_quarter_of_an_hour(client, minutes, state):
    Job.objects.create(kind="core.mail", due_at=timezone.now() - timedelta(minutes=minutes))
    assert client.get("/ready/").json()["jobs"] == state


def test_scheduled_work_that_has_stopped_shows_until_the_next_tick(client, time_machine):
    assert client.get("/ready/").json()["jobs"] == "ok"
    time_machine.move_to(timezone.now() + timedelta(seconds=90))
    report = client.get("/ready/").json()
    assert (report["status"], report["jobs"]) == ("degraded", "stopped")

    time_machine.shift(timedelta(seconds=-90))  # a file's time is the machine's own
    started_long_ago = time.time() - 3600
    ticks.tick()
    assert not ticks.has_stopped(started_long_ago)


def test_a_full_disk_shows_and_stops_a_server_whose_database_is_on_it(client, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=4096))
    response = client.get("/ready/")
    assert response.json()["disk"] == "full"
    assert response.status_code == (503 if connection.vendor == "sqlite" else 200)


@pytest.mark.parametrize("address", ["/api/v1/funds/", "/funds/"])
def test_a_request_that_meets_a_full_disk_is_told_so(analyst, pages, api, address):
    def no_space(execute, sql, *rest):
        if "funds_" in sql:
            raise OSError(errno.ENOSPC, "No space left on device")
        return execute(sql, *rest)

    client = api(analyst) if "api" in address else pages(analyst)
    client.raise_request_exception = False
    with connection.execute_wrapper(no_space):
        response = client.get(address)
    assert (response.status_code, response["Retry-After"]) == (503, "5")
    assert "disk is full" in response.text
