from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from threading import Barrier

import pytest
from django.db import connection

from audit import signoff
from core import jobs
from funds.services.terms import edit_terms
from ratings.grades import publishing, reading, schedule
from ratings.models import Run
from tests.markets import add_fund, load_rows, operator
from tests.ratings.grades.helpers import (
    approve,
    approver,
    open_reviews,
    pending,
    publish,
    run_jobs,
    set_grade,
)
from tests.tampering import faults


def automatic():
    return list(Run.objects.exclude(purpose="manual").values_list("purpose", "as_of"))


def test_nothing_runs_by_itself_before_the_first_publication(firm):
    add_fund("000002")
    run_jobs()
    assert (automatic(), open_reviews()) == ([], [])


def test_a_yearly_method_runs_at_eleven_months_and_renews_unchanged_grades(firm):
    firm.publish(3)
    since = firm.record.since
    firm.go_to(2027, 2, 1)
    run_jobs()
    assert automatic() == []
    firm.go_to(2027, 2, 2)
    run_jobs()
    assert automatic() == [("scheduled", date(2027, 2, 2))]
    assert (firm.record.reviewed_on, firm.record.since) == (date(2027, 2, 2), since)
    assert (pending("publication"), faults()) == ([], [])


def test_runs_missed_during_downtime_are_made_up_once_whoever_asks(firm):
    firm.publish(3)
    firm.traveller.move_to(datetime(2030, 6, 30, 16, 30, tzinfo=UTC))
    schedule.run_if_due()
    schedule.run_if_due()
    run_jobs()
    firm.wait(days=1)
    run_jobs()
    assert automatic() == [("scheduled", date(2030, 7, 1))]


@pytest.mark.django_db(transaction=True)
def test_two_schedulers_at_once_make_one_run(firm):
    firm.publish(3)
    firm.go_to(2027, 2, 2)
    together = Barrier(2)

    def tick(_):
        together.wait()
        try:
            return schedule.run_if_due()
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as schedulers:
        assert any(list(schedulers.map(tick, "12")))
    assert automatic() == [("scheduled", date(2027, 2, 2))]


def test_whoever_publishes_an_old_run_has_that_day_before_the_schedule_follows(firm):
    publish(firm.run(3, as_of=date(2018, 8, 23)))
    assert schedule.next_run_due() == date(2026, 3, 3)


def test_changed_and_first_grades_of_a_scheduled_run_wait_for_sign_off(firm):
    steady = add_fund("000002", scope_complexity=1)
    firm.publish(3)
    firm.go_to(2027, 2, 2)
    firm.make_it(4)
    new = add_fund("000003", scope_complexity=2)
    run_jobs()
    (proposal,) = pending("publication")
    assert proposal.summary == "1 first, 1 raised, 0 lowered"
    assert (firm.grade(), reading.grade_in_force(new)) == (3, None)
    assert reading.grade_in_force(steady).reviewed_on == date(2027, 2, 2)
    approve(proposal)
    assert (firm.grade(), reading.grade_in_force(new).grade, open_reviews()) == (4, 2, [])


def test_a_new_fund_is_rated_at_once(firm):
    firm.publish(3)
    add_fund("000002", scope_complexity=2)
    jobs.run_pending()
    (proposal,) = pending("publication")
    assert (proposal.subject.purpose, proposal.subject.funds) == ("new_fund", ["000002"])


def record_violation(**row):
    load_rows("violations", [{"date": "2026-03-01", **row}])


@pytest.mark.parametrize(
    "change",
    [
        lambda: edit_terms({"000001": {"category": "equity"}}, actor=operator(), reason="转型"),
        lambda: edit_terms({"000001": {"company": "示例乙"}}, actor=operator(), reason="变更"),
        lambda: edit_terms({"000001": {"lock_months": 6}}, actor=operator(), reason="变更"),
        lambda: record_violation(kind="violation", fund="000001"),
        lambda: record_violation(kind="misconduct", company="示例基金公司"),
    ],
    ids=["category", "company", "terms", "violation", "company's violation"],
)
def test_a_change_or_a_violation_brings_a_review_at_once(firm, change):
    firm.publish(3)
    firm.go_to(2026, 5, 6)
    change()
    assert len(open_reviews()) == 1
    jobs.run_pending()
    assert automatic() == [("review", date(2026, 5, 6))]
    assert (firm.record.reviewed_on, open_reviews()) == (date(2026, 5, 6), [])


def test_a_run_made_before_a_change_does_not_settle_its_review(firm):
    firm.publish(3)
    run = firm.run()
    firm.make_it(4)
    publish(run)
    assert open_reviews() == [("000001", "terms")]


def test_a_rejected_change_leaves_its_review_open(firm):
    firm.publish(3)
    firm.make_it(1)
    run_jobs()
    signoff.reject(*pending("publication"), actor=approver(), reason="存疑")
    firm.wait(days=1)
    run_jobs()
    assert (firm.grade(), open_reviews(), len(automatic())) == (3, [("000001", "terms")], 1)


def test_a_change_that_is_undone_before_sign_off_can_no_longer_be_published(firm):
    firm.publish(3)
    firm.make_it(1)
    jobs.run_pending()
    (proposal,) = pending("publication")
    firm.make_it(3)
    jobs.run_pending()
    firm.wait(hours=1)
    run_jobs()
    assert (pending("publication"), publishing.preview(proposal.subject).groups) == ([], {})


def test_an_automatic_proposal_that_goes_stale_is_made_again(firm):
    firm.publish(2)
    firm.make_it(5)
    jobs.run_pending()
    set_grade(firm.fund, 3)
    run_jobs()
    approve(*pending("publication"))
    assert firm.grade() == 5


def test_a_pending_approval_is_escalated_before_the_grade_lapses(firm):
    firm.publish(3)
    firm.make_it(4)
    for day, urgent in [(15, False), (17, True)]:
        firm.go_to(2027, 2, day)
        run_jobs()
        (proposal,) = pending("publication")
        assert bool(proposal.escalated_at) is urgent
    assert not firm.record.is_overdue()
