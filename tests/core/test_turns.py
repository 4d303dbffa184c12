import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.core.management import CommandError, call_command
from django.db import Error, connection, connections, transaction
from django.utils import timezone

from core import counts, turns
from core.models import KeptCount

pytestmark = pytest.mark.django_db(transaction=True)


def elsewhere(pool, work):
    def closing():
        try:
            return work()
        finally:
            connections.close_all()

    return pool.submit(closing)


@contextmanager
def frozen_writer():
    holds, thaw = threading.Event(), threading.Event()

    def hold():
        with turns.turn():
            holds.set()
            thaw.wait(120)

    with ThreadPoolExecutor(1) as pool:
        holding = elsewhere(pool, hold)
        assert holds.wait(120)
        try:
            yield holding
        finally:
            thaw.set()


@counts.counter
def seven():
    return 7


def test_behind_a_frozen_writer_each_wait_ends_and_reads_go_on(analyst, api, pages, settings):
    settings.WAIT_SECONDS = 0.1
    program, browser = api(analyst), pages(analyst)
    with frozen_writer():
        answer = browser.post("/account/tokens/new/", {"name": "feed", "days": 30})
        assert (answer.status_code, answer["Retry-After"]) == (503, "5")
        assert "Send it again" in answer.text
        with turns.patience(0.05), pytest.raises(CommandError, match="Another writer"):
            call_command("adduser", "late", "--role", "auditor", "--token")
        assert program.get("/api/v1/funds/").status_code == 200
        assert browser.get("/").status_code == 200
        assert counts.counted(seven, slow=True).value is None
    assert turns.is_free(within=60)


def test_what_follows_a_commit_may_write_while_another_writer_waits():
    def write(key):
        with turns.patience(60), turns.turn():
            KeptCount.objects.create(key=key, value=0, at=now, stored_at=now)

    now = timezone.now()
    with ThreadPoolExecutor(1) as pool:
        with turns.turn():
            other = elsewhere(pool, lambda: write("waiting"))
            transaction.on_commit(lambda: write("following"))
        other.result()
    assert KeptCount.objects.count() == 2


def test_a_writer_that_waits_gets_in_between_the_steps_of_bulk_work():
    order, came = [], threading.Event()

    def sale():
        connection.ensure_connection()
        came.set()
        with turns.turn():
            order.append("sale")

    with ThreadPoolExecutor(1) as pool:
        for step in range(100):
            with turns.turn():
                if step == 0:
                    waiting = elsewhere(pool, sale)
                    assert came.wait(120)
                order.append("step")
                threading.Event().wait(0.02)
            if "sale" in order:
                break
        waiting.result()
    assert order.count("step") < 100


def test_postgresql_ends_a_silent_session_that_has_the_turn(monkeypatch):
    if connection.vendor != "postgresql":
        with frozen_writer():  # SQLite cannot, so `/ready/` must say so
            assert not turns.is_free(within=0.05)
        return
    monkeypatch.setattr(turns, "FROZEN_SECONDS", 1)
    with frozen_writer() as holding:
        assert turns.is_free(within=60)
    with pytest.raises(Error):
        holding.result()
