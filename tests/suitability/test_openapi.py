import io

import pytest
from django.core.management import call_command

pytestmark = pytest.mark.django_db


def test_the_schema_is_valid_and_describes_every_call_without_a_guess():
    output = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=output)
    assert "/api/v1/matches/" in output.getvalue()


def test_every_call_is_described_with_its_token_and_its_refusals(client):
    schema = client.get("/api/v1/schema/").json()
    operations = [call for calls in schema["paths"].values() for call in calls.values()]
    assert len(operations) > 10
    assert {"detail", "code"} <= schema["components"]["schemas"]["Refusal"]["properties"].keys()
    for operation in operations:
        assert operation["security"]
        body = operation["responses"]["403"]["content"]["application/json"]["schema"]
        assert body == {"$ref": "#/components/schemas/Refusal"}


@pytest.mark.parametrize("address", ["/api/v1/nothing/", "/api/v2/runs/", "/api/v1/runs/x/"])
def test_an_unknown_call_is_refused_in_json(client, address):
    response = client.get(address)
    assert (response.status_code, response.json()["code"]) == (404, "not_found")


def test_a_post_without_its_last_slash_is_redirected_as_a_post(client):
    response = client.post("/api/v1/matches")
    assert (response.status_code, response["Location"]) == (308, "/api/v1/matches/")


def test_a_body_that_is_too_large_is_refused_in_json(api, analyst, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    response = api(analyst).post("/api/v1/runs/", {"method": "x" * 200})
    assert (response.status_code, response.json()["code"]) == (413, "too_large")


@pytest.mark.django_db(transaction=True)
def test_the_reference_works_in_a_browser_with_files_of_this_server_alone(
    browse, analyst, live_server
):
    page, fetched = browse(analyst), []
    page.on("request", lambda request: fetched.append(request.url))
    page.get_by_role("link", name="API reference").click()
    page.locator('[data-path="/api/v1/me/"]').click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    page.locator(".live-responses-table").get_by_text("not_authenticated").wait_for()
    assert [url for url in fetched if not url.startswith((live_server.url, "data:"))] == []
