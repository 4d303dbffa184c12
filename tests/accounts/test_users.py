from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from accounts.models import Organisation, User
from accounts.services import tokens, users
from audit import ledger
from audit.models import Event
from core import jobs
from core.errors import Forbidden, Refusal
from tests.people import PASSWORD
from tests.tampering import faults, faults_after, tamper


@pytest.fixture
def command(db, monkeypatch):
    def run(*arguments, typed=""):
        monkeypatch.setattr("sys.stdin", StringIO(typed))
        output = StringIO()
        call_command(*arguments, "--lang", "en", stdout=output, stderr=StringIO())
        return output.getvalue()

    return run


def form_of(user, **changes):
    fields = {"role": user.role, "email": user.email, "language": user.language, "is_active": "on"}
    return {**fields, "reason": "Moved desks", **changes}


def change_page(user):
    return f"/admin/accounts/user/{user.pk}/change/"


def test_adduser_prints_a_working_token_last_and_adds_the_organisation(command):
    secret = command("adduser", "柜员", "--role", "distributor", "--org", "示例销售", "--token")
    headers = {"Authorization": f"Bearer {secret.splitlines()[-1]}"}
    me = Client().get("/api/v1/me/", headers=headers).json()
    assert (me["name"], me["role"], me["organisation"]) == ("柜员", "distributor", "示例销售")
    assert not User.objects.get().has_usable_password()
    events = Event.objects.order_by("id")
    assert [e.action for e in events] == ["organisation.added", "user.added", "token.issued"]
    assert {(e.actor_name[:3], e.channel) for e in events} == {("os:", "command")}


def test_adduser_reads_a_password_from_a_pipe_and_needs_none(command):
    command("adduser", "piped", "--role", "analyst", typed=PASSWORD + "\n")
    command("adduser", "bare", "--role", "analyst")
    assert users.find("piped").check_password(PASSWORD)
    assert not users.find("bare").has_usable_password()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["x", "--role", "distributor"], "--org"),
        (["x", "--role", "king"], "invalid choice"),
        (["ANALYST", "--role", "auditor"], "already"),
        (["system:scheduler", "--role", "auditor"], "valid username"),
        (["x", "--role", "auditor", "--email", "nowhere"], "email"),
        (["x", "--role", "auditor", "--days", "0"], "1 to 366"),
        (["x", "--role", "compliance", "--as", "analyst"], "does not allow"),
    ],
)
def test_adduser_refuses_with_the_cause_and_stores_nothing(command, analyst, arguments, cause):
    organisation = [] if cause == "--org" else ["--org", "示例销售"]
    with pytest.raises(CommandError, match=cause):
        command("adduser", *arguments, "--token", *organisation)
    assert (User.objects.count(), Organisation.objects.count(), Event.objects.count()) == (1, 0, 0)


def test_a_weak_password_is_refused(command):
    with pytest.raises(CommandError, match="too common"):
        command("adduser", "x", "--role", "analyst", typed="password\n")


def test_djangos_own_user_commands_do_not_pass_the_ledger_by(command, analyst):
    with pytest.raises(CommandError, match="adduser"):
        command("createsuperuser", "--username", "root", "--noinput")
    command("changepassword", "analyst", typed="another-invented-one\n")
    assert users.find("analyst").check_password("another-invented-one")
    assert Event.objects.get().action == "user.password_reset"


def test_a_change_in_the_admin_needs_a_reason_and_records_before_and_after(
    administrator, analyst, pages
):
    client, address = pages(administrator), change_page(analyst.user)
    assert client.post(address, form_of(analyst.user, role="auditor", reason="")).status_code == 200
    assert not Event.objects.exists()
    assert client.post(address, form_of(analyst.user, role="auditor")).status_code == 302
    event = Event.objects.get()
    assert (event.before, event.after) == ({"role": "analyst"}, {"role": "auditor"})
    assert (event.actor_name, event.channel, event.reason) == ("admin", "admin", "Moved desks")
    assert "Analyst → Auditor" in client.get(address.replace("change", "history")).text


def test_the_admin_adds_and_renames_through_the_services(administrator, pages):
    client = pages(administrator)
    client.post("/admin/accounts/organisation/add/", {"name": "示例甲", "reason": "Signed"})
    key = Organisation.objects.get().pk
    client.post(f"/admin/accounts/organisation/{key}/change/", {"name": "示例乙", "reason": "New"})
    body = form_of(administrator.user, username="teller", role="distributor", new_password=PASSWORD)
    assert "needs an organisation" in client.post("/admin/accounts/user/add/", body).text
    client.post("/admin/accounts/user/add/", {**body, "organisation": key})
    assert users.find("teller").check_password(PASSWORD)
    assert [
        event.action for event in ledger.with_keys(ledger.search(), [f"organisation:{key}"])
    ] == [
        "organisation.added",
        "organisation.renamed",
        "user.added",
    ]


def test_nobody_changes_their_own_role(administrator, pages):
    user = administrator.user
    answer = pages(administrator).post(change_page(user), form_of(user, role="compliance"))
    assert "Nobody changes their own role" in answer.text
    assert users.find("admin").role == "admin"


def test_a_user_changes_nothing_of_their_own_but_the_language(analyst):
    assert users.change_user(analyst.user, actor=analyst, language="en")
    with pytest.raises(Forbidden):
        users.change_user(analyst.user, actor=analyst, reason="Mine", role="compliance")


def test_setting_anothers_password_shows_in_the_ledger_and_warns_the_old_address(
    administrator, compliance, pages, mailoutbox
):
    session = pages(compliance)
    body = form_of(compliance.user, new_password="another-invented-one", email="new@example.com")
    pages(administrator).post(change_page(compliance.user), body)
    jobs.run_pending()
    reset = Event.objects.get(action="user.password_reset")
    assert (reset.actor_name, reset.subject_label) == ("admin", "compliance")
    assert {letter.to[0] for letter in mailoutbox} == {"compliance@example.com"}
    assert session.get("/").status_code == 302


def test_no_secret_enters_the_ledger(administrator):
    user = users.add_user("new", "analyst", actor=administrator, password=PASSWORD)
    users.set_password(user, PASSWORD + "2", actor=administrator, reason="Forgot it")
    secret = tokens.issue(administrator.user, actor=administrator, name="script")
    written = str(list(Event.objects.values_list()))
    assert Event.objects.count() == 3
    assert not any(text in written for text in (PASSWORD, user.password, "md5$", secret[4:]))


def test_a_bulk_action_asks_for_a_reason_and_does_all_or_nothing(
    administrator, analyst, auditor, pages
):
    client = pages(administrator)

    def switch_off(*actors, **more):
        chosen = [actor.user.pk for actor in actors]
        body = {"action": "switch_off", "_selected_action": chosen, **more}
        return client.post("/admin/accounts/user/", body)

    assert 'name="reason"' in switch_off(analyst, auditor, index=0).text
    assert switch_off(analyst, auditor, confirmed=1).context["form"].errors
    assert "Nobody" in switch_off(analyst, administrator, confirmed=1, reason="Left").text
    assert not Event.objects.exists()
    switch_off(analyst, auditor, confirmed=1, reason="Left")
    assert [(e.before, e.after, e.reason) for e in Event.objects.all()] == [
        ({"is_active": True}, {"is_active": False}, "Left")
    ] * 2


def test_a_role_changed_with_sql_fails_verification(administrator):
    users.add_user("new", "analyst", actor=administrator)
    assert faults() == []
    tamper("UPDATE accounts_user SET role = 'compliance' WHERE username = 'new'")
    assert faults() == ["user new: the ledger gives this user the role analyst"]


def test_an_organisation_changed_or_an_account_switched_on_with_sql_fails_verification(
    administrator, distributor
):
    user = users.add_user("new", "distributor", actor=administrator, organisation="示例销售丙")
    users.rename_organisation(user.organisation, "示例销售丁", actor=administrator, reason="更名")
    users.change_user(user, actor=administrator, reason="离职", is_active=False)
    assert faults() == []
    for change in ("is_active = TRUE", f"organisation_id = {distributor.user.organisation_id}"):
        (fault,) = faults_after(f"UPDATE accounts_user SET {change} WHERE username = 'new'")
        assert fault.startswith("user new")


def test_an_unknown_user_is_refused_by_name(db):
    with pytest.raises(Refusal, match="nobody"):
        users.find("nobody")
