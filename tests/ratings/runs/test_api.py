import pytest

from core import jobs
from tests.markets import add_fund
from tests.ratings.runs.helpers import add_funds, queries_of, run_method


def test_a_run_is_started_polled_and_read(api, analyst):
    add_funds(3, days=10)
    client = api(analyst)
    started = client.post("/api/v1/runs/", {"method": "harvest", "as_of": "2025-09-30"})
    assert (started.status_code, started.json()["status"]) == (201, "queued")
    address = f"/api/v1/runs/{started.json()['id']}/"
    jobs.run_pending()
    assert client.get(address).json()["status"] == "done"

    first = client.get(f"{address}results/?limit=2").json()
    rest = client.get(first["next"]).json()
    assert [row["code"] for row in first["results"] + rest["results"]] == [
        "000001",
        "000002",
        "000003",
    ]
    one = client.get(f"{address}results/000002/").json()
    assert one["grade"] == one["record"]["grade"] == one["explanation"]["grade"] != ""


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"method": "nothing", "as_of": "2025-09-30"}, "nothing"),
        ({"method": "harvest"}, "as_of"),
        ({"method": "harvest", "as_of": "9999-12-31"}, "2200"),
        ({"method": ["harvest"], "as_of": 3}, "method"),
        ([], "dictionary"),
    ],
)
def test_a_bad_request_for_a_run_is_a_400_that_names_the_cause(api, analyst, body, cause):
    answer = api(analyst).post("/api/v1/runs/", body)
    assert answer.status_code == 400
    assert cause in answer.json()["detail"]


@pytest.mark.parametrize("route", [f"runs/{10**30}/", "runs/7/results/", "funds/X/", "methods/x/"])
def test_what_does_not_exist_is_a_404(api, analyst, route):
    assert api(analyst).get(f"/api/v1/{route}").status_code == 404


def test_methods_and_funds_are_listed(api, analyst):
    add_fund("000001", "示例纯债", company=None)
    add_fund("000002", "示例货币")
    client = api(analyst)
    methods = client.get("/api/v1/methods/").json()["results"]
    assert [one["id"] for one in methods if one["official"]] == ["standard-2026"]
    assert client.get("/api/v1/methods/harvest/").json()["text"].startswith("id: harvest")
    (found,) = client.get("/api/v1/funds/?q=slcz").json()["results"]
    assert (found["code"], found["terms"]["company"]) == ("000001", None)


def test_lists_take_a_fixed_number_of_queries(api, analyst):
    def counts():
        routes = ["runs/", f"runs/{run_method().pk}/results/", "funds/", "methods/"]
        return [queries_of(api(analyst), f"/api/v1/{route}") for route in routes]

    add_funds(1, days=10)
    few = counts()
    add_funds(70, first=2, days=10)
    assert counts() == few
