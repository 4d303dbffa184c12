"""Every route and bulk action, against every role and against no login.

Addresses name records that do not exist. So whoever is let in gets any answer but a refusal,
and whoever is not must be refused before learning whether the record is there.
"""

import re
from dataclasses import dataclass

import pytest
from django.contrib import admin
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from accounts.services import tokens
from audit.models import Event
from core.actor import Actor
from tests.people import make_user
from tests.suitability import access

ROLES = sorted(access.SIGNED_IN)
STAND_INS = {"uuid": "00000000-0000-0000-0000-000000000000"}
OWN_TESTS = {"admin:app_list", "admin:autocomplete"}


@dataclass(frozen=True)
class Route:
    name: str
    address: str
    methods: list[str]


def routes(patterns=None, start="/", namespace=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        path = start + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from routes(pattern.url_patterns, path, inner)
        elif pattern.name or namespace != "admin:":  # the admin's unnamed routes only redirect
            address = re.sub(r"<(\w+)[^>]*>", lambda part: STAND_INS.get(part[1], "999999"), path)
            yield Route(f"{namespace}{pattern.name}", address, methods_of(pattern))


def methods_of(pattern):
    if view := getattr(pattern.callback, "view_class", None):
        return [name for name in ("get", "post", "put", "patch", "delete") if hasattr(view, name)]
    return (
        ["get", "post"] if str(pattern.name).endswith(("_add", "_change", "_delete")) else ["get"]
    )


def expectations():
    rules = {name: (read, write) for read, write, names in access.ROUTES for name in names.split()}
    for read, add, change, names in access.MODELS:
        for name in names.split():
            rules[f"{name}_changelist"] = rules[f"{name}_history"] = (read, access.NOBODY)
            rules[f"{name}_add"] = (add, add)
            rules[f"{name}_change"] = (read, change)
            rules[f"{name}_delete"] = (access.NOBODY, access.NOBODY)
    return rules


def bulk_actions():
    for model, model_admin in admin.site._registry.items():
        address = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        for _function, name, _title in model_admin._get_base_actions():
            yield f"{model._meta.model_name}.{name}", address


def client_for(role):
    """A superuser, since that must grant nothing; with a session and a token."""
    if role is None:
        return Client(raise_request_exception=False)
    user = make_user(role, organisation="示例销售甲", is_superuser=True, is_staff=True)
    secret = tokens.issue(user, actor=Actor.of(user), name="tests")
    client = Client(raise_request_exception=False, headers={"Authorization": f"Bearer {secret}"})
    client.force_login(user)
    return client


def outcome(answer):
    if answer.status_code == 401 or answer.get("Location", "").startswith("/login/"):
        return "sign in"
    if answer.status_code >= 500:
        return "crashed"
    return "refused" if answer.status_code == 403 else "let in"


def test_every_route_and_bulk_action_is_listed():
    listed = {*expectations(), *access.PUBLIC, *OWN_TESTS}
    assert {route.name for route in routes()} == listed
    assert {name for name, _address in bulk_actions()} == {
        name for _roles, names in access.ACTIONS for name in names.split()
    }


@pytest.mark.parametrize("role", [None, *ROLES])
def test_each_route_lets_in_exactly_its_roles(db, role):
    client, rules, wrong = client_for(role), expectations(), []
    for route in routes():
        for method in route.methods if route.name in rules else ():
            allowed = rules[route.name][method != "get"]
            expected = "let in" if role in allowed else "refused" if role else "sign in"
            found = outcome(getattr(client, method)(route.address))
            if found != expected:
                wrong.append(f"{method} {route.name}: {found}, not {expected}")
    assert wrong == []


@pytest.mark.parametrize("role", [None, *ROLES])
def test_each_bulk_action_serves_exactly_its_roles_and_asks_for_a_reason(db, role):
    client = client_for(role)
    events = Event.objects.count()
    allowed = {name for roles, names in access.ACTIONS if role in roles for name in names.split()}
    for name, address in bulk_actions():
        body = {"action": name.split(".")[1], "_selected_action": 1, "select_across": 1}
        if name in allowed:
            answer = client.post(address, {**body, "confirmed": 1})
            assert "reason" in answer.context["form"].errors, name
        else:
            answer = client.post(address, {**body, "confirmed": 1, "reason": "Why not"})
            assert outcome(answer) == ("refused" if role else "sign in"), name
    assert Event.objects.count() == events


@pytest.mark.parametrize("role", [None, *ROLES])
def test_the_back_offices_indexes_and_look_ups_follow_the_roles(db, role):
    client = client_for(role)
    look_up = "/admin/autocomplete/?app_label={}&model_name={}&field_name={}".format
    for address, allowed in {
        "/admin/accounts/": access.OVERSEERS | access.ADMIN,
        look_up("accounts", "token", "user"): access.OVERSEERS | access.ADMIN,
        "/admin/funds/": access.STAFF,
        look_up("funds", "shareclass", "fund"): access.STAFF,
    }.items():
        assert (client.get(address).status_code == 200) == (role in allowed), address
