"""Carrying the sums across an upgrade, which may change every row's columns.

Before migrating, an event subtracts all rows as they stand; afterwards, another adds them as they
have become. A row that was out of balance stays so. Rows that were never watched, those of an
earlier release, get the second event alone: their opening state.
"""

import secrets
from typing import Any

from django.db import connection

from audit import actions, ledger
from audit.catalogue import Action
from audit.models import Watch
from audit.watching import changes, tables
from core.actor import Actor
from core.database import needs_migrating

CLOSED = "[]"


def before_migrating(plan: Any = None, **signal: Any) -> None:
    if plan and _has_table():
        with ledger.writing():
            if watch := Watch.objects.first():
                _close(watch)


def after_migrating(**signal: Any) -> None:
    """Safe to repeat. It also puts back triggers that are gone."""
    if not _has_table():
        return
    with ledger.writing():
        watch = Watch.objects.first() or Watch(pk=1, salt=secrets.token_hex(32), layout=CLOSED)
        if watch.layout == tables.layout():
            if changes.watcher().unwatched(tables.TABLES.values()):
                changes.watcher().install()
        elif not needs_migrating():
            _close(watch)
            watch.layout = tables.layout()
            watch.save()
            changes.watcher().install()
            _record(actions.WATCH_OPENED, watch, 1)


def _close(watch: Watch) -> None:
    if watch.layout != CLOSED:
        _record(actions.WATCH_CLOSED, watch, -1)
        watch.layout = CLOSED
        watch.save()
        changes.watcher().install()


def _record(action: Action, watch: Watch, sign: int) -> None:
    """A new installation has no rows, and needs no event."""
    parts = [
        (label, group, sign * value)
        for table in tables.tables_of(watch.layout)
        for label, group, value in changes.watcher().standing(table)
    ]
    if parts:
        changes.carry(parts)
        ledger.record(action, actor=Actor.operating_system_user())


def _has_table() -> bool:
    return Watch._meta.db_table in connection.introspection.table_names()
