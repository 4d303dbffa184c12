import json
from datetime import date

import pytest

from audit import ledger
from core import jobs
from core.actor import Actor
from core.errors import Conflict, Forbidden, Refusal
from investors.hooks.pages import cards
from investors.models import FollowUp, Notice
from investors.rules import texts
from investors.services import follow_ups, holdings, profiles, sales
from tests.investors.helpers import add_investor, confirm_all, graded_fund, load_investors, match
from tests.people import make_user
from tests.tabs import Tab
from tests.tampering import faults, faults_after, tamper

YES = dict.fromkeys(texts.catalogue()["follow_up"], True)
MISLED = YES | {"conduct": False}


@pytest.fixture
def task(distributor):
    graded_fund("000001", 4)
    add_investor(distributor, risk_class=4, birth_date=date(1950, 1, 1))
    return confirm_all(match(distributor, "000001"), distributor).follow_up


@pytest.fixture
def colleague(distributor):
    return Actor.of(make_user("distributor", "colleague", organisation="示例销售甲"))


def ticked(answers):
    return {name: "yes" if answer else "no" for name, answer in answers.items()}


def on_card(actor, title, pages):
    """The card's count, which the list behind it must share."""
    (card,) = (card for card in cards(actor) if card.title == title)
    assert len(pages(actor).get(card.url).context["rows"]) == card.count
    return card.count


def test_a_no_from_a_tab_opened_earlier_becomes_a_concern(task, distributor, colleague, pages):
    first, second = (
        Tab.open(one.user, task.get_absolute_url()) for one in (distributor, colleague)
    )
    first.send(**ticked(YES))
    assert "Add a note" in second.send(**ticked(MISLED)).text
    second.send(**ticked(MISLED), note="称被劝购")
    task.refresh_from_db()
    assert (task.status, task.answers, faults()) == ("concern", YES, [])
    assert [(step.by, step.answers) for step in task.steps] == [
        (distributor.name, YES),
        (colleague.name, MISLED),
    ]
    assert "称被劝购" in pages(distributor).get(f"/matches/{task.match_id}/evidence/").text
    assert faults_after("UPDATE investors_followupentry SET note = 'other'")


def test_a_second_answer_is_kept_or_refused_aloud(task, api, pages, distributor, colleague):
    def send(actor, answers, note="来电"):
        body = {"answers": answers, "note": note}
        return api(actor).post(f"/api/v1/follow-ups/{task.pk}/record/", body)

    assert send(distributor, MISLED).json()["status"] == "concern"
    for actor, answers in [(distributor, MISLED), (colleague, YES), (colleague, None)]:
        assert send(actor, answers).json()["code"] == "already_recorded"
    page = pages(colleague).post(task.get_absolute_url(), ticked(YES)).text
    assert "recorded this follow-up at" in page
    other = YES | {"costs": False}
    assert [one["answers"] for one in send(colleague, other).json()["entries"]] == [MISLED, other]


def test_ticking_not_reached_does_not_drop_a_no(task, pages, distributor):
    form = {"conduct": "no", "unreachable": "on", "note": "挂断"}
    assert "gave no answers" in pages(distributor).post(task.get_absolute_url(), form).text
    assert FollowUp.unscoped.get().status == "open"


def test_a_buyer_stays_on_the_to_do_list_until_they_answer(task, api, pages, distributor):
    def to_do():
        listed = api(distributor).get("/api/v1/follow-ups/?to_do=true").json()["results"]
        assert on_card(distributor, "Follow-ups to do", pages) == len(listed)
        return [one["status"] for one in listed]

    follow_ups.record_follow_up(task, None, actor=distributor, note="未接")
    assert to_do() == ["unreachable"]
    follow_ups.raise_concern(task.match, "事后改答为否", actor=distributor)
    assert to_do() == ["concern"]
    assert follow_ups.record_follow_up(task, YES, actor=distributor).status == "concern"
    assert (to_do(), faults()) == ([], [])


def test_compliance_records_what_it_did_and_a_new_concern_needs_a_new_action(
    task, api, pages, distributor, colleague, compliance, auditor
):
    title = "Follow-ups that raised a concern"
    with pytest.raises(Conflict):
        follow_ups.record_action(task, actor=compliance, note="已核查")
    follow_ups.record_follow_up(task, MISLED, actor=distributor, note="称被劝购")
    for actor, note, refusal in [
        (distributor, "已核查", Forbidden),
        (auditor, "已核查", Forbidden),
        (compliance, " ", Refusal),
    ]:
        with pytest.raises(refusal):
            follow_ups.record_action(task, actor=actor, note=note)
    assert on_card(compliance, title, pages) == 1
    for _ in range(2):
        pages(compliance).post(f"{task.get_absolute_url()}action/", {"note": "已调取录音"})
    assert on_card(compliance, title, pages) == 0
    follow_ups.record_follow_up(task, MISLED, actor=colleague, note="家属来电")
    assert on_card(compliance, title, pages) == 1
    answer = api(compliance).post(f"/api/v1/follow-ups/{task.pk}/action/", {"note": "已退款"})
    assert [one["kind"] for one in answer.json()["entries"]] == ["concern", "action"] * 2
    assert ledger.about(task).filter(action="follow_up.action_taken").count() == 2
    evidence = f"/matches/{task.match_id}/evidence/"
    for address in ("/self-check/", evidence, f"{evidence}?export=json"):
        assert "已调取录音" in pages(auditor).get(address).text
    assert faults() == []


def test_a_notice_names_the_address_it_went_to_and_says_when_it_is_closed(distributor, pages, api):
    graded_fund("000001", 4)
    holder = add_investor(distributor, risk_class=2, email="old@example.com")
    holdings.set_holding(holder, "000001", 1, actor=distributor)
    jobs.run_pending()
    profiles.edit_investor(holder, {"email": "new@example.com"}, actor=distributor)
    (listed,) = api(distributor).get("/api/v1/notices/").json()["results"]
    assert (listed["sent_to"], faults()) == ("old@example.com", [])
    for value in ("'new@example.com'", "NULL"):
        assert len(faults_after(f"UPDATE investors_notice SET sent_to = {value}")) == 1

    def shown(*words):
        page = pages(distributor).get(Notice.unscoped.get().get_absolute_url()).text
        return [word for word in words if word in page]

    words = ("old@", "new@", "on file", "no longer applies", "signature")
    assert shown(*words) == ["old@", "signature"]
    tamper("UPDATE investors_notice SET sent_to = NULL")  # as the first release left it
    holdings.set_holding(holder, "000001", 0, actor=distributor)
    assert shown(*words) == ["old@", "on file", "no longer applies"]


def test_the_notice_of_a_stopped_match_says_so_and_is_not_for_signing(distributor, pages):
    graded_fund("000001", 1)
    add_investor(distributor, risk_class=2)
    stopped = sales.stop(match(distributor, "000001"), actor=distributor)
    page = pages(distributor).get(f"/matches/{stopped.pk}/notice/").text
    assert ("No sale followed" in page, "signature" in page) == (True, False)


def test_the_pack_and_the_self_check_show_what_came_before_a_sale(distributor, auditor, pages):
    graded_fund("000001", 4)
    add_investor(distributor, risk_class=2, birth_date=date(1950, 1, 1))
    refused = match(distributor, "000001", "recommendation")
    sold = confirm_all(match(distributor, "000001"), distributor)
    afterwards = match(distributor, "000001", "recommendation")
    answers = sold.confirmations.get(stage="elderly_questions").answers
    late = dict.fromkeys(answers, False)
    with pytest.raises(Conflict):
        sales.confirm(sold, "elderly_questions", actor=distributor, answers=late)

    client, address = pages(auditor), f"/matches/{sold.pk}/evidence/"
    page = client.get(address).text
    assert [one.get_absolute_url() in page for one in (refused, afterwards)] == [True, False]
    pack = json.loads(client.get(address, {"export": "json"}).getvalue())
    (attempt,) = pack["earlier_attempts"]
    assert (attempt["ending"], attempt["match"]["digest"]) == ("refused", refused.seal())
    assert ledger.about(refused).get().pk in [event["id"] for event in pack["ledger"]]
    assert [one["answers"] for one in pack["later_answers"]] == [late]
    assert f"#{refused.pk} 000001" in client.get("/self-check/").text


def test_a_notice_does_not_speak_for_goals_that_were_never_asked(distributor, pages):
    graded_fund("000001", 1)
    load_investors(distributor, {"ref": "LOADED", "risk_class": "C2"})
    add_investor(distributor, "ASKED", 2)
    for ref, counts in [("LOADED", [2, 0]), ("ASKED", [0, 1])]:
        made = match(distributor, "000001", ref=ref)
        page = pages(distributor).get(f"/matches/{made.pk}/notice/").text
        assert [page.count(words) for words in ("Not asked", "No limit stated")] == counts


def test_each_list_of_records_filters_by_a_whole_ref_and_any_spelling_of_a_code(
    distributor, other_distributor, auditor, pages
):
    graded_fund("000001", 4)
    for actor, ref in [(distributor, "A1"), (distributor, "A10"), (other_distributor, "A1")]:
        investor = add_investor(actor, ref, 2, birth_date=date(1950, 1, 1))
        confirm_all(match(actor, "000001", ref=ref), actor)
        for units in (1, 0, 1):
            holdings.set_holding(investor, "000001", units, actor=actor)
    query = {
        "investor": "A1",
        "organisation": distributor.user.organisation_id,
        "code": "000001.OF",
    }
    lists = [
        "/matches/",
        *(f"/after-sale/{end}" for end in ("", "closed/", "holdings/", "follow-ups/")),
    ]
    for client in (pages(distributor), pages(auditor)):
        for address in lists:
            rows = client.get(address, query).context["rows"]
            assert [row.record.investor.ref for row in rows] == ["A1"], address
