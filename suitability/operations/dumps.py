"""A consistent copy of the database in one file, taken while it is in use, and the way back."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.db import connection
from django.utils.translation import gettext as _
from psycopg.conninfo import make_conninfo

from core.errors import Refusal


def is_empty() -> bool:
    return not connection.introspection.table_names()


def dump(target: Path) -> None:
    if connection.vendor == "postgresql":
        _postgresql("pg_dump", "--format=custom", "--compress=0", f"--file={target}")
        return
    connection.ensure_connection()
    with connection.wrap_database_errors, closing(sqlite3.connect(target)) as copy:
        connection.connection.backup(copy)  # in one step, so from one snapshot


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


def _postgresql(program: str, *arguments: str) -> None:
    if not shutil.which(program):
        raise Refusal(_("%s is not on the PATH: install PostgreSQL's client programs.") % program)
    parameters = connection.get_connection_params()
    # The password goes by the environment, since other users can read a command's arguments.
    password = {"PGPASSWORD": parameters.pop("password")} if "password" in parameters else {}
    address = {
        name: str(value) for name, value in parameters.items() if isinstance(value, str | int)
    }
    done = subprocess.run(
        [program, "--no-password", f"--dbname={make_conninfo(**address)}", *arguments],
        env=os.environ | password,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        raise Refusal(
            _("%(program)s failed: %(cause)s") % {"program": program, "cause": done.stderr.strip()}
        )
