import os
import shutil
import socket
from contextlib import ExitStack, closing, contextmanager

import pytest

from benchmarks.harness import scratch_database
from tests.suitability.sites import Site

SERVER = os.environ.get("DATABASE_URL")  # sites use the kind of database that the other tests use


@contextmanager
def new_site(folder, server=SERVER, template=None):
    with ExitStack() as stack:
        url = stack.enter_context(scratch_database(server, template)) if server else None
        yield stack.enter_context(closing(Site(folder, url)))


@pytest.fixture
def dead_port():
    """A port that this test holds, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def empty_site(tmp_path_factory):
    with new_site(tmp_path_factory.mktemp("empty")) as site:
        yield site


@pytest.fixture(scope="session")
def seeded(tmp_path_factory):
    with new_site(tmp_path_factory.mktemp("seeded")) as site:
        site.seed()
        yield site


@pytest.fixture
def site(seeded, tmp_path_factory):
    """A copy of the small firm that `seed` makes."""
    template = seeded.env.get("DATABASE_URL", "").rpartition("/")[2].partition("?")[0]
    with new_site(tmp_path_factory.mktemp("site"), template=template) as site:
        shutil.copytree(seeded.home, site.home)
        site.tokens = seeded.tokens
        yield site
