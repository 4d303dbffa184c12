"""Watching on SQLite: temporary triggers, which only this connection has, call Python for each
digest and keep it in a temporary table, which rolls back with the write.

Stored sums depend on `_digest`: a change makes old ledgers fail `verify`.
"""

import marshal
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from typing import Any

from audit.watching.tables import Table, combined, tables_of

_WATCH = "SELECT salt, layout FROM audit_watch"
_PRESENT = "SELECT name FROM sqlite_temp_master WHERE type = 'trigger' AND name GLOB 'watch_*'"
_CHANGES = "CREATE TEMP TABLE IF NOT EXISTS watched_changes (place, key, sign, digest)"
_INSTALLED = "CREATE TEMP TABLE IF NOT EXISTS watched_layout (layout)"
_STATE = """
SELECT salt, layout = (SELECT layout FROM watched_layout), EXISTS (SELECT 1 FROM watched_changes)
FROM audit_watch
"""


class Watcher:
    def __init__(self, database: Any) -> None:
        self._database, self._raw = database, database.connection
        self._salt, self._layout, self._key = "", "[]", b""
        self._tables: list[Table] = []
        self._raw.create_function("watched_digest", -1, self._digest)
        with suppress(sqlite3.DatabaseError, ValueError, TypeError):  # as before the first `init`
            self.install()

    def _digest(self, *values: Any) -> bytes:
        # Version 2 spells a value by its type and content alone, and has been fixed since 2006.
        return sha256(self._key + marshal.dumps(values, 2)).digest()[:13]

    def install(self) -> None:
        """The triggers for the layout that is stored."""
        run = self._raw.execute
        run(_CHANGES)
        run(_INSTALLED)
        self.remove()
        self._read_key()
        for place, table in enumerate(self._tables):
            for statement in _triggers(place, table):
                run(statement)
        run("INSERT INTO watched_layout VALUES (?)", [self._layout])

    def remove(self) -> None:
        for (name,) in self._raw.execute(_PRESENT).fetchall():
            self._raw.execute(f'DROP TRIGGER temp."{name}"')
        self._raw.execute("DELETE FROM watched_layout")

    def unwatched(self, tables: Iterable[Table]) -> list[str]:
        """Nobody else can drop a temporary trigger."""
        return []

    def start(self) -> None:
        """Forget what was written before now, and follow an upgrade that another process made."""
        with self._database.wrap_database_errors:
            try:
                state = self._raw.execute(_STATE).fetchone()
            except sqlite3.OperationalError:  # no table: not yet migrated, or rolled back
                state = ("", False, True)
                if "audit_watch" not in self._database.introspection.table_names():
                    return
            salt, installed, changed = state or ("", False, True)
            if not installed:
                self.install()
            elif salt != self._salt:
                self._read_key()
            if changed:
                self._raw.execute("DELETE FROM watched_changes")

    def changes(self) -> Iterator[tuple[str, int, int]]:
        """What was written since the last call."""
        with self._database.wrap_database_errors:
            if not self._raw.execute("SELECT 1 FROM watched_changes").fetchone():
                return
            yield from _summed(self._tables, self._raw.execute("SELECT * FROM watched_changes"))
            self._raw.execute("DELETE FROM watched_changes")

    def standing(self, table: Table, where: str = "TRUE") -> Iterator[tuple[str, int, int]]:
        """The sums of the rows as they are."""
        with self._database.wrap_database_errors:
            self._read_key()
            digests = f'SELECT 0, "{table.key}", 1, watched_digest({table.quoted("t.")})'
            rows = self._raw.execute(f'{digests} FROM "{table.name}" t WHERE {where}')
            yield from _summed([table], rows)

    def _read_key(self) -> None:
        self._salt, layout = self._raw.execute(_WATCH).fetchone() or ("", "[]")
        self._key = sha256((self._salt + layout).encode()).digest()
        if layout != self._layout:
            self._layout, self._tables = layout, tables_of(layout)


def _triggers(place: int, table: Table) -> Iterator[str]:
    old, new = (
        f'({place}, {row}"{table.key}", {sign}, watched_digest({table.quoted(row)}))'
        for row, sign in (("OLD.", -1), ("NEW.", 1))
    )
    differs = f"WHEN ({table.quoted('OLD.')}) IS NOT ({table.quoted('NEW.')})"
    for verb, when, rows in (
        ("insert", "", new),
        ("update", differs, f"{old}, {new}"),
        ("delete", "", old),
    ):
        yield (
            f'CREATE TEMP TRIGGER "watch_{table.name}_{verb}" AFTER {verb} ON main."{table.name}" '
            f"{when} BEGIN INSERT INTO watched_changes VALUES {rows}; END"
        )


def _summed(tables: list[Table], rows: Iterable[Any]) -> Iterator[tuple[str, int, int]]:
    """One part for each run of rows of the same group."""
    number = int.from_bytes
    current, bits, first, end, digests, weighted = 0, 0, 0, 0, 0, 0
    for place, key, sign, digest in rows:
        if place != current or not first <= key < end:
            if digests:
                yield tables[current].label, first >> bits, combined(digests, weighted)
            current, bits, digests, weighted = place, tables[place].group_bits, 0, 0
            first = key >> bits << bits
            end = first + (1 << bits)
        value = sign * number(digest)
        digests += value
        weighted += value * (key - first)
    if digests:
        yield tables[current].label, first >> bits, combined(digests, weighted)
