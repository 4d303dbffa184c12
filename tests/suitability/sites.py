"""Whole installations, driven from outside as real processes."""

import json
import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import psycopg
import redis
import requests

from tests import needs

PATIENCE = 120  # seconds before a test gives up; nothing waits this long when all is well
AS_OF = "2025-09-30"
# Statements at which a run meets its fault: it has only begun, or has written but not committed.
RUN_BEGUN = 'FROM "funds_shareclass"'
RUN_WRITTEN = r"INSERT INTO audit_event .*run\.stored"
CODES = ["000001", "000002", "000003"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (answer := condition()):
        assert time.monotonic() < deadline, "what the test waits for never happened"
        time.sleep(0.05)
    return answer


class Process:
    """In a group of its own, so that `kill` ends its children too, as a power cut would."""

    def __init__(self, command, env, log):
        self._log = log
        with log.open("w") as file:
            self.popen = subprocess.Popen(
                [str(part) for part in command],
                env=env,
                cwd=needs.ROOT,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )

    @property
    def log(self):
        return self._log.read_text("utf-8")

    def wait_for_line(self, pattern):
        wait_for(lambda: re.search(pattern, self.log) or self.popen.poll() is not None)
        found = re.search(pattern, self.log)
        assert found, self.log
        return found[0]

    def wait(self):
        return self.popen.wait(PATIENCE)

    def stop(self):
        self.popen.terminate()
        return self.wait()

    def kill(self):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.wait()


class Site:
    def __init__(self, folder, database_url=None):
        ours = ("SUITABILITY_", "DATABASE_URL", "REDIS_URL", "LC_", "LANG")
        self.folder, self.home = folder, folder / "home"
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
        self.env |= {
            "DJANGO_SETTINGS_MODULE": "suitability.settings",
            "LANG": "C.UTF-8",
            "SUITABILITY_HOME": str(self.home),
            "SUITABILITY_TICK_SECONDS": "0.3",
            "SUITABILITY_WAIT_SECONDS": str(PATIENCE),
        }
        if database_url:
            self.env["DATABASE_URL"] = database_url
        self.tokens, self.processes, self.address = {}, [], None

    def python(self, *arguments, **variables):
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            env=self.env | variables,
            cwd=needs.ROOT,
            capture_output=True,
            text=True,
            timeout=8 * PATIENCE,
        )

    def run(self, *arguments, **variables):
        """The output of a command that must succeed."""
        done = self.python("manage.py", *arguments, **variables)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def refusal(self, *arguments, **variables):
        """The message of a command that must be refused."""
        done = self.python("manage.py", *arguments, **variables)
        assert done.returncode in (1, 2), done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done.stderr

    def seed(self):
        done = self.python("-m", "tests.suitability.seed")
        assert done.returncode == 0, done.stderr
        self.tokens = json.loads(done.stdout)

    def spawn(self, command, **variables):
        log = self.folder / f"process-{len(self.processes)}.log"
        self.processes.append(Process(command, self.env | variables, log))
        return self.processes[-1]

    def start(self, *arguments, fault=None, **variables):
        """A command in the background. `fault` is an action of `faults` and a pattern of SQL."""
        entry = ["-m", "tests.suitability.faults", *fault] if fault else ["manage.py"]
        return self.spawn([sys.executable, *entry, *arguments], **variables)

    def serve(self, *, processes=1, **options):
        server = self.start("serve", "--port", 0, "--processes", processes, **options)
        self.address = server.wait_for_line(r"http://127\.0\.0\.1:\d+")
        return server

    def start_redis(self):
        """A server of this site's own, always on the same port and always empty."""
        url = self.env.setdefault("REDIS_URL", f"redis://127.0.0.1:{free_port()}/0")
        port = redis.Redis.from_url(url).get_connection_kwargs()["port"]
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", self.folder]
        server = self.spawn([needs.program("redis-server"), *options])
        server.wait_for_line("Ready to accept")
        return server

    @property
    def fault_mark(self):
        """A file that a process writes on reaching its fault. Removing it ends a pause."""
        return self.home / "fault"

    def request(self, method, path, *, headers=None, **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(
                method,
                self.address + path,
                headers=headers,
                timeout=PATIENCE,
                allow_redirects=False,
                **options,
            )

    def api(self, role, path, body=None):
        """The answer to a call that must succeed: a POST if it has a body."""
        response = self.request(
            "GET" if body is None else "POST",
            f"/api/v1/{path}",
            json=body,
            headers={"Authorization": f"Bearer {self.tokens[role]}"},
        )
        assert response.ok, response.text
        return response.json()

    def request_run(self):
        return self.api("analyst", "runs/", {"method": "guosen", "as_of": AS_OF})["id"]

    def wait_for_run(self, run):
        def ending():
            status = self.value(f"SELECT status FROM ratings_run WHERE id = {run}")
            return status if status in ("done", "failed") else None

        assert wait_for(ending) == "done"

    def results(self, run):
        return self.value(f"SELECT count(*) FROM ratings_result WHERE run_id = {run}")

    def value(self, query):
        """The first value of a query's answer, by a plain connection of the test's own."""
        if "DATABASE_URL" in self.env:
            database = psycopg.connect(self.env["DATABASE_URL"], autocommit=True)
        else:
            database = sqlite3.connect(
                self.home / "suitability.sqlite3", timeout=PATIENCE, isolation_level=None
            )
        with closing(database):
            return database.execute(query).fetchone()[0]

    def close(self):
        for process in self.processes:
            process.kill()
            print(process.popen.args, process.log, sep="\n")  # shown if the test failed
