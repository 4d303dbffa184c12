import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from core.errors import Refusal
from suitability.operations import server
from tests import needs
from tests.suitability.sites import CODES, wait_for


def is_free(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) != 0


def test_a_port_in_use_is_refused_by_number():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(Refusal, match=f"Port {port} is in use"):
            server.listen(port)


@pytest.mark.parametrize("port", [-1, 65536])
def test_an_impossible_port_is_refused(port):
    with pytest.raises(Refusal, match="0 to 65535"):
        server.listen(port)


def test_without_redis_a_run_starts_at_once_and_scheduled_work_is_done(site):
    site.serve(SUITABILITY_TICK_SECONDS="300")  # so no tick can be what starts the run
    periodic = "SELECT count(*) FROM core_job WHERE key LIKE 'periodic:%' AND status {}"
    wait_for(lambda: site.value(periodic.format("= 'done'")))
    wait_for(lambda: not site.value(periodic.format("!= 'done'")))
    run = site.request_run()
    site.wait_for_run(run)
    assert site.results(run) == len(CODES)


@pytest.mark.parametrize("processes", [1, 2])
def test_a_server_that_is_told_to_stop_first_answers_the_request_in_hand(site, processes):
    running = site.serve(processes=processes, fault=("pause", 'FROM "accounts_token"'))
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(site.api, "auditor", "me/")
        wait_for(site.fault_mark.exists)
        running.popen.terminate()
        running.wait_for_line(f"(?s)(stopping.*){{{processes}}}")
        site.fault_mark.unlink()
        assert "auditor" in answer.result().values()
    assert running.wait() == 0


def test_the_processes_of_a_server_do_not_outlive_it(site):
    running = site.serve(processes=2)
    assert site.request("GET", "/ready/").ok
    running.popen.kill()
    wait_for(lambda: is_free(int(site.address.rpartition(":")[2])))


def test_behind_a_proxy_only_the_sites_own_name_is_served_and_only_over_tls(site):
    site.serve(SUITABILITY_URL="https://suitability.example.com")

    def login_page(host, scheme):
        return site.request("GET", "/login/", headers={"Host": host, "X-Forwarded-Proto": scheme})

    secure = login_page("suitability.example.com", "https")
    assert secure.status_code == 200
    assert "Secure" in secure.headers["Set-Cookie"]
    plain = login_page("suitability.example.com", "http")
    assert plain.headers["Location"] == "https://suitability.example.com/login/"
    assert login_page("other.example.com", "https").status_code == 400


def test_the_calls_in_the_api_page_run_as_printed(site):
    for program in ("curl", "jq"):
        needs.program(program)
    (script,) = re.findall(
        r"```sh\n(.*?)```", (needs.ROOT / "docs/api.md").read_text("utf-8"), re.S
    )
    site.serve()
    tokens = {role.upper(): token for role, token in site.tokens.items()}
    shell = site.spawn(
        [needs.program("bash"), "-euo", "pipefail", "-c", script],
        SERVER=site.address,
        no_proxy="127.0.0.1",
        **tokens,
    )
    assert shell.wait() == 0
    status, grade = shell.log.splitlines()
    assert (status, json.loads(grade)["source"]) == ("approved", "method")
