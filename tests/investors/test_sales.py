from datetime import date, timedelta
from functools import partial

import pytest
import time_machine
from django.utils import timezone

from core.errors import Conflict, Refusal
from investors.models import Conclusion, FollowUp, Match
from investors.services import assessments, follow_ups, sales
from tests.investors.helpers import (
    add_investor,
    answers_for,
    at_once,
    confirm_all,
    graded_fund,
    match,
)
from tests.ratings.grades.helpers import set_grade
from tests.tampering import faults, tamper

POINTS = dict.fromkeys(["identity", "risks", "opinion", "costs", "conduct"], True)


@pytest.fixture
def made(distributor):
    add_investor(distributor, risk_class=2)
    graded_fund("000001", 3)
    return match(distributor, "000001")


@pytest.fixture
def elderly_match(distributor):
    investor = add_investor(distributor, birth_date=date(1950, 1, 1))
    assessments.assess(investor, answers_for(3, kinds="b"), actor=distributor)
    graded_fund("000001", 5, category="equity")
    return match(distributor, "000001")


def state(made):
    return sales.state_of(Match.unscoped.get(pk=made.pk))


def test_every_step_is_confirmed_in_its_order(distributor, elderly_match):
    done = confirm_all(elderly_match, distributor)
    assert [one.stage for one in done.confirmations.order_by("pk")] == [
        *("declaration", "special_warning", "mismatch_confirmation"),
        *("goal_warning", "goal_confirmation", "high_risk_disclosure"),
        *("elderly_questions", "elderly_warning", "acknowledgement"),
    ]
    assert (state(done), done.follow_up.rule, faults()) == ("completed", "elderly", [])


@pytest.mark.parametrize("stage", ["special_warning", "acknowledgement", "goal_warning"])
def test_a_stage_out_of_order_records_nothing(distributor, made, stage):
    with pytest.raises(Conflict, match="the next is declaration"):
        sales.confirm(made, stage, actor=distributor)
    assert (made.confirmations.count(), state(made)) == (0, "open")


def test_a_grade_that_rose_after_the_warning_completes_no_sale(distributor, made):
    confirm_all(made, distributor, but_last=True)
    set_grade(made.share_class, 4)
    for _attempt in range(2):
        with pytest.raises(Conflict, match="Match again"):
            sales.confirm(made, "acknowledgement", actor=distributor)
    assert (state(made), Conclusion.unscoped.get().check_again["grade"]) == ("void", 4)
    assert not made.confirmations.filter(stage="acknowledgement").exists()


def test_an_assessment_that_ended_meanwhile_completes_no_sale(distributor, made):
    confirm_all(made, distributor, but_last=True)
    assessments.report_change(made.investor, actor=distributor, note="失业")
    with pytest.raises(Conflict, match="Match again"):
        sales.confirm(made, "acknowledgement", actor=distributor)
    assert Conclusion.unscoped.get().check_again["reasons"] == ["assessment_expired"]


def test_a_refused_match_takes_no_confirmation(distributor, made):
    with pytest.raises(Conflict, match="refused"):
        sales.confirm(
            match(distributor, "000001", "recommendation"), "declaration", actor=distributor
        )


def test_the_last_confirmation_sent_twice_at_once_is_one_sale(transactional_db, distributor, made):
    confirm_all(made, distributor, but_last=True)
    answers = at_once(*[partial(sales.confirm, made, "acknowledgement", actor=distributor)] * 3)
    assert [sales.state_of(one) for one in answers] == ["completed"] * 3
    assert (Conclusion.unscoped.count(), faults()) == (1, [])


def test_a_branch_sale_needs_its_recording(distributor, made):
    at_branch = confirm_all(
        match(distributor, "000001", channel="branch"), distributor, but_last=True
    )
    with pytest.raises(Refusal, match="recording"):
        sales.confirm(at_branch, "acknowledgement", actor=distributor, recording=" ")
    assert confirm_all(at_branch, distributor).conclusion.recording == "REC-1"


def test_a_cooling_off_period_holds_back_the_last_confirmation(distributor, made, settings):
    settings.FIRM_POLICY = {"cooling_off_hours": "24"}
    waiting = match(distributor, "000001")
    with pytest.raises(Conflict, match="cooling-off"):
        confirm_all(waiting, distributor)
    with time_machine.travel(timezone.now() + timedelta(hours=24)):
        assert state(confirm_all(waiting, distributor)) == "completed"


def test_a_stopped_sale_cannot_be_completed_nor_a_complete_one_stopped(distributor, made):
    sales.stop(made, actor=distributor)
    with pytest.raises(Conflict, match="stopped"):
        confirm_all(made, distributor)
    with pytest.raises(Conflict, match="already complete"):
        sales.stop(confirm_all(match(distributor, "000001"), distributor), actor=distributor)


def test_a_no_to_the_further_questions_is_kept_and_stops_the_sale(distributor, elderly_match):
    for stage in elderly_match.names("stages")[:6]:
        sales.confirm(elderly_match, stage, actor=distributor)
    with pytest.raises(Refusal, match="spare_money"):
        sales.confirm(elderly_match, "elderly_questions", actor=distributor)
    answers = {"spare_money": False, "understands_loss": True, "own_decision": True}
    with pytest.raises(Conflict, match="stopped"):
        sales.confirm(elderly_match, "elderly_questions", actor=distributor, answers=answers)
    assert elderly_match.confirmations.get(stage="elderly_questions").answers == answers


@pytest.mark.parametrize(("rate", "tasks"), [("100%", 1), ("0.0000001", 0)])
def test_each_sale_keeps_its_draw_for_the_sample(distributor, made, settings, rate, tasks):
    settings.FIRM_POLICY = {"follow_up_rate": rate, "follow_up_rate_r5": "100%"}
    settings.SECRET_KEY = "invented"
    draw = confirm_all(made, distributor).conclusion.draw
    assert (draw["rule"], draw["number"] < draw["rate"]) == ("general", bool(tasks))
    assert FollowUp.unscoped.count() == tasks


def test_a_buyer_who_was_not_reached_is_tried_again_and_every_try_is_kept(
    api, pages, distributor, elderly_match
):
    task = confirm_all(elderly_match, distributor).follow_up
    client, address = pages(distributor), task.get_absolute_url()
    for note in ("周一未接", "周三关机"):
        page = client.post(address, {"unreachable": "on", "note": note}, follow=True)
        assert 'name="unreachable"' in page.text
    done = api(distributor).post(f"/api/v1/follow-ups/{task.pk}/record/", {"answers": POINTS})
    assert done.json()["status"] == "clear"
    assert [one["note"] for one in done.json()["earlier_tries"]] == ["周一未接", "周三关机"]
    assert 'name="unreachable"' not in client.get(address).text
    assert "周一未接" in client.get(f"{elderly_match.get_absolute_url()}evidence/").text
    assert faults() == []
    tamper("UPDATE investors_followup SET earlier_tries = NULL")
    assert "not those that the ledger recorded" in faults()[0]


def test_a_follow_up_takes_all_five_points_once_and_a_concern_needs_a_note(
    distributor, elderly_match
):
    record = partial(follow_ups.record_follow_up, confirm_all(elderly_match, distributor).follow_up)
    with pytest.raises(Refusal, match="all five"):
        record({"identity": True}, actor=distributor)
    with pytest.raises(Refusal, match="Add a note"):
        record(POINTS | {"conduct": False}, actor=distributor)
    assert (
        record(POINTS | {"conduct": False}, actor=distributor, note="称被劝购").status == "concern"
    )
    with pytest.raises(Conflict):
        record(POINTS, actor=distributor)
    assert faults() == []
    tamper("UPDATE investors_followup SET status = 'clear'")
    assert "not those that the ledger recorded" in faults()[0]
