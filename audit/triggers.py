"""The database triggers behind `AppendOnly`.

`migrate` lifts them before it changes the schema and puts them back afterwards. So they follow the
models without migrations of their own, and outlive SQLite's rebuilding of a table.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import truncate_name

from audit.models import AppendOnly

_PREFIX = "keep_"
_FUNCTION = """
CREATE OR REPLACE FUNCTION audit_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END $$
"""
_PRESENT = {
    "sqlite": "SELECT name, tbl_name, 1 FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname, relname, tgenabled IN ('O', 'A') FROM pg_trigger "
    "JOIN pg_class ON pg_class.oid = tgrelid WHERE pg_table_is_visible(tgrelid)",
}


def install(using: str = "default", **signal: Any) -> None:
    """Create the triggers that are absent or switched off, on the tables that are up to date."""
    connection = connections[using]
    absent = list(_absent(connection))
    if not absent:
        return
    migrated = signal.get("apps", apps)
    with transaction.atomic(using), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(_FUNCTION)
        for model, name, statement in absent:
            if _is_current(model, migrated):
                cursor.execute(_drop(connection, name, model._meta.db_table))
                cursor.execute(statement)


def remove(using: str = "default") -> None:
    connection = connections[using]
    with transaction.atomic(using), connection.cursor() as cursor:
        for name, table, _enabled in _present(connection):
            cursor.execute(_drop(connection, name, table))


def lift_for_migration(using: str, plan: Any = None, **signal: Any) -> None:
    if plan:
        remove(using)


def unguarded_tables() -> list[str]:
    return sorted({model._meta.db_table for model, _name, _sql in _absent(connections["default"])})


def _is_current(model: type[AppendOnly], migrated: Any) -> bool:
    try:
        fields = migrated.get_model(model._meta.label)._meta.fields
    except LookupError:
        return False
    return {field.column for field in fields} >= {field.column for field in model._meta.fields}


def _present(connection: BaseDatabaseWrapper) -> list[tuple[str, str, bool]]:
    with connection.cursor() as cursor:
        cursor.execute(_PRESENT[connection.vendor])
        return [row for row in cursor.fetchall() if row[0].startswith(_PREFIX)]


def _absent(connection: BaseDatabaseWrapper) -> Iterator[tuple[type[AppendOnly], str, str]]:
    working = {name for name, _table, enabled in _present(connection) if enabled}
    for model in apps.get_models():
        if issubclass(model, AppendOnly) and not model._meta.proxy:
            for name, statement in _statements(connection, model):
                if name not in working:
                    yield model, name, statement


def _statements(
    connection: BaseDatabaseWrapper, model: type[AppendOnly]
) -> Iterator[tuple[str, str]]:
    quote, table = connection.ops.quote_name, model._meta.db_table
    sqlite = connection.vendor == "sqlite"
    for verb in ("update", "delete") if sqlite else ("update", "delete", "truncate"):
        name = truncate_name(f"{_PREFIX}{table}_{verb}", 63)
        scope = "FOR EACH STATEMENT" if verb == "truncate" else "FOR EACH ROW"
        if verb == "update" and model.mutable_fields:
            differs = "IS NOT" if sqlite else "IS DISTINCT FROM"
            columns = [quote(str(field.column)) for field in model.fixed_fields()]
            scope += " WHEN ({})".format(" OR ".join(f"OLD.{c} {differs} NEW.{c}" for c in columns))
        if sqlite:
            body = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        else:
            body = "EXECUTE FUNCTION audit_refuse_change()"
        yield name, f"CREATE TRIGGER {quote(name)} BEFORE {verb} ON {quote(table)} {scope} {body}"


def _drop(connection: BaseDatabaseWrapper, name: str, table: str) -> str:
    quote = connection.ops.quote_name
    place = f" ON {quote(table)}" if connection.vendor == "postgresql" else ""
    return f"DROP TRIGGER IF EXISTS {quote(name)}{place}"
