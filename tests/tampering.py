"""Getting past the append-only triggers, as the owner of a database could."""

from contextlib import contextmanager

import pytest
from django.db import connection, transaction
from django.test import TransactionTestCase

from audit import triggers
from audit.verification import verify
from tests import made_rows


@contextmanager
def triggers_lifted():
    if connection.vendor == "postgresql":
        connection.check_constraints()  # it alters no table that has checks pending
    triggers.remove()
    connection.tampering = True
    try:
        yield
    finally:
        connection.tampering = False
        triggers.install()


def tamper(sql, *values):
    """Run one statement with the triggers lifted. It must touch a row."""
    with triggers_lifted(), connection.cursor() as cursor:
        cursor.execute(sql, values or None)
        assert cursor.rowcount > 0


def faults(*checkpoints):
    """What `verify` finds, as lines of text."""
    return [str(fault) for fault in verify(checkpoints).faults]


def faults_after(sql):
    """What `verify` would find after a statement, which is then undone."""
    with transaction.atomic():
        tamper(sql)
        found = faults()
        transaction.set_rollback(True)
    return found


@pytest.fixture(autouse=True, scope="session")
def _let_transactional_tests_flush():
    flush = TransactionTestCase._fixture_teardown

    def lift_and_flush(case):
        if not connection.in_atomic_block:
            triggers.remove()  # the flush ends with `post_migrate`, which puts them back
            made_rows.forget()
        flush(case)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TransactionTestCase, "_fixture_teardown", lift_and_flush)
        yield
