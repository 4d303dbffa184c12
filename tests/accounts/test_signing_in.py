import os
import subprocess
import sys
from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp as code_at

from accounts.services import lockout, tokens, totp
from audit.models import Event
from tests.people import PASSWORD

KEY = "ab" * 20


def code(key=KEY):
    return f"{code_at(bytes.fromhex(key)):06}"


def sign_in(name, password=PASSWORD, client=None, address="/login/", **more):
    client = client or Client()
    client.answer = client.post(address, {"username": name, "password": password}, **more)
    return client


def is_in(client, **more):
    return client.get("/account/", **more).status_code == 200


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


@pytest.fixture
def enrolled(compliance, clock):
    totp.enable(KEY, code(), actor=compliance)
    clock.shift(30)
    return compliance


def test_signing_in_is_recorded_and_never_leads_off_the_site(analyst):
    client = sign_in("analyst", address="/login/?next=https://elsewhere.example/")
    assert client.answer.url == "/"
    assert (Event.objects.get().action, Event.objects.get().actor_name) == (
        "user.signed_in",
        "analyst",
    )


def test_five_failures_lock_that_name_from_every_address_for_a_while(analyst, auditor, clock):
    for number in range(6):
        sign_in("analyst", "wrong", REMOTE_ADDR=f"127.0.0.{number + 2}")
    client = sign_in("analyst")
    assert (client.answer.status_code, is_in(client)) == (429, False)
    assert Event.objects.get().action == "user.locked_out"
    assert list(lockout.locked_users()) == [analyst.user]
    assert is_in(sign_in("auditor"))
    clock.shift(timedelta(minutes=16))
    assert is_in(sign_in("analyst"))


def test_an_administrator_unlocks(analyst, administrator):
    for _ in range(5):
        sign_in("analyst", "wrong")
    lockout.unlock(analyst.user, actor=administrator, reason="They rang")
    assert is_in(sign_in("analyst"))


def test_an_idle_session_ends_and_a_busy_one_lasts_twelve_hours(analyst, clock):
    idle, busy = sign_in("analyst"), sign_in("analyst")
    for _ in range(24):
        clock.shift(timedelta(minutes=29))
        assert is_in(busy)
    assert not is_in(idle)
    clock.shift(timedelta(minutes=29))
    assert not is_in(busy)


def test_a_progress_box_that_polls_is_not_activity(analyst, clock):
    client = sign_in("analyst")
    clock.shift(timedelta(minutes=20))
    assert is_in(client, headers={"HX-Trigger": "progress"})
    clock.shift(timedelta(minutes=20))
    assert not is_in(client)


def test_changing_a_password_takes_the_old_one_and_ends_other_sessions(analyst):
    here, elsewhere = sign_in("analyst"), sign_in("analyst")
    body = {"new": "another-invented-one", "again": "another-invented-one"}
    assert "not your password" in here.post("/account/password/", {**body, "current": "x"}).text
    here.post("/account/password/", {**body, "current": PASSWORD})
    assert (is_in(here), is_in(elsewhere)) == (True, False)


def test_with_an_authenticator_the_password_alone_opens_nothing(enrolled):
    client = sign_in("compliance", address="/login/?next=/ledger/")
    assert not is_in(client)
    assert not is_in(sign_in("compliance", address="/admin/login/"))
    assert client.post("/login/code/", {"code": code()}).url == "/ledger/"
    assert is_in(client)


def test_a_code_counts_once(enrolled):
    first, second = sign_in("compliance"), sign_in("compliance")
    for client in first, second:
        client.post("/login/code/", {"code": code()})
    assert (is_in(first), is_in(second)) == (True, False)


def test_wrong_codes_lock_the_account_even_with_the_right_password_between(enrolled, clock):
    for _ in range(5):
        client = sign_in("compliance")
        client.post("/login/code/", {"code": "x"})
        clock.shift(30)
    assert client.post("/login/code/", {"code": code()}).status_code == 429


def test_the_second_step_must_follow_the_first_soon(enrolled, clock):
    client = sign_in("compliance")
    clock.shift(301)
    assert client.post("/login/code/", {"code": code()}).url == "/login/"


def test_approvers_can_be_made_to_use_an_authenticator(compliance, analyst, settings, clock):
    def api_status(secret):
        return Client().get("/api/v1/me/", HTTP_AUTHORIZATION=f"Bearer {secret}").status_code

    earlier = tokens.issue(compliance.user, actor=compliance, name="before")
    clock.shift(1)
    settings.REQUIRE_TOTP = "approvers"
    client, elsewhere = sign_in("compliance"), sign_in("compliance")
    assert is_in(sign_in("analyst"))
    for address in "/approvals/", "/admin/", "/account/tokens/new/":
        assert client.get(address).url == "/account/two-step/"
    client.get("/account/two-step/")
    assert "code is wrong" in client.post("/account/two-step/", {"code": "x"}).text
    client.post("/account/two-step/", {"code": code(client.session["totp_key"])})
    assert (is_in(client), is_in(elsewhere)) == (True, False)
    later = tokens.issue(compliance.user, actor=compliance, name="after")
    assert (api_status(earlier), api_status(later)) == (401, 200)


def test_an_administrator_removes_a_lost_authenticator(enrolled, administrator):
    totp.remove(enrolled.user, actor=administrator, reason="Phone lost")
    assert is_in(sign_in("compliance"))


@pytest.mark.parametrize("address", ["/login/", "/admin/", "/api/v1/me/", "/nowhere/"])
def test_every_answer_carries_a_strict_policy(db, client, address):
    policy = client.get(address)["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_the_deployment_check_is_clean_at_an_https_address():
    environment = {
        **os.environ,
        "DJANGO_SETTINGS_MODULE": "suitability.settings",
        "SUITABILITY_URL": "https://suitability.example.com",
    }
    check = [sys.executable, "-m", "django", "check", "--deploy", "--fail-level", "WARNING"]
    result = subprocess.run(check, env=environment, capture_output=True, text=True, check=False)
    assert "no issues (0 silenced)" in result.stdout, result.stderr
