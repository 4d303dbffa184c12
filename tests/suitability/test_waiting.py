"""A real server behind a writer that has frozen in another process."""

from concurrent.futures import ThreadPoolExecutor

from suitability.operations.server import THREADS
from tests.suitability.sites import wait_for


def test_writes_end_in_503_and_fill_no_thread_that_reads_or_probes_need(site):
    frozen = site.start(
        *("adduser", "late", "--role", "auditor", "--token"),
        fault=("pause", "INSERT INTO audit_event"),
    )
    site.serve(SUITABILITY_WAIT_SECONDS="4")
    wait_for(site.fault_mark.exists)
    seller = {"Authorization": f"Bearer {site.tokens['distributor']}"}

    def add(number):
        investor = {"ref": f"W{number}", "name": "示例", "kind": "person"}
        return site.request("POST", "/api/v1/investors/", json=investor, headers=seller)

    with ThreadPoolExecutor(2 * THREADS) as pool:
        writes = [pool.submit(add, number) for number in range(2 * THREADS)]
        while not any(write.done() for write in writes):
            assert site.request("GET", "/health/").ok
            assert site.api("distributor", "me/")["role"] == "distributor"
            ready = site.request("GET", "/ready/").json()
            assert (ready["status"], ready["writes"]) == ("degraded", "blocked")
        answers = [write.result() for write in writes]
    told = {(one.status_code, one.headers["Retry-After"], one.json()["code"]) for one in answers}
    assert told == {(503, "5", "busy")}

    site.fault_mark.unlink()
    assert frozen.wait() == 0
    assert add(0).status_code == 201
    assert "writes" not in site.request("GET", "/ready/").json()
