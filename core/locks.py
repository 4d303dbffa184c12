"""A lock between processes that ends with its holder, so that a killed worker blocks nothing."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.files import locks
from django.db import DatabaseError, InterfaceError, connection

LOCK_FILES = 4096  # names share this many files, so the folder does not grow with the jobs


@contextmanager
def try_lock(name: str) -> Iterator[bool]:
    """Yield whether the lock was free; if so it is held until the block ends. Never waits."""
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    take = _advisory_lock if connection.vendor == "postgresql" else _file_lock
    with take(key) as held:
        yield held


@contextmanager
def _advisory_lock(key: int) -> Iterator[bool]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [key])
        (held,) = cursor.fetchone()
    try:
        yield held
    finally:
        if held:
            # A connection that was lost took its lock with it.
            with suppress(DatabaseError, InterfaceError), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def _file_lock(key: int) -> Iterator[bool]:
    folder = settings.SUITABILITY_HOME / "locks"
    folder.mkdir(exist_ok=True)
    with (folder / str(key % LOCK_FILES)).open("a") as file:
        yield locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)
