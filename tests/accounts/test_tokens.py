from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from accounts.models import Token
from accounts.services import tokens, users
from core.errors import Forbidden


def call(secret, scheme="Bearer"):
    return Client().get("/api/v1/me/", headers={"Authorization": f"{scheme} {secret}"})


def issue(actor, **more):
    return tokens.issue(actor.user, actor=actor, name="script", **more)


def test_a_token_is_shown_once_and_stored_as_a_hash(analyst, pages, django_assert_num_queries):
    client = pages(analyst)
    secret = client.post("/account/tokens/new/", {"name": "script", "days": 30}).context["secret"]
    with django_assert_num_queries(1):
        assert call(secret).json()["name"] == "analyst"
    assert secret not in str(Token.objects.values_list().get()) + client.get("/account/").text


@pytest.mark.parametrize(
    "header", ["", "Bearer", "Bearer ", "Bearer sui_0", "Bearer é a", "Basic x"]
)
def test_a_call_without_a_good_token_is_401(db, header):
    answer = Client().get("/api/v1/me/", headers={"Authorization": header})
    assert (answer.status_code, answer["WWW-Authenticate"]) == (401, "Bearer")


def test_a_browsers_session_does_not_open_the_api(analyst, pages):
    assert pages(analyst).get("/api/v1/me/").status_code == 401


def test_a_token_expires(analyst):
    secret = issue(analyst, days=1)
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        assert call(secret).json()["code"] == "token_expired"


def test_a_user_issues_and_revokes_only_their_own(analyst, compliance, administrator, pages):
    for issuer in (
        tokens.issue_first,
        lambda user, actor: tokens.issue(user, actor=actor, name=""),
    ):
        with pytest.raises(Forbidden):
            issuer(compliance.user, actor=administrator)
    secret = issue(analyst)
    address = f"/account/tokens/{Token.objects.get().pk}/revoke/"
    assert pages(compliance).post(address).status_code == 404
    assert call(secret).status_code == 200
    pages(analyst).post(address)
    assert call(secret).json()["code"] == "token_revoked"


def test_an_administrator_revokes_anyones(analyst, administrator, pages):
    secret = issue(analyst)
    body = {"action": "revoke", "_selected_action": Token.objects.get().pk, "confirmed": 1}
    pages(administrator).post("/admin/accounts/token/", {**body, "reason": "Leaked"})
    assert call(secret).status_code == 401


@pytest.mark.parametrize("change", [{"role": "compliance"}, {"is_active": False}])
def test_a_token_ends_with_the_role_that_it_was_issued_under(analyst, administrator, change):
    secret = issue(analyst)
    users.change_user(analyst.user, actor=administrator, reason="Moved", **change)
    assert call(secret).status_code == 401


def test_calls_past_the_limit_wait_for_the_next_minute(analyst, auditor, settings):
    settings.API_CALLS_PER_MINUTE = 2
    with time_machine.travel(datetime(2026, 1, 1, 0, 0, 45, tzinfo=UTC), tick=False) as clock:
        busy, quiet = issue(analyst), issue(auditor)
        assert [call(busy).status_code for _ in range(3)] == [200, 200, 429]
        assert call(busy)["Retry-After"] == "15"
        assert call(quiet).status_code == 200
        clock.shift(15)
        assert call(busy).status_code == 200
