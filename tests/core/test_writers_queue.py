from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.db import connection

from core import database


def write():
    with database.writers_queue():
        return "written"


@pytest.fixture
def other():
    with ThreadPoolExecutor(1) as pool:
        yield pool


def test_on_sqlite_a_second_writer_waits_for_the_first(other):
    with database.writers_queue():
        second = other.submit(write)
        waits = bool(wait([second], timeout=0.5).not_done)
    assert waits == (connection.vendor == "sqlite")
    assert second.result() == "written"


def test_a_long_write_does_not_hold_others_in_the_queue_for_ever(other, monkeypatch):
    monkeypatch.setattr(database, "QUEUE_SECONDS", 0.01)
    with database.writers_queue():
        assert other.submit(write).result(timeout=30) == "written"


def test_a_writer_that_fails_or_writes_again_leaves_the_queue_free(other, monkeypatch):
    monkeypatch.setattr(database, "QUEUE_SECONDS", 60)
    with pytest.raises(LookupError), database.writers_queue(), database.writers_queue():
        raise LookupError
    assert other.submit(write).result(timeout=30) == "written"
