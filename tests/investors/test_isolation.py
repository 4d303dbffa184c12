"""Walks every page and route of the app, as found in its URL lists."""

import io
import re
from datetime import date

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from audit.models import Event
from investors import urls
from investors.api import urls as api_urls
from investors.models import Notice
from investors.rules.professional import Means
from investors.services import conversions, holdings, profiles
from tests.investors.helpers import add_investor, answers_for, confirm_all, graded_fund, match
from tests.needs import ROOT

ID_NUMBER = "11010119500101001X"
SECRETS = ("SECRET-REF", "机密姓名", "secret@example.com", "示例销售甲")
# A what-if is no record of an organisation: see test_what_if.
PAGES = [("investors", one) for one in urls.urlpatterns if not one.name.startswith("what_if")]
ROUTES = [("api", pattern) for pattern in api_urls.urlpatterns]
OWNERS = {
    "assessment": "assessment confirm_class",
    "match": "match match_notice evidence confirmations match_stop",
    "notice": "notice acknowledge mail_notice_again",
    "follow_up": "follow_up follow_up_record follow_up_action",
    "proposal": "conversions",
}


def trade(actor, ref, **profile):
    """An investor with one record of every kind. Gives their ids."""
    investor = add_investor(actor, ref, 2, birth_date=date(1950, 1, 1), **profile)
    profiles.edit_investor(investor, {"id_number": ID_NUMBER}, actor=actor)
    sold = confirm_all(match(actor, "000001", ref=ref), actor)
    holdings.set_holding(investor, "000001", 100, actor=actor)
    means = Means(mean_income=600_000, years=3)
    asked = conversions.request_conversion(
        investor, "means", actor=actor, basis="证明", means=means
    )
    return {
        "ref": ref,
        "investor": investor.pk,
        "assessment": investor.assessment_id,
        "match": sold.pk,
        "notice": Notice.unscoped.get(investor=investor).pk,
        "follow_up": sold.follow_up.pk,
        "proposal": asked.proposal_id,
    }


@pytest.fixture
def theirs(distributor):
    graded_fund("000001", 4)
    graded_fund("000002", 1)
    return trade(distributor, SECRETS[0], name=SECRETS[1], email=SECRETS[2])


def address(namespace, pattern, ids):
    owner = next(
        (key for key, names in OWNERS.items() if pattern.name in names.split()), "investor"
    )
    values = {"pk": ids[owner], "ref": ids["ref"], "kind": "person"}
    given = {name: values[name] for name in pattern.pattern.converters}
    return reverse(f"{namespace}:{pattern.name}", kwargs=given)


def text_of(response):
    body = b"".join(response.streaming_content) if response.streaming else response.content
    if body.startswith(b"PK"):
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(body))])
    return re.sub(r'(csrfmiddlewaretoken|_stamp|next|key)" value="[^"]*', "", body.decode())


def walk(pages, api, actor, ids, *, writes=True):
    """Every answer that the actor can get by naming these records."""
    ref, browser, client = ids["ref"], pages(actor), api(actor)
    order = {"investor": ref, "code": "000001", "initiative": "investor"}
    body = order | {"orders": [order], "answers": answers_for(2), "note": "x", "units": 1}
    body |= {"route": "status", "basis": "x", "stage": "declaration", "name": "x"}
    for namespace, pattern in PAGES:
        url = address(namespace, pattern, ids)
        yield url, browser.get(url)
        if not pattern.pattern.converters:
            for query in (f"q={ref[:4]}", "export=csv", "export=xlsx", "organisation=1"):
                yield url, browser.get(f"{url}?{query}")
        elif writes:
            yield url, browser.post(url, {"note": "x", "stage": "declaration", "stop": "1"})
    for namespace, pattern in ROUTES:
        url = address(namespace, pattern, ids)
        yield url, client.get(url, {"investor": ref, "q": ref[:4]})
        yield url, client.get(url)
        if writes:
            yield url, client.post(url, body)
            yield url, client.patch(url, body)


def test_another_organisations_records_answer_exactly_as_unknown_ones(
    pages, api, other_distributor, theirs
):
    unknown = dict.fromkeys(theirs, 987654) | {"ref": "NOBODY-REF"}
    events = Event.objects.filter(action__regex="^(investor|match|sale|notice|holding|follow)")
    written = events.count()
    answers = zip(
        walk(pages, api, other_distributor, theirs),
        walk(pages, api, other_distributor, unknown),
        strict=True,
    )
    for (url, real), (_url, invented) in answers:
        seen = text_of(real).replace("SECRET-REF", "NOBODY-REF").replace("SECR", "NOBO")
        assert (url, real.status_code, seen) == (url, invented.status_code, text_of(invented))
        assert not any(secret in seen for secret in SECRETS), url
    assert events.count() == written
    assert SECRETS[1] not in pages(other_distributor).get("/").text


def test_the_same_ref_may_exist_in_two_organisations(api, other_distributor, auditor, theirs):
    body = {"ref": SECRETS[0], "name": "另一人", "kind": "person"}
    assert api(other_distributor).post("/api/v1/investors/", body).status_code == 201
    assert api(other_distributor).post("/api/v1/investors/", body).status_code == 409
    url = f"/api/v1/investors/{SECRETS[0]}/"
    assert api(other_distributor).get(url).json()["name"] == "另一人"
    assert api(auditor).get(url).json()["code"] == "ambiguous"
    assert api(auditor).get(url, {"organisation": SECRETS[3]}).json()["name"] == SECRETS[1]


@pytest.mark.parametrize("role", ["analyst", "administrator"])
def test_analysts_and_administrators_see_no_investors(request, pages, api, theirs, role):
    answers = walk(pages, api, request.getfixturevalue(role), theirs)
    assert {response.status_code for _url, response in answers} == {403}


@pytest.mark.parametrize("role", ["distributor", "auditor"])
def test_readers_find_the_investor_and_never_the_identity_number(request, pages, api, theirs, role):
    showing = set()
    for url, response in walk(pages, api, request.getfixturevalue(role), theirs, writes=False):
        text = text_of(response)
        assert response.status_code in (200, 400, 403, 405), url
        assert ID_NUMBER[:14] not in text, url
        if SECRETS[0] in text:
            showing.add(url)
    assert len(showing) >= 25
    ledger = str(list(Event.objects.values()))
    assert not any(secret in ledger for secret in (ID_NUMBER[:14], *SECRETS[:3]))


@pytest.mark.parametrize("role", ["compliance", "auditor"])
def test_those_who_read_all_change_nothing(request, pages, api, theirs, role):
    answers = walk(pages, api, request.getfixturevalue(role), theirs)
    duties = ("/action/", "/mail-again/", "/correct/", "/corrections/")
    own = duties if role == "compliance" else ()
    writes = [
        one
        for url, one in answers
        if one.request["REQUEST_METHOD"] != "GET" and not url.endswith(own)
    ]
    assert {response.status_code for response in writes} == {403, 405}


def test_pages_and_routes_reach_records_only_through_the_actors_scope():
    app = ROOT / "investors"
    files = [
        *app.glob("views/*.py"),
        *app.glob("api/*.py"),
        app / "tables.py",
        app / "hooks/pages.py",
    ]
    assert [file.name for file in files if re.search("unscoped|_manager", file.read_text())] == []


@pytest.mark.parametrize("role", ["distributor", "compliance"])
def test_the_number_of_queries_does_not_grow_with_the_records(
    request, pages, api, distributor, theirs, role
):
    actor = request.getfixturevalue(role)
    browser, client = pages(actor), api(actor)

    def counts():
        found = {}
        for namespace, pattern in PAGES + ROUTES:
            url = address(namespace, pattern, theirs)
            with CaptureQueriesContext(connection) as queries:
                (client if namespace == "api" else browser).get(url)
            found[url] = len(queries)
        return found

    counts()  # a session's first request writes to it
    before = counts()
    for number in range(2):
        trade(distributor, f"MORE{number}")
        match(distributor, "000002", ref=SECRETS[0])
    assert counts() == before
