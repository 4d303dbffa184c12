"""Runs a command that meets a fault just after the first SQL statement that matches a pattern.

python -m tests.suitability.faults kill|pause|disconnect PATTERN COMMAND...
"""

import os
import re
import signal
import sys
import time
from pathlib import Path

import psycopg
from django.db import connection
from django.db.backends.signals import connection_created

from suitability import cli

MARK = Path(os.environ["SUITABILITY_HOME"], "fault")


def kill():
    """This process and those started with it: `sites.Process` gives them a group of their own."""
    os.killpg(0, signal.SIGKILL)


def pause():
    while MARK.exists():
        time.sleep(0.02)


def disconnect():
    """PostgreSQL ends this thread's connection, as it does when it restarts."""
    with psycopg.connect(os.environ["DATABASE_URL"]) as other:
        backend = connection.connection.info.backend_pid
        other.execute("SELECT pg_terminate_backend(%s, 60000)", [backend])


def main():
    action = {"kill": kill, "pause": pause, "disconnect": disconnect}[sys.argv.pop(1)]
    pattern = sys.argv.pop(1)

    def watch(execute, sql, values, *rest):
        result = execute(sql, values, *rest)
        if re.search(pattern, f"{sql} {values}", re.DOTALL) and _first_time():
            MARK.touch()
            action()
        return result

    def install(connection, **_):
        connection.execute_wrappers[:] = [watch]

    connection_created.connect(install)
    cli.main()


def _first_time():
    try:
        MARK.with_suffix(".once").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


if __name__ == "__main__":
    main()
