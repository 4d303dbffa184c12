"""Rows that a test makes straight through the ORM are part of its setting, not tampering.

Their sums wait in a table of the tests' own, which `verify` is here made to add, so no event
appears. Plain SQL, what is written with the triggers lifted, and whatever the product's own code
writes outside `ledger.writing()` all remain faults.
"""

import inspect
from functools import cached_property
from pathlib import Path

import pytest
from django.db import connection, transaction
from django.db.models.signals import post_migrate
from django.db.models.sql import compiler

from audit import ledger
from audit.verification import seals
from audit.verification.balances import Balances
from audit.watching import changes, tables

TABLE = "tests_made_rows"
_TESTS = Path(__file__).parent
_PRODUCT = tuple(
    f"{_TESTS.parent / package}/"
    for package in ("suitability", "investors", "ratings", "funds", "accounts", "audit", "core")
)


def _create_table(sender, **signal):
    if sender.label == "audit":
        with connection.cursor() as cursor:
            columns = "head bigint, label text, part text, value text"
            cursor.execute(f"CREATE TABLE IF NOT EXISTS {TABLE} ({columns})")


post_migrate.connect(_create_table)


def forget():
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {TABLE}")


def _is_a_tests_own(query):
    if query.model._meta.label_lower not in tables.TABLES or getattr(connection, "writer", None):
        return False
    frame = inspect.currentframe().f_back.f_back
    while frame and not frame.f_code.co_filename.startswith(f"{_TESTS}/"):
        if frame.f_code.co_filename.startswith(_PRODUCT) and frame.f_code.co_name != "save":
            return False
        frame = frame.f_back
    return not getattr(connection, "tampering", False)


def _noting(execute):
    def execute_and_note(self, *args, **options):
        if not _is_a_tests_own(self.query):
            return execute(self, *args, **options)
        with transaction.atomic(savepoint=False):
            changes.watcher().start()
            result = execute(self, *args, **options)
            parts, head = list(changes.watcher().changes()), ledger.head()
            with connection.cursor() as cursor:
                cursor.executemany(
                    f"INSERT INTO {TABLE} VALUES (%s, %s, %s, %s)",
                    [(head, label, str(group), f"{value:x}") for label, group, value in parts],
                )
        return result

    return execute_and_note


class _WithMadeRows(Balances):
    @cached_property
    def made(self):
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT * FROM {TABLE} ORDER BY head DESC")
            return cursor.fetchall()

    def _add_those_before(self, event):
        while self.made and self.made[-1][0] < event:
            _head, label, group, value = self.made.pop()
            self.add(label, {group: value})

    def compare(self, event, label, digests):
        self._add_those_before(event)
        super().compare(event, label, digests)

    def finish(self, earlier):
        self._add_those_before(float("inf"))
        return super().finish(earlier)


@pytest.fixture(autouse=True, scope="session")
def _note_made_rows():
    with pytest.MonkeyPatch.context() as patch:
        for kind in ("Insert", "Update", "Delete"):
            writer = getattr(compiler, f"SQL{kind}Compiler")
            patch.setattr(writer, "execute_sql", _noting(writer.execute_sql))
        patch.setattr(seals, "Balances", _WithMadeRows)
        yield
