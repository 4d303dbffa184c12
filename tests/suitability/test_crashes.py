import json
import signal
from itertools import groupby

import pytest

from tests import needs
from tests.suitability.conftest import SERVER, new_site
from tests.suitability.sites import CODES, RUN_WRITTEN, wait_for

OF_RUNS = "WHERE kind = 'ratings.run'"
RETRY_NOW = f"UPDATE core_job SET due_at = created_at {OF_RUNS} AND error != ''"


@pytest.mark.parametrize("fault", ["kill", "disconnect"] if SERVER else ["kill"])
def test_a_load_a_run_or_an_approval_cut_off_at_any_write_is_all_or_nothing(site, fault):
    done = site.python("-m", "tests.suitability.interrupting", fault)
    assert done.returncode == 0, done.stderr
    for work, states in json.loads(done.stdout).items():
        before, after = (len(list(same)) for _, same in groupby(states))
        assert before > 4, f"the {work} was hardly interrupted"
        assert after == 1 or work == "run", "only a job has a write after its commit"
    site.run("verify")


def test_what_was_acknowledged_outlives_a_killed_server_and_its_run_completes(site):
    server = site.serve(fault=("pause", RUN_WRITTEN))
    approval = site.value("SELECT max(id) FROM audit_proposal WHERE status = 'pending'")
    site.api("compliance", f"approvals/{approval}/approve/", {"reason": "同意"})
    run = site.request_run()
    wait_for(site.fault_mark.exists)
    server.kill()
    assert (server.wait(), site.results(run)) == (-signal.SIGKILL, 0)

    site.serve()
    site.wait_for_run(run)
    assert site.results(run) == len(CODES)
    assert site.api("auditor", f"grades/{CODES[0]}/")["grade"] == "R4"
    site.run("verify")


def test_a_server_that_loses_its_connections_carries_on_with_requests_and_jobs(tmp_path):
    with new_site(tmp_path, needs.postgres()) as site:
        site.seed()
        site.serve(fault=("disconnect", RUN_WRITTEN))
        for _ in range(10):  # so that each thread holds a connection
            site.api("auditor", "me/")
        ended = site.value(
            "SELECT count(pg_terminate_backend(pid, 60000)) FROM pg_stat_activity "
            "WHERE datname = current_database() AND application_name = 'suitability'"
        )
        assert ended > 1
        run = site.request_run()

        def is_done():
            """Another thread takes the job over at once, or its retry is brought forward."""
            site.value(f"WITH due AS ({RETRY_NOW} RETURNING 1) SELECT count(*) FROM due")
            return site.value("SELECT bool_and(status = 'done') FROM core_job " + OF_RUNS)

        wait_for(is_done)
        site.wait_for_run(run)
        assert site.fault_mark.exists()
        assert site.value("SELECT max(attempts) FROM core_job " + OF_RUNS) > 1
        assert site.results(run) == len(CODES)
