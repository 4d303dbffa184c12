"""The database as a whole: its schema, its statistics, and a consistent picture of it."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

QUEUE_SECONDS = 5  # after which a writer waits in SQLite's way

_OUTGROWN = """
SELECT oid::regclass::text FROM pg_class
WHERE relkind = 'r' AND relnamespace = quote_ident(current_schema())::regnamespace
AND pg_relation_size(oid) / current_setting('block_size')::int > 1.2 * relpages + 20
"""
# Others would not see what a transaction has written, nor what it reads later at a lower level.
_LEND = """
SELECT CASE WHEN current_setting('transaction_isolation') = 'repeatable read'
AND current_setting('transaction_read_only') = 'on' THEN pg_export_snapshot() END
"""
# Not as options of the connection, which poolers refuse. What the operator has set stands.
_WATCH = """
SELECT set_config(name, wanted, false) FROM pg_settings JOIN (VALUES
('tcp_keepalives_idle', '30'), ('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3'),
('tcp_user_timeout', '60000'), ('lock_timeout', '120s')
) AS ours (name, wanted) USING (name) WHERE source = 'default'
"""
_WRITER = threading.RLock()  # what follows a commit may write again


def watch_the_client(connection: Any, **signal: Any) -> None:
    """Have PostgreSQL end the session of a machine that has vanished, and so free its locks,
    within about a minute, where its default is over two hours. Bound the waits for locks too."""
    if connection.vendor == "postgresql":
        connection.connection.execute(_WATCH)


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


@contextmanager
def one_moment() -> Iterator[None]:
    """Read as of one moment, without holding up writers: a change is seen whole or not at all."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        sqlite: Any = connection
        sqlite.ensure_connection()
        usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"  # takes no write lock
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = usual


@contextmanager
def writers_queue(seconds: float = math.inf) -> Iterator[None]:
    """Around a transaction that writes. SQLite's own writers wait by sleeping ever longer, so one
    can be overtaken for seconds; those of one process wait here instead, and are woken in turn."""
    queues = connection.vendor == "sqlite" and not connection.in_atomic_block
    held = queues and _WRITER.acquire(timeout=min(seconds, QUEUE_SECONDS))
    try:
        yield
    finally:
        if held:
            _WRITER.release()


def lend_moment() -> str | None:
    """Within `one_moment` on PostgreSQL, a name by which others can join it while it lasts."""
    if connection.vendor != "postgresql" or connection.savepoint_ids:
        return None
    with connection.cursor() as cursor:
        cursor.execute(_LEND)
        return cursor.fetchone()[0] if connection.in_atomic_block else None


@contextmanager
def joining_moment(name: str) -> Iterator[None]:
    """Read just what the process that lent this moment reads."""
    with one_moment():
        with connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION SNAPSHOT %s", [name])
        yield


def after_bulk_writing() -> None:
    """Once this commits, have PostgreSQL sample the tables that have grown by a fifth.

    Until it does so by itself, it plans as for the old sizes, and a page can take minutes.
    """
    if connection.vendor == "postgresql":
        transaction.on_commit(_analyze_outgrown, robust=True)


def _analyze_outgrown() -> None:
    with connection.cursor() as cursor:
        cursor.execute(_OUTGROWN)
        if tables := [name for (name,) in cursor.fetchall()]:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}")
