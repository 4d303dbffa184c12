import io
import logging

import pytest
from django.db import OperationalError
from django.http import HttpResponse
from django.test import Client
from django.urls import path

from suitability import urls
from suitability.operations.logs import DiscreetFormatter

PRIVATE = "ref-" + "A00173"  # joined here, since a logged stack quotes lines of source


def answer(request, ref):
    if request.GET.get("fail") == "database":
        raise OperationalError(ref)
    if request.GET.get("fail"):
        try:
            raise KeyError(ref)
        except KeyError as error:
            raise ValueError(ref) from error
    return HttpResponse()


urlpatterns = [path("people/<ref>/", answer), path("api/v1/people/<ref>/", answer)]
urlpatterns += urls.urlpatterns
handler400, handler404, handler500 = urls.handler400, urls.handler404, urls.handler500
pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


@pytest.fixture
def log():
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(DiscreetFormatter())
    logging.root.addHandler(handler)
    yield handler.stream.getvalue
    logging.root.removeHandler(handler)


@pytest.fixture
def client():
    return Client(raise_request_exception=False, enforce_csrf_checks=True)


def test_a_request_is_logged_by_its_route_under_the_id_that_its_answer_carries(client, log):
    response = client.get(f"/people/{PRIVATE}/?q={PRIVATE}")
    assert f"[{response['X-Request-ID']}] suitability.requests: GET /people/<ref>/ 200" in log()
    assert PRIVATE not in log()


def test_a_user_is_logged_by_number_not_by_name(pages, analyst, log):
    pages(analyst).get("/")
    assert f"user={analyst.user.pk}\n" in log()
    assert analyst.name not in log()


@pytest.mark.parametrize(
    ("given", "kept"), [("0123456789abcdef0123456789abcdef", True), (PRIVATE, False)]
)
def test_a_proxys_request_id_is_kept_only_if_it_looks_like_one(client, given, kept):
    response = client.get("/people/1/", headers={"X-Request-ID": given})
    assert (response["X-Request-ID"] == given) is kept


def test_an_exception_is_logged_with_its_causes_and_stack_but_not_its_text(client, log):
    response = client.get(f"/api/v1/people/{PRIVATE}/?fail=1")
    assert (response.status_code, response.json()["code"]) == (500, "server_error")
    assert f"ERROR [{response['X-Request-ID']}]" in log()
    assert all(part in log() for part in ["builtins.ValueError", "builtins.KeyError", "in answer"])
    assert PRIVATE not in log()


def test_refused_requests_leave_no_personal_data_in_the_log(client, log):
    answers = [
        client.get(f"/nowhere/{PRIVATE}/"),
        client.post(f"/people/{PRIVATE}/"),
        client.get("/people/1/", headers={"Host": f"{PRIVATE}.example.com"}),
        Client().post("/login/", {"username": PRIVATE, "password": "wrong"}),
    ]
    assert [response.status_code for response in answers] == [404, 403, 400, 200]
    assert PRIVATE.lower() not in log().lower()


@pytest.mark.parametrize("prefix", ["", "/api/v1"])
def test_a_database_that_is_away_is_a_503_that_invites_another_try(client, prefix):
    response = client.get(f"{prefix}/people/1/?fail=database")
    assert (response.status_code, response["Retry-After"]) == (503, "5")
