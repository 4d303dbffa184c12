"""Watching on PostgreSQL: after each statement a trigger adds its sums to a setting, which belongs
to the transaction and rolls back with the write. It also sends a notice, so that a transaction
that changed no watched row, such as a match, need not ask.

Stored sums depend on `_SUMS` and `_bytes`: a change makes old ledgers fail `verify`.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from audit.watching.tables import Table, combined, tables_of

_KEY = "(SELECT sha256(convert_to(salt || layout, 'UTF8')) FROM audit_watch LIMIT 1)"
_NOTICE = "01WAT"
# A digest is taken in two halves, so that each product fits a bigint. OFFSET 0 keeps the planner
# from computing it once for each use.
_SUMS = """
SELECT key >> {bits} AS part, sum(high) AS a, sum(low) AS b,
    sum(high * (key & {mask})) AS c, sum(low * (key & {mask})) AS d
FROM (SELECT key, sign * digest::bit(52)::bigint AS high,
        sign * (digest << 52)::bit(52)::bigint AS low
    FROM (SELECT key, sign, ('x' || encode(sha256({key} || bytes), 'hex'))::bit(104) AS digest
        FROM ({rows}) AS written OFFSET 0) AS digested OFFSET 0) AS halved
GROUP BY 1
"""
_NOTE = """
SELECT string_agg(concat_ws(' ', '{label}', part, a, b, c, d), ',') INTO noted FROM ({sums}) AS sums
"""
_FUNCTION = """
CREATE OR REPLACE FUNCTION "watch_{name}"() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE noted text;
BEGIN
    IF TG_OP = 'INSERT' THEN {insert}; ELSIF TG_OP = 'DELETE' THEN {delete}; ELSE {update}; END IF;
    IF noted IS NOT NULL THEN
        noted := concat(current_setting('suitability.changes', true), noted, ',');
        PERFORM set_config('suitability.changes', noted, true);
        RAISE INFO 'suitability verify watches {name}' USING ERRCODE = '{notice}';
    END IF;
    RETURN NULL;
END $$
"""
_SEEN_BY = {
    "insert": "NEW TABLE AS added",
    "update": "OLD TABLE AS removed NEW TABLE AS added",
    "delete": "OLD TABLE AS removed",
}
_TAKE = """
SELECT current_setting('suitability.changes', true), set_config('suitability.changes', '', true)
"""
_WORKING = """
SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)
"""
_FUNCTIONS = """
SELECT oid::regprocedure::text FROM pg_proc WHERE starts_with(proname, 'watch_')
AND pg_function_is_visible(oid) AND strpos(prosrc, 'suitability.changes') > 0
"""


class Watcher:
    def __init__(self, database: Any) -> None:
        self._database, self._changed = database, False
        database.connection.add_notice_handler(self._notice)

    def _notice(self, notice: Any) -> None:
        self._changed |= notice.sqlstate == _NOTICE

    def install(self) -> None:
        """The triggers for the layout that is stored."""
        self.remove()
        for (layout,) in self._rows("SELECT layout FROM audit_watch"):
            self._run(statement for table in tables_of(layout) for statement in _triggers(table))

    def remove(self) -> None:
        self._run(f"DROP FUNCTION {name} CASCADE" for (name,) in self._rows(_FUNCTIONS))

    def unwatched(self, tables: Iterable[Table]) -> list[str]:
        """The names of those with a trigger that is gone or switched off."""
        working = {name for (name,) in self._rows(_WORKING)}
        return [
            table.name
            for table in tables
            if any(_name(table, verb) not in working for verb in _SEEN_BY)
        ]

    def start(self) -> None:
        """Forget what was written before now."""
        if self._changed:
            self._rows(_TAKE)
            self._changed = False

    def changes(self) -> Iterator[tuple[str, int, int]]:
        """What was written since the last call, which a rollback to a savepoint may have undone."""
        if self._changed:
            for part in (self._rows(_TAKE)[0][0] or "").split(",")[:-1]:
                label, *numbers = part.split()
                yield _part(label, *map(int, numbers))

    def standing(self, table: Table, where: str = "TRUE") -> Iterator[tuple[str, int, int]]:
        """The sums of the rows as they are."""
        rows = f"{_bytes(table, table.name, 1)} WHERE {where}"
        for numbers in self._rows(_sums(table, rows)):
            yield _part(table.label, *(int(number or 0) for number in numbers))

    def _rows(self, statement: str) -> list[Any]:
        with self._database.wrap_database_errors:
            return self._database.connection.execute(statement).fetchall()

    def _run(self, statements: Iterable[str]) -> None:
        if script := ";".join(statements):
            with self._database.cursor() as cursor:
                cursor.execute(script)


def _part(label: str, group: int, a: int, b: int, c: int, d: int) -> tuple[str, int, int]:
    return label, group, combined((a << 52) + b, (c << 52) + d)


def _bytes(table: Table, source: str, sign: int) -> str:
    """Rows in the binary form of the wire, which no setting for dates or numbers respells."""
    return (
        f'SELECT "{table.key}"::bigint AS key, {sign} AS sign, '
        f'record_send(ROW({table.quoted("t.")})) AS bytes FROM "{source}" t'
    )


def _sums(table: Table, rows: str) -> str:
    bits = table.group_bits
    return _SUMS.format(bits=bits, mask=(1 << bits) - 1, key=_KEY, rows=rows)


def _name(table: Table, verb: str) -> str:
    return f"watch_{table.name}"[:56] + f"_{verb}"


def _triggers(table: Table) -> Iterator[str]:
    added, removed = _bytes(table, "added", 1), _bytes(table, "removed", -1)
    differing = (
        f"SELECT key, sum(sign) AS sign, bytes FROM ({added} UNION ALL {removed}) AS versions "
        "GROUP BY key, bytes HAVING sum(sign) <> 0"
    )
    notes = {
        verb: _NOTE.format(label=table.label, sums=_sums(table, rows))
        for verb, rows in (("insert", added), ("update", differing), ("delete", removed))
    }
    yield _FUNCTION.format(name=table.name, notice=_NOTICE, **notes)
    for verb, seen in _SEEN_BY.items():
        yield (
            f'CREATE TRIGGER "{_name(table, verb)}" AFTER {verb} ON "{table.name}" '
            f'REFERENCING {seen} FOR EACH STATEMENT EXECUTE FUNCTION "watch_{table.name}"()'
        )
