"""Wherever a fund is asked for, it may be spelt as in a file, or named."""

from contextlib import suppress
from datetime import timedelta

import pytest
from django.contrib import admin
from django.urls import Resolver404, resolve, reverse

from core import clock, searching
from core.web.lists import ListPage
from investors.models import Match
from tests.funds.test_commands import run
from tests.markets import exported, load_rows
from tests.suitability.firm import BOND, _built_firm, firm  # noqa: F401
from tests.suitability.test_access import routes

NAME = "示例稳利纯债"
SPELLINGS = ["０００００１．ＯＦ", "sz000001", NAME]


@pytest.fixture(autouse=True)
def _named(firm):  # noqa: F811
    load_rows("funds", f"code,name\n{BOND},{NAME}")


@pytest.fixture
def actors(firm):  # noqa: F811
    return {role: firm.actor(role) for role in ("analyst", "distributor", "auditor")}


def resolved():
    for route in routes():
        with suppress(Resolver404):  # one written as a regular expression, which takes no fund
            yield route, resolve(route.address)


def test_every_address_with_a_code(firm, actors, pages, api):  # noqa: F811
    clients = {False: pages(actors["analyst"]), True: api(actors["analyst"])}
    number, seen = firm.run().pk, 0
    for route, match in resolved():
        if "code" not in match.kwargs or "get" not in route.methods:
            continue
        answers = [
            clients[route.name.startswith("api:")].get(
                reverse(route.name, kwargs=dict.fromkeys(match.kwargs, number) | {"code": text})
            )
            for text in (BOND, *SPELLINGS[::2])
        ]
        assert len({answer.status_code for answer in answers}) == 1, route.name
        seen += answers[0].status_code == 200
    assert seen >= 7


def test_every_list_that_searches_codes(actors, pages):
    client, seen = pages(actors["auditor"]), 0
    for route, match in resolved():
        page = getattr(match.func, "view_class", object)
        if match.kwargs or not issubclass(page, ListPage):
            continue
        if any(map(searching.holds_codes, page.search_fields)):
            answers = [client.get(route.address, {"q": text}) for text in (BOND, SPELLINGS[0])]
            totals = [one.context["paging"].total for one in answers if one.status_code == 200]
            assert len(set(totals)) <= 1, route.name
            seen += any(totals)
    assert seen >= 2


def test_every_search_and_look_up_of_the_back_office(rf):
    seen = 0
    for model, model_admin in admin.site._registry.items():
        if any(map(searching.holds_codes, model_admin.search_fields)):
            plain, spelt = (
                set(model_admin.get_search_results(rf.get("/"), model.objects.all(), text)[0])
                for text in (BOND, SPELLINGS[0])
            )
            assert plain == spelt, model
            seen += bool(plain)
    assert seen >= 4


@pytest.mark.parametrize("text", SPELLINGS[::2])
def test_the_fields_of_pages_and_of_the_api(firm, actors, pages, api, text):  # noqa: F811
    seller, analyst = api(actors["distributor"]), api(actors["analyst"])
    order = {"investor": "A001", "code": text, "initiative": "investor"}
    assert seller.post("/api/v1/matches/", order, format="json").json()["code"] == BOND

    expires = clock.today() + timedelta(days=30)
    override = {"code": text, "grade": "R4", "reason": "示例", "expires": expires}
    assert analyst.post("/api/v1/overrides/", override, format="json").status_code == 201
    assert analyst.get("/api/v1/overrides/", {"code": text}).json()["results"]
    assert len(analyst.get("/api/v1/funds/", {"q": text}).json()["results"]) == 1

    client = pages(actors["auditor"])
    assert client.get(reverse("audit:ledger"), {"fund": text}).context["paging"].total
    assert client.get(reverse("funds:export", args=["nav"]), {"code": text}).status_code == 200

    forms = [
        (pages(actors["analyst"]), reverse(f"ratings:{name}_new"))
        for name in ("override", "adjustment", "finding")
    ]
    for client, address in forms:
        field = client.get(address).context["form"].fields["code"]
        assert field.clean(text).code == BOND, address
    address = reverse("investors:new_match", args=[firm.investor.pk])
    order["channel"] = Match.Channel.values[0]
    assert pages(actors["distributor"]).post(address, order).status_code == 302


@pytest.mark.parametrize("text", SPELLINGS[::2])
def test_the_commands(tmp_path, text):
    (tmp_path / "sizes.csv").write_text("date,net_assets\n2025-06-30,5e8")
    run("load", "reports", tmp_path / "sizes.csv", "--code", text)
    assert [row["fund"] for row in exported("reports")] == [BOND]
    assert NAME in run("export", "funds", "--code", text)[0]
    assert BOND in run("explain", text, "--method", "by-terms", "--as-of", clock.today())[0]
