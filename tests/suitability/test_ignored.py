"""`X-Ignored`, on every call of the API."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import pytest
from drf_spectacular.generators import SchemaGenerator

from core import ignored
from tests.investors.helpers import add_investor, graded_fund
from tests.suitability.test_access import routes


@pytest.fixture(scope="module")
def schema():
    return SchemaGenerator().get_schema(public=True)


def named(answer):
    return [unquote(name) for name in answer.get("X-Ignored", "").split(", ") if name]


def test_every_call_names_what_it_does_not_know_and_nothing_else(
    schema, api, analyst, compliance, distributor
):
    clients, tried = [api(actor) for actor in (analyst, compliance, distributor)], set()
    for path, calls in schema["paths"].items():
        address = re.sub(r"\{\w+\}", "999999", path)
        for method, call in calls.items():
            known = [one["name"] for one in call.get("parameters", ()) if one["in"] == "query"]
            query = "".join(f"{name}=&" for name in known) + "colour=red"
            types = call.get("requestBody", {}).get("content", {"application/json": {}})
            body = {"format": "json" if "application/json" in types else "multipart"}
            body = {} if method == "get" else body | {"data": {"size": 1}}
            answers = (getattr(client, method)(f"{address}?{query}", **body) for client in clients)
            answer = next(one for one in answers if one.status_code != 403)
            assert named(answer) == (["colour", "size"] if body else ["colour"]), (method, path)
            assert all("X-Ignored" in one["headers"] for one in call["responses"].values())
            tried.add(address)
    assert tried == {route.address for route in routes() if route.name.startswith("api:")}


def test_a_batch_is_served_and_its_unknown_fields_are_named_once(api, distributor):
    graded_fund("000001", 2)
    add_investor(distributor, risk_class=3)
    order = {"investor": "A001", "code": "000001", "initiative": "investor"}
    answer = api(distributor).post("/api/v1/matches/batch/", {"orders": [order]})
    assert (answer.status_code, named(answer)) == (200, [])
    body = {"orders": [order, order | {"amout": 1}, order | {"amout": 2}], "dry_run": True}
    answer = api(distributor).post("/api/v1/matches/batch/", body)
    assert (answer.status_code, named(answer)) == (200, ["orders.amout", "dry_run"])


def test_names_cannot_break_the_header_or_make_it_long(api, distributor):
    def send(names):
        body = json.dumps(dict.fromkeys(names, 1))
        return api(distributor).post("/api/v1/investors/", body, content_type="application/json")

    odd = ["风险等级", "a\r\nSet-Cookie: b", "a, b"]
    assert named(send([*odd, "\ud800"])) == [*odd, "?"]
    for names in [["长" * 5000, "宽" * 5000], map(str, range(5000))]:
        header = send(names)["X-Ignored"]
        assert header.endswith(", ...")
        assert len(header) <= ignored.LONGEST_HEADER + 5


def test_a_body_that_cannot_be_read_is_refused_as_before(api, distributor):
    answer = api(distributor).post("/api/v1/investors/?a=1", "{", content_type="application/json")
    assert (answer.status_code, named(answer)) == (400, ["a"])


def test_the_first_calls_of_a_server_describe_themselves_one_at_a_time(monkeypatch):
    """Two at once raised an error within drf-spectacular, after a match had been stored."""
    inside, most = [], []

    def described(callback, method):
        inside.append(callback)
        time.sleep(0.02)
        most.append(len(inside))
        inside.remove(callback)

    monkeypatch.setattr(ignored, "_described", described)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(ignored._call, [object() for _ in range(4)], ["POST"] * 4))
    assert most == [1] * 4
