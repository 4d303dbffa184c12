"""What the back office does to an officer's account, and sessions that must stay ended."""

import io

import pytest
from django.contrib.auth.base_user import AbstractBaseUser
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django_otp.oath import totp as code_for

from accounts.models import User
from accounts.services import officers, tokens, totp, users
from audit import signoff
from audit.models import Event
from core import jobs
from core.abilities import Ability
from core.actor import Actor, Channel
from core.errors import Forbidden
from tests.markets import add_fund, operator
from tests.people import PASSWORD, make_user
from tests.ratings.grades.helpers import propose
from tests.tabs import Tab
from tests.tampering import faults

KEY = "ab" * 20
NEW = "another-invented-one"


@pytest.fixture
def office(administrator):
    return Actor.of(administrator.user, Channel.ADMIN)


def named(name):
    return Actor.of(users.find(name))


def approves(name):
    return named(name).can(Ability.APPROVE)


def add(office, name, role="compliance"):
    return users.add_user(name, role, actor=office, password=PASSWORD, reason="入职")


def change(office, name, **changes):
    users.change_user(users.find(name), actor=office, reason="示例", **changes)


def reset(office, name):
    users.set_password(users.find(name), NEW, actor=office, reason="忘记密码")


def enrol(name):
    totp.enable(KEY, f"{code_for(bytes.fromhex(KEY)):06}", actor=named(name))


def edit(office, user, **typed):
    address = reverse("admin:accounts_user_change", args=[user.pk])
    return Tab.open(office.user, address).send(reason="示例", **typed)


def _add(office):
    tab = Tab.open(office.user, reverse("admin:accounts_user_add"))
    said = tab.send(username="wang", role="compliance", new_password=NEW, reason="入职")
    assert "cannot approve until another officer confirms it" in said.text


def _remove_totp(office):
    user = make_user("compliance", "wang")
    enrol("wang")
    tab = Tab.open(office.user, reverse("admin:accounts_user_changelist"))
    tab.send(action="remove_totp", _selected_action=user.pk).send(reason="丢失", confirmed=1)


def _reset_while_off(office):
    user = make_user("compliance", "wang", is_active=False)
    edit(office, user, new_password=NEW)
    edit(office, user, is_active="on")


WAYS_IN = {
    "add": _add,
    "reset": lambda office: edit(office, make_user("compliance", "wang"), new_password=NEW),
    "promote": lambda office: edit(office, add(office, "wang", "analyst"), role="compliance"),
    "email": lambda office: edit(office, make_user("compliance", "wang"), email="a@example.com"),
    "authenticator": _remove_totp,
    "reset while off": _reset_while_off,
}


@pytest.mark.parametrize("way", WAYS_IN)
def test_a_way_into_an_officers_account_bars_it_until_another_confirms(way, office, compliance):
    WAYS_IN[way](office)
    assert not approves("wang")
    address = reverse("accounts:confirm_officer", args=[named("wang").user.pk])
    assert address in Tab.open(compliance.user, "/").text
    Tab.open(compliance.user, address).send(reason="已当面核实")
    assert approves("wang")
    event = Event.objects.get(action="user.confirmed")
    assert (event.actor_name, event.subject_label) == ("compliance", "wang")
    assert faults() == []


def test_an_unconfirmed_officer_approves_by_no_way_in(office, compliance, pages, api, mailoutbox):
    add(office, "wang")
    wang, proposal = named("wang"), propose(add_fund(), 4).proposal
    body = {"verdict": "approve", "reason": "同意"}
    assert "cannot approve" in pages(wang).get("/").text
    assert pages(wang).post(proposal.get_absolute_url(), body).status_code == 403
    answer = api(wang).post(f"/api/v1/approvals/{proposal.pk}/approve/", {"reason": "同意"})
    assert (answer.status_code, answer.json()["code"]) == (403, "unconfirmed")
    with pytest.raises(CommandError, match="another officer confirms"):
        call_command("approve", proposal.pk, "--as", "wang", "--reason", "同意")
    with pytest.raises(Forbidden):
        signoff.approve(proposal, actor=Actor.of(wang.user, Channel.ADMIN), reason="同意")
    assert not proposal.decisions.exists()
    jobs.run_pending()
    assert any("/confirm/" in one.body and one.to == [compliance.user.email] for one in mailoutbox)


def test_two_new_accounts_confirm_neither_each_other_nor_themselves(office, compliance):
    first, second = add(office, "wang"), add(office, "li")
    for actor in [named("wang"), named("li"), office]:
        for user in [first, second]:
            with pytest.raises(Forbidden):
                officers.confirm(user, actor=actor, reason="示例")


@pytest.mark.parametrize(
    ("away", "back"),
    [({"is_active": False}, {"is_active": True}), ({"role": "auditor"}, {"role": "compliance"})],
)
def test_setting_the_officers_aside_makes_no_confirmed_account(office, compliance, away, back):
    change(office, "compliance", **away)
    wang = add(office, "wang")
    assert approves("wang")  # there is nobody to wait for
    with pytest.raises(Forbidden):
        officers.confirm(wang, actor=named("wang"), reason="示例")
    change(office, "compliance", **back)
    assert not approves("wang")


def test_when_every_officer_was_reset_the_command_confirms(office, compliance, second_compliance):
    reset(office, "compliance")
    reset(office, "compliance2")
    assert not approves("compliance")
    assert not approves("compliance2")
    call_command("confirmuser", "compliance", "--reason", "已核实", stdout=io.StringIO())
    assert approves("compliance")


def test_a_firms_first_officer_and_the_command_line_need_no_confirmation(office):
    add(office, "wang")
    reset(office, "wang")
    add(operator(), "li")
    reset(operator(), "li")
    change(office, "li", is_active=False)
    change(office, "li", is_active=True, first_name="Lan")
    assert approves("wang")
    assert approves("li")


def test_the_owners_own_password_ends_tokens_that_the_administrators_gave(office, compliance):
    wang = make_user("compliance", "wang")
    tokens.issue(wang, actor=named("wang"), name="earlier")
    reset(office, "wang")
    tokens.issue(wang, actor=named("wang"), name="meanwhile")
    users.set_password(wang, PASSWORD, actor=named("wang"))
    assert [token.name for token in wang.tokens.all() if token.is_live] == ["earlier"]


def test_a_confirmation_does_not_cover_a_reset_that_it_has_not_seen(office, compliance):
    address = reverse("accounts:confirm_officer", args=[add(office, "wang").pk])
    tab = Tab.open(compliance.user, address)
    reset(office, "wang")
    assert "Nothing was saved" in tab.send(reason="已核实").text
    assert not approves("wang")


def test_verify_sees_a_confirmation_that_the_ledger_lacks(office, compliance):
    add(office, "wang")
    User.objects.update(unconfirmed_since=None)
    assert "wang" in str(faults())


@pytest.mark.parametrize(
    ("away", "back"),
    [({"is_active": False}, {"is_active": True}), ({"role": "auditor"}, {"role": "analyst"})],
)
def test_sessions_and_tokens_do_not_come_back_with_the_account(office, analyst, pages, away, back):
    session, secret = pages(analyst), tokens.issue(analyst.user, actor=analyst, name="feed")
    change(office, "analyst", **away)
    change(office, "analyst", **back)
    assert session.get("/").status_code == 302
    assert Client().get("/api/v1/me/", HTTP_AUTHORIZATION=f"Bearer {secret}").status_code == 401
    assert pages(named("analyst")).get("/").status_code == 200


def test_a_session_of_someone_switched_off_before_the_upgrade_stays_ended(office, analyst, pages):
    session = pages(analyst)
    User.objects.filter(username="analyst").update(is_active=False)
    change(office, "analyst", is_active=True)
    assert session.get("/").status_code == 302


def test_a_half_finished_sign_in_does_not_come_back(office, analyst, client):
    enrol("analyst")
    client.post("/login/", {"username": "analyst", "password": PASSWORD})
    assert client.get("/login/code/").status_code == 200
    change(office, "analyst", is_active=False)
    change(office, "analyst", is_active=True)
    assert client.get("/login/code/").status_code == 302


def test_a_session_without_the_second_step_does_not_come_back_with_its_removal(analyst, pages):
    session = pages(analyst)
    enrol("analyst")
    totp.remove(users.find("analyst"), actor=named("analyst"))
    assert session.get("/").status_code == 302


def test_a_session_from_before_the_upgrade_goes_on(analyst):
    assert analyst.user.get_session_auth_hash() == AbstractBaseUser.get_session_auth_hash(
        analyst.user
    )
