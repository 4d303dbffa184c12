"""What a test may need from its machine. Where that is absent the test skips; in CI it fails."""

import os
import shutil
from pathlib import Path

import psycopg
import pytest

ROOT = Path(__file__).resolve().parent.parent
DATABASE_FIXTURES = {
    "db",
    "transactional_db",
    "django_db_setup",
    "live_server",
    "seeded",
    "empty_site",
}


def shared_data() -> Path:
    """The folder of markets and vendors' exports."""
    folder = Path(os.environ.get("SUITABILITY_TEST_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"no test data at {folder}: set SUITABILITY_TEST_DATA")
    return folder.resolve()


def program(name: str) -> str:
    path = shutil.which(name)
    if not path:
        pytest.skip(f"{name} is not on the PATH")
    return path


def postgres() -> str:
    """The URL of a PostgreSQL server on which the test may make databases of its own."""
    url = os.environ.get("SUITABILITY_TEST_POSTGRES", "postgres://postgres@127.0.0.1/postgres")
    try:
        psycopg.connect(url, connect_timeout=5).close()
    except psycopg.OperationalError:
        pytest.skip("PostgreSQL does not answer: set SUITABILITY_TEST_POSTGRES to a server's URL")
    return url


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark tests by their fixtures, so that `-m` can choose which to repeat on another database."""
    for item in items:
        if item.get_closest_marker("django_db") or DATABASE_FIXTURES & set(item.fixturenames):
            item.add_marker("database")
        if "browse" in item.fixturenames:
            item.add_marker("browser")
