"""What a damaged link or a careless program may send is refused, and crashes nothing."""

from base64 import b64encode

import pytest

from tests.suitability.test_access import client_for, routes


def cursor(position):
    return {"cursor": b64encode(f"p={position}".encode()).decode()}


@pytest.mark.parametrize("role", ["compliance", "analyst"])
def test_no_list_of_the_api_crashes_on_a_damaged_cursor(db, role):
    client = client_for(role)
    for route in routes():
        if route.name.startswith("api:") and "get" in route.methods:
            for position in ["abc", "%00", "9" * 30]:
                assert client.get(route.address, cursor(position)).status_code < 500, route.name
    refused = client.get("/api/v1/runs/", cursor("abc"))
    assert (refused.status_code, refused.json()["code"]) == (404, "not_found")
    assert client.get("/api/v1/funds/", cursor("abc")).status_code == 200


@pytest.mark.parametrize("query", [{"id__in": "9" * 30}, {"at__gte": "0001-01-01T00:00+08:00"}])
def test_the_back_office_survives_a_filter_beyond_the_databases_range(db, query):
    assert client_for("auditor").get("/admin/audit/event/", query).status_code < 500
