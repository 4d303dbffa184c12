"""One run shared between real workers. It needs PostgreSQL, whichever database other tests use."""

import signal
import sys

import pytest
import redis

from tests import markets, needs
from tests.suitability.conftest import new_site
from tests.suitability.sites import AS_OF, CODES, wait_for

RATE = ["rate", "--method", "guosen", "--as-of", AS_OF]
A_PART_FOR_EACH_CLASS = """
from ratings.runs import nav_parts
from tests.suitability import faults

nav_parts.PART = 1
faults.main()
"""


def reading_nav_of(code):
    return f"FROM \"funds_series\".*'{code}'"


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    with new_site(tmp_path_factory.mktemp("firm"), needs.postgres()) as site:
        site.seed()
        site.run(*RATE)
        yield site


@pytest.fixture
def site(firm, tmp_path):
    template = firm.env["DATABASE_URL"].rpartition("/")[2].partition("?")[0]
    with new_site(tmp_path, needs.postgres(), template) as site:
        site.redis_server = site.start_redis()
        with redis.Redis.from_url(site.env["REDIS_URL"]) as site.broker:
            yield site


def digest(site):
    return site.value("SELECT digest FROM ratings_run ORDER BY id DESC")


@pytest.fixture
def leader(site):
    """A run that has offered its three parts, and is held up in the first."""
    fault = ["pause", reading_nav_of(CODES[0])]
    process = site.spawn([sys.executable, "-c", A_PART_FOR_EACH_CLASS, *fault, *RATE])
    wait_for(site.fault_mark.exists)
    return process


def results_of_a_helper(site):
    site.start("worker", "--processes", 1)
    (tray,) = wait_for(lambda: site.broker.keys("suitability:shared:*:results"))
    wait_for(lambda: site.broker.llen(tray) == 2)
    return tray


def finish(firm, site, leader):
    done = "SELECT count(*) FROM ratings_run WHERE status = 'done'"
    site.fault_mark.unlink()
    assert leader.wait() == 0, leader.log
    assert site.value(done) == firm.value(done) + 1
    return digest(site)


def test_a_helper_reads_the_runs_moment_though_nav_is_corrected_meanwhile(firm, site, leader):
    corrected = site.folder / "nav.csv"
    corrected.write_text(markets.as_csv(markets.nav_rows(CODES[1], sigma=0.01)), "utf-8")
    site.run("load", "nav", corrected, "--replace")
    results_of_a_helper(site)

    assert finish(firm, site, leader) == digest(firm)
    assert "other workers did 2 of 3 parts" in leader.log
    assert not site.broker.keys("suitability:shared:*")
    site.run(*RATE)
    assert digest(site) != digest(firm)


def test_a_result_that_was_changed_in_redis_is_worked_out_again(firm, site, leader):
    tray = results_of_a_helper(site)
    first, second = site.broker.lrange(tray, 0, 1)
    site.broker.lset(tray, 0, first[:36] + second[36:])  # another class's figures

    assert finish(firm, site, leader) == digest(firm)
    assert "other workers did 1 of 3 parts" in leader.log


def test_the_part_of_a_helper_that_was_killed_is_not_lost(firm, site, leader):
    fault = ("kill", reading_nav_of(CODES[1]))
    own_mark = {"SUITABILITY_SECRET_KEY": (site.home / "secret-key").read_text().strip()}
    own_mark["SUITABILITY_HOME"] = str(site.folder / "helper")
    assert site.start("worker", fault=fault, **own_mark).wait() == -signal.SIGKILL

    assert finish(firm, site, leader) == digest(firm)


def test_a_run_goes_on_alone_when_redis_goes_down(firm, site, leader):
    site.redis_server.kill()

    assert finish(firm, site, leader) == digest(firm)
    assert "unshared" in leader.log
