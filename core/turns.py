"""Writers take turns, in the order that they came, and none waits for ever.

A wait that runs out raises the database's own `OperationalError`, which `is_busy` recognises.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from django.conf import settings
from django.core.files import locks
from django.db import DEFAULT_DB_ALIAS, OperationalError, connections, transaction

from core.database import writers_queue

PATIENCE = 120.0  # seconds, of a command or a job. A request has `settings.WAIT_SECONDS`.
FROZEN_SECONDS = 60  # of silence, after which PostgreSQL ends a session that has the turn
_LOCK = 0x4C4544474552  # any number that no other advisory lock uses
_TAKE = """
SELECT set_config('lock_timeout', %s, true),
set_config('idle_in_transaction_session_timeout', %s, true), pg_advisory_xact_lock(%s)
"""
_NEXT_IN_PROCESS = threading.Lock()
_patience: ContextVar[float] = ContextVar("patience", default=PATIENCE)


class _Thread(threading.local):
    has_turn = False


_this = _Thread()


@contextmanager
def patience(seconds: float) -> Iterator[None]:
    """Within the block, each wait for a turn lasts this long at most."""
    before = _patience.set(seconds)
    try:
        apply_patience(connections[DEFAULT_DB_ALIAS])
        yield
    finally:
        _patience.reset(before)
        apply_patience(connections[DEFAULT_DB_ALIAS])


def apply_patience(connection: Any, **signal: Any) -> None:
    """On SQLite every write waits for the turn, even one that never asked for it."""
    if connection.vendor == "sqlite" and connection.connection:
        connection.connection.execute(f"PRAGMA busy_timeout = {_milliseconds()}")


@contextmanager
def turn(*, savepoint: bool = True) -> Iterator[None]:
    """A transaction that is the only one to write, from its start to its end."""
    database = connections[DEFAULT_DB_ALIAS]
    with ExitStack() as stack:
        if database.vendor == "sqlite" and not database.in_atomic_block:
            _begin_in_order(stack)
        else:
            stack.enter_context(transaction.atomic(savepoint=savepoint))
        take()
        had, _this.has_turn = _this.has_turn, True
        try:
            yield
        finally:
            _this.has_turn = had


def ahead_of_turn() -> AbstractContextManager[None]:
    """A transaction that adds many rows first, and takes the turn only for its last step.

    Until then it must change no row that others write. SQLite has one writer at a time, so there
    it holds the turn throughout.
    """
    return turn() if connections[DEFAULT_DB_ALIAS].vendor == "sqlite" else transaction.atomic()


def check_constraints() -> None:
    """Have PostgreSQL check the new rows' foreign keys now, not at the commit within the turn."""
    if (database := connections[DEFAULT_DB_ALIAS]).vendor == "postgresql":
        database.check_constraints()


def take() -> None:
    """Take the turn for the rest of the transaction. On SQLite, a transaction has it already."""
    database = connections[DEFAULT_DB_ALIAS]
    if database.vendor == "postgresql" and not _this.has_turn:
        with database.cursor() as cursor:
            cursor.execute(_TAKE, [str(_milliseconds()), f"{FROZEN_SECONDS}s", _LOCK])


def is_free(within: float) -> bool:
    """Whether a writer would get a turn within these seconds."""
    try:
        with patience(within), turn():
            return True
    except OperationalError as error:
        if is_busy(error):
            return False
        raise


def is_busy(error: BaseException | None) -> bool:
    """Whether the error says that a wait for another writer ran out, or ended in a deadlock."""
    return error is not None and (
        str(getattr(error, "sqlite_errorname", "")).startswith("SQLITE_BUSY")
        or getattr(error, "sqlstate", None) in ("55P03", "40P01")
        or is_busy(error.__cause__)
    )


def _milliseconds() -> int:
    return max(1, int(_patience.get() * 1000))  # to PostgreSQL, 0 means for ever


def _begin_in_order(stack: ExitStack) -> None:
    """SQLite's waiting writers sleep and try again, so one that writes step after step would never
    let them in. Here a writer must first be next, which it stays until its transaction begins."""
    deadline = time.monotonic() + _patience.get()
    with _being_next(deadline):
        queue = stack.enter_context(ExitStack())
        queue.enter_context(writers_queue(_left(deadline)))
        with patience(_left(deadline)):
            stack.enter_context(transaction.atomic())
    transaction.on_commit(queue.close)  # before anything else that follows the commit


@contextmanager
def _being_next(deadline: float) -> Iterator[None]:
    """This is for fairness alone, so a writer that cannot be next goes on all the same."""
    with ExitStack() as stack:
        if _NEXT_IN_PROCESS.acquire(timeout=_left(deadline)):
            stack.callback(_NEXT_IN_PROCESS.release)
            with suppress(OSError):
                file = stack.enter_context((settings.SUITABILITY_HOME / "next-writer").open("a"))
                while not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB) and _left(deadline):
                    time.sleep(0.002)
        yield


def _left(deadline: float) -> float:
    return max(0.0, deadline - time.monotonic())
