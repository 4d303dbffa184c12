"""Forms sent twice, from a stale tab, or again after a refusal."""

from datetime import date, timedelta
from functools import partial

import pytest
import time_machine
from django.conf import settings
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from accounts import actions
from accounts.models import Token, User
from accounts.services import users
from audit import ledger
from audit.models import Evidence, Proposal
from core import jobs
from core.actor import Actor
from core.models import Submission
from funds.services.terms import edit_terms
from investors.models import Assessment
from investors.services import profiles
from tests.audit.together import at_once
from tests.investors.helpers import add_investor, answers_for, load_investors
from tests.markets import add_fund, add_nav
from tests.people import make_user
from tests.ratings.grades.helpers import propose
from tests.tabs import Tab

AGAIN = "This form had been sent already"
STALE = "Nothing was saved"
OVERRIDE = {"code": "000001", "grade": 4, "reason": "示例理由"}


@pytest.fixture
def override_tab(analyst):
    add_fund()
    return Tab.open(analyst.user, reverse("ratings:override_new"))


@pytest.fixture
def user_tab(administrator, analyst):
    address = reverse("admin:accounts_user_change", args=[analyst.user.pk])
    return Tab.open(administrator.user, address)


@pytest.fixture
def colleague(db):
    return Actor.of(make_user("admin", "colleague"))


@pytest.fixture
def investor(distributor):
    return add_investor(distributor)


def clicks(count, tab, **typed):
    """The answers to requests that reach the server at one instant."""
    copies = [Tab(Client(), tab.answer) for _ in range(count)]
    for copy in copies:
        copy.client.cookies.update(tab.client.cookies)
    return at_once(*(partial(copy.post, **typed) for copy in copies))


def test_four_clicks_at_once_make_one_proposal_and_all_lead_to_it(transactional_db, override_tab):
    answers = clicks(4, override_tab, **OVERRIDE, evidence=("a.pdf", b"a"))
    assert {one["Location"] for one in answers} == {Proposal.objects.get().get_absolute_url()}


def test_a_double_click_makes_one_assessment(transactional_db, distributor, investor):
    tab = Tab.open(distributor.user, reverse("investors:assess", args=[investor.pk]))
    answers = clicks(2, tab, **{f"q_{name}": option for name, option in answers_for(3).items()})
    assert {one["Location"] for one in answers} == {Assessment.unscoped.get().get_absolute_url()}


def test_reloading_the_tokens_page_issues_no_second_token(analyst):
    tab = Tab.open(analyst.user, reverse("accounts:token_issue"))
    assert 'id="token"' in tab.send(name="feed").text
    reloaded = tab.send(name="feed")
    assert Token.objects.count() == 1
    assert reloaded.address == reverse("accounts:profile")
    assert AGAIN in reloaded.text
    assert "revoke it and issue another" in reloaded.text


def test_the_same_form_with_other_content_is_a_new_request(override_tab):
    add_fund("000002")
    override_tab.send(**OVERRIDE)
    assert AGAIN not in override_tab.send(**OVERRIDE | {"code": "000002"}).text
    assert Proposal.objects.count() == 2


def test_a_refused_form_is_judged_afresh_when_it_is_sent_again(override_tab):
    typed = OVERRIDE | {"code": "000002"}
    for _ in range(2):
        assert override_tab.post(**typed).context["form"].errors
    add_fund("000002")
    assert AGAIN not in override_tab.send(**typed).text
    assert Proposal.objects.count() == 1


def test_a_program_that_sends_no_stamp_is_served(override_tab):
    body = override_tab.form().values | OVERRIDE
    del body["_stamp"]
    assert override_tab.client.post(override_tab.address, body).status_code == 302
    assert Proposal.objects.count() == 1


def test_a_damaged_stamp_is_refused(override_tab):
    assert "Open its page again" in override_tab.send(**OVERRIDE, _stamp="x").text
    assert not Proposal.objects.exists()


def test_a_stale_form_does_not_switch_a_user_back_on(user_tab, analyst, colleague):
    users.change_user(analyst.user, actor=colleague, reason="已离职", is_active=False)
    refused = user_tab.send(first_name="Lan", reason="补全姓名")
    assert all(text in refused.text for text in [STALE, "colleague", "已离职", "Yes → No"])
    assert User.objects.filter(username="analyst", is_active=False, first_name="").exists()

    refused.send()
    assert User.objects.filter(username="analyst", is_active=False, first_name="Lan").exists()


@pytest.mark.parametrize("by_file", [False, True])
def test_a_stale_form_does_not_erase_a_birth_date(distributor, investor, by_file):
    tab = Tab.open(distributor.user, reverse("investors:edit", args=[investor.pk]))
    born = date(1950, 3, 4)
    if by_file:
        add_investor(distributor, "A002")
        rows = [{"ref": ref, "birth_date": born} for ref in ["A001", "A002"]]
        load_investors(distributor, *rows, replace=True)
    else:
        profiles.edit_investor(investor, {"birth_date": born}, actor=distributor, reason="补录")
    refused = tab.send(email="new@example.com", reason="换邮箱")
    assert STALE in refused.text
    assert "The form now has the new value: 1950-03-04" in refused.text

    refused.send()
    investor.refresh_from_db()
    assert (investor.birth_date, investor.email) == (born, "new@example.com")


def test_what_both_changed_is_replaced_only_once_it_was_shown(user_tab, analyst, colleague):
    users.change_user(analyst.user, actor=colleague, reason="调岗", role="auditor")
    refused = user_tab.send(role="admin", reason="调岗")
    assert "changed meanwhile, to: Auditor" in refused.text
    refused.send()
    assert User.objects.get(username="analyst").role == "admin"


def test_mending_a_slip_does_not_count_as_seeing_a_change(user_tab, analyst, colleague):
    users.change_user(analyst.user, actor=colleague, reason="已离职", is_active=False)
    refused = user_tab.send(first_name="Lan").send(reason="补全姓名")
    assert STALE in refused.text
    assert refused.value("is_active") is None


def test_a_change_after_the_warning_gets_a_warning_of_its_own(user_tab, analyst, colleague):
    users.change_user(analyst.user, actor=colleague, reason="改名", last_name="Li")
    refused = user_tab.send(first_name="Lan", reason="补全姓名")
    users.change_user(analyst.user, actor=colleague, reason="已离职", is_active=False)
    assert "已离职" in refused.send().text
    assert not User.objects.get(username="analyst").is_active


def test_a_colleagues_proposal_for_the_same_fund_is_shown_first(override_tab, compliance):
    propose(add_fund(), 5, actor=compliance)
    refused = override_tab.send(**OVERRIDE)
    assert STALE in refused.text
    assert Proposal.objects.count() == 1


def test_events_that_a_form_would_not_undo_raise_no_alarm(user_tab, analyst, colleague):
    ledger.record(actions.SIGNED_IN, analyst.user, actor=analyst)
    users.change_user(colleague.user, actor=colleague, language="en")
    user_tab.send(first_name="Lan", reason="补全姓名")
    assert User.objects.get(username="analyst").first_name == "Lan"


def test_a_daily_load_and_its_jobs_raise_no_alarm(override_tab, analyst):
    add_nav("000001", days=5)
    edit_terms({"000001": {"scope_complexity": 3}}, actor=analyst, reason="示例")
    jobs.enqueue_periodic()
    jobs.run_pending()
    override_tab.send(**OVERRIDE)
    assert Proposal.objects.count() == 1


def test_evidence_outlasts_refusals_until_it_is_unticked(override_tab):
    first = override_tab.send(**OVERRIDE | {"code": "?"}, evidence=("公告.pdf", b"first"))
    assert "Kept, to be sent again: 公告.pdf" in first.text
    second = first.send(evidence=("note.txt", b"second"))
    third = second.send(evidence=("wrong.txt", b"third"))
    third.send(code="000001", _kept=third.form().values["_kept"][:2])
    stored = {one.name: one.read() for one in Evidence.objects.all()}
    assert stored == {"公告.pdf": b"first", "note.txt": b"second"}


def test_a_kept_file_is_its_senders_alone(override_tab, compliance):
    refused = override_tab.send(evidence=("a.pdf", b"a"))
    other = Tab.open(compliance.user, override_tab.address)
    assert "Choose it again" in other.send(**OVERRIDE, _kept=refused.value("_kept")).text


def test_a_file_that_was_the_fault_is_asked_for_again(override_tab):
    refused = override_tab.send(**OVERRIDE, evidence=("empty.pdf", b""))
    assert "Not kept, so choose it again: empty.pdf" in refused.text


def test_an_identity_number_is_asked_for_again_and_never_sent_back(distributor):
    tab = Tab.open(distributor.user, reverse("investors:add"))
    assert "Type it once more" not in tab.send(ref="A1").text
    refused = tab.send(ref="A1", id_number="E12345678")
    assert "Type it once more" in refused.text
    assert "E12345678" not in refused.text


def test_keys_and_kept_files_are_forgotten(override_tab):
    override_tab.send(evidence=("a.pdf", b"a")).send(**OVERRIDE)
    for days, left in [(0, True), (2, False)]:
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            jobs.run(jobs.enqueue("audit.forget_submissions", actor=Actor.scheduler()).pk)
        assert Submission.objects.exists() == left
        assert any((settings.SUITABILITY_HOME / "kept").iterdir()) == left
