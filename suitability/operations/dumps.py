"""A consistent copy of the database in one file, taken while it is in use, and the way back."""

import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from django.db import connection
from django.utils.translation import gettext as _
from psycopg.conninfo import make_conninfo

from core.errors import Refusal


def is_empty() -> bool:
    return not connection.introspection.table_names()


def dump(target: Path) -> None:
    with unnamed_dump(target.parent) as source, target.open("wb") as file:
        shutil.copyfileobj(source, file)


@contextmanager
def unnamed_dump(folder: Path) -> Iterator[IO[bytes]]:
    """A dump, open for reading, in a file with no name: a killed process leaves no copy behind."""
    if connection.vendor == "postgresql":
        with tempfile.TemporaryFile(dir=folder) as file:
            _postgresql("pg_dump", "--format=custom", "--compress=0", stdout=file)
            _require_restorable(file)
            file.seek(0)
            yield file
        return
    connection.ensure_connection()
    descriptor, name = tempfile.mkstemp(dir=folder, prefix="suitability-", suffix=".partial")
    try:
        with os.fdopen(descriptor, "rb") as copied:
            with connection.wrap_database_errors, closing(sqlite3.connect(name)) as copy:
                copy.execute("PRAGMA journal_mode=OFF")  # which would be a file beside it
                with suppress(PermissionError):  # Windows removes no open file
                    Path(name).unlink()
                connection.connection.backup(copy)  # in one step, so from one snapshot
            yield copied
    finally:
        Path(name).unlink(missing_ok=True)


def _require_restorable(dump: IO[bytes]) -> None:
    """A newer pg_dump starts with settings that an older server refuses, and writes a format that
    the server's own pg_restore cannot read. So nothing would restore it."""
    os.lseek(dump.fileno(), 0, os.SEEK_SET)
    script = _run(["pg_restore", "--file=-", "--schema-only"], stdin=dump)
    with connection.cursor() as cursor:
        cursor.execute("SELECT lower(name) FROM pg_settings")
        known = {name for (name,) in cursor.fetchall()}
        cursor.execute("SELECT current_setting('server_version_num')::int / 10000")
        (version,) = cursor.fetchone()
    if set(re.findall(r"^SET (\w+) = ", script, re.MULTILINE)) - known:
        raise Refusal(
            _(
                "This backup could not be restored: pg_dump is too new for the server. "
                "Put the client programs of PostgreSQL %d first on the PATH."
            )
            % version
        )


def load(source: Path) -> None:
    """Fill an empty database, all or nothing."""
    if connection.vendor == "postgresql":
        _postgresql("pg_restore", "--single-transaction", "--no-owner", "--no-acl", str(source))
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")  # a dump holds no statistics for the planner
        return
    connection.ensure_connection()
    with connection.wrap_database_errors, closing(sqlite3.connect(source)) as copy:
        copy.backup(connection.connection)


def _postgresql(program: str, *arguments: str, **streams: Any) -> None:
    parameters = connection.get_connection_params()
    del parameters["prepare_threshold"]  # the driver's own, which libpq does not know
    # The password goes by the environment, since other users can read a command's arguments.
    password = {"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {}
    address = {
        name: str(value) for name, value in parameters.items() if isinstance(value, str | int)
    }
    command = [program, "--no-password", f"--dbname={make_conninfo(**address)}", *arguments]
    _run(command, env=os.environ | password, **streams)


def _run(command: list[str], **options: Any) -> str:
    program = command[0]
    if not shutil.which(program):
        raise Refusal(_("%s is not on the PATH: install PostgreSQL's client programs.") % program)
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True, errors="replace", **options)
    if done.returncode:
        raise Refusal(
            _("%(program)s failed: %(cause)s") % {"program": program, "cause": done.stderr.strip()}
        )
    return done.stdout
