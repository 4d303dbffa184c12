"""What the benchmarks share: a scratch installation, measured commands and a table of results."""

import os
import platform
import re
import secrets
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from urllib.parse import urlsplit

import django
import psycopg

from core.clock import BUSINESS_ZONE

ROOT = Path(__file__).resolve().parent.parent
SUITABILITY = [sys.executable, "manage.py"]
UNLIMITED = {"SUITABILITY_API_CALLS_PER_MINUTE": "1000000"}

# A child's peak memory starts from that of the process that forked it, so a small one forks it.
_MEASURE = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
seconds = time.perf_counter() - started
with open(sys.argv[1], "w") as file:
    print(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: str


def measure(
    command: Sequence[object], env: dict[str, str] | None = None, code: Path = ROOT
) -> Measured:
    """Run a whole process, which must succeed."""
    with tempfile.NamedTemporaryFile("r") as figures:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _MEASURE, figures.name, *map(str, command)],
            env=env,
            cwd=code,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"{command} ended with {done.returncode}:\n{done.stderr[-4000:]}")
        seconds, cpu_seconds, peak = map(float, figures.read().split())
    return Measured(
        seconds, cpu_seconds, peak / 1024 ** (1 + (sys.platform == "darwin")), done.stdout
    )


@dataclass(frozen=True)
class Installation:
    """A data folder and a database of their own. `folder` has room for generated files."""

    folder: Path
    env: dict[str, str]
    code: Path = ROOT  # the checkout that is measured

    @property
    def database(self) -> str:
        return "PostgreSQL" if "DATABASE_URL" in self.env else "SQLite"

    def run(self, *arguments: object) -> Measured:
        """A `suitability` command."""
        return measure([*SUITABILITY, *arguments], self.env, self.code)

    def python(self, *arguments: object) -> Measured:
        """Python with this installation's settings, as in `python("-m", "benchmarks.fill")`."""
        return measure([sys.executable, *arguments], self.env, self.code)

    def activate(self) -> None:
        """Set Django up on this installation in this very process, which can be done once."""
        os.environ.clear()
        os.environ.update(self.env)
        django.setup()

    def stored_mb(self) -> float:
        if "DATABASE_URL" not in self.env:
            files = Path(self.env["SUITABILITY_HOME"]).glob("suitability.sqlite3*")
            return sum(file.stat().st_size for file in files) / 2**20
        with psycopg.connect(self.env["DATABASE_URL"]) as database:
            sizes = database.execute("SELECT pg_database_size(current_database())").fetchall()
        return sizes[0][0] / 2**20

    @contextmanager
    def background(self, *arguments: object) -> Iterator[Path]:
        """Keep a command such as `worker` running during the block. Yields the file of its log."""
        log = self.folder / f"{arguments[0]}-{secrets.token_hex(4)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                [*SUITABILITY, *map(str, arguments)],
                env=self.env,
                cwd=self.code,
                stdout=file,
                stderr=file,
            )
        try:
            yield log
        finally:
            process.terminate()
            process.wait()

    @contextmanager
    def serve(self, *arguments: object) -> Iterator[str]:
        """Yields the address of a running `serve`, with no slash at its end."""
        with self.background("serve", "--port", 0, *arguments) as log:
            deadline = time.monotonic() + 120
            while not (found := re.search(r"http://127\.0\.0\.1:\d+", log.read_text())):
                if time.monotonic() > deadline:
                    raise RuntimeError(f"serve did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield found[0]


@contextmanager
def scratch_database(server: str, template: str | None = None) -> Iterator[str]:
    """The URL of a new database on the PostgreSQL server of that URL, dropped afterwards."""
    name = f"suitability_scratch_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as database:
        database.execute(f"CREATE DATABASE {name} TEMPLATE {template or 'template1'}")
    try:
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
    finally:
        with psycopg.connect(server, autocommit=True) as database:
            database.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def installation(
    postgres: str | None = None, code: Path = ROOT, **variables: str
) -> Iterator[Installation]:
    """After `init`, on SQLite or on the given PostgreSQL server, and removed afterwards."""
    ours = ("SUITABILITY_", "DATABASE_URL", "REDIS_URL", "PYTHONDONTWRITEBYTECODE", "PYTHONPATH")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="suitability-")))
        env["SUITABILITY_HOME"] = str(folder / "home")
        env["DJANGO_SETTINGS_MODULE"] = "suitability.settings"
        if postgres:
            env["DATABASE_URL"] = stack.enter_context(scratch_database(postgres))
        made = Installation(folder, env | variables, code)
        made.run("init")
        yield made


def today() -> date:
    """The business date, before Django is set up."""
    return datetime.now(BUSINESS_ZONE).date()


def parser(description: str | None) -> ArgumentParser:
    arguments = ArgumentParser(description=description)
    arguments.add_argument(
        "--postgres",
        metavar="URL",
        help="measure in a scratch database on this server, such as "
        "postgres://postgres@127.0.0.1/postgres (default: SQLite)",
    )
    return arguments


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, as the docs hold it, and with the machine that it was measured on."""
    for row in [headers, ["---"] * len(headers), *rows]:
        cells = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |")
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    print(
        f"\n{os.cpu_count()} cores ({platform.machine()}), {memory:.0f} GiB, "
        f"Python {platform.python_version()}, load average {os.getloadavg()[0]:.1f}"
    )
