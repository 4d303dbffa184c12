"""Handing the sums of a writer's changes to its events."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

from audit.models.events import CHANGED, SEEN
from audit.watching import postgresql, sqlite
from audit.watching.tables import OWNERS, TABLES, WITNESSED, Sums, added_up
from core.actor import Actor, Channel

NOBODY = Actor("system:ledger", Channel.TASK)


@dataclass
class _Writer:
    actor: Actor = NOBODY  # of the last event
    carried: list[tuple[str, int, int]] = field(default_factory=list)  # for the next event


def connected(connection: Any, **signal: Any) -> None:
    kind = postgresql if connection.vendor == "postgresql" else sqlite
    connection.watcher = kind.Watcher(connection)


def watcher() -> sqlite.Watcher | postgresql.Watcher:
    database = _database()
    database.ensure_connection()
    return database.watcher


@contextmanager
def counting(record: Callable[[Actor], Any]) -> Iterator[None]:
    """Within the writers' turn. Changes made in the block count, and no others. If some come after
    its last event, `record` is called to write one more."""
    database = _database()
    if getattr(database, "writer", None):
        yield
        return
    database.watcher.start()
    database.writer = writer = _Writer()
    try:
        yield
        if not database.needs_rollback:
            carry(database.watcher.changes())
            if writer.carried:
                record(writer.actor)
    finally:
        database.writer = None


def carry(parts: Iterable[tuple[str, int, int]]) -> None:
    """Add to the sums of the next event."""
    _database().writer.carried += [
        (label, group, value)
        for label, groups in added_up(parts).items()
        for group, value in groups.items()
    ]


def seals(action: str, actor: Actor) -> dict[str, dict[str, str]]:
    """What an event that is written now adds to its seals."""
    database = _database()
    writer = database.writer
    parts, writer.carried, writer.actor = [*writer.carried, *database.watcher.changes()], [], actor
    found = _spelled(CHANGED, added_up(parts)) if parts else {}
    if action in WITNESSED and actor.user is not None:
        for label, column in OWNERS.items():
            own = database.watcher.standing(TABLES[label], f'"{column}" = {actor.user.pk:d}')
            found |= _spelled(SEEN, added_up(own))
    return found


def _spelled(mark: str, sums: Sums) -> dict[str, dict[str, str]]:
    return {
        mark + label: {str(group): f"{value:x}" for group, value in groups.items()}
        for label, groups in sums.items()
    }


def _database() -> Any:
    return connections[DEFAULT_DB_ALIAS]
