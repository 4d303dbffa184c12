from datetime import date, timedelta

import pytest
from django.utils import timezone

from audit import signoff
from core import clock
from core.errors import Conflict, Forbidden, Refusal
from ratings.grades import overrides, reading, reviews
from ratings.models import Override, Review
from tests.markets import add_fund
from tests.ratings.grades.helpers import (
    approve,
    approver,
    open_reviews,
    pending,
    propose,
    run_jobs,
    set_grade,
    set_manager_grade,
)
from tests.tampering import faults


def states():
    return [one.state for one in Override.objects.order_by("pk")]


def test_raising_needs_one_approver_and_lowering_two(firm):
    firm.publish(3)
    assert propose(firm.fund, 4).proposal.approvals_needed == 1
    lowering = propose(firm.fund, 2).proposal
    signoff.approve(lowering, actor=approver(1), reason="同意")
    assert firm.grade() == 3
    signoff.approve(lowering, actor=approver(2), reason="同意")
    assert (firm.record.grade, firm.record.source) == (2, "override")
    assert propose(firm.fund, 2).proposal.approvals_needed == 2


def test_a_superuser_cannot_approve_their_own_override(firm, compliance):
    compliance.user.is_superuser = True
    compliance.user.save()
    with pytest.raises(Forbidden):
        signoff.approve(
            propose(firm.fund, 4, actor=compliance).proposal, actor=compliance, reason="好"
        )
    assert firm.record is None


def test_an_override_has_six_states(firm, analyst):
    signoff.reject(propose(firm.fund, 3).proposal, actor=approver(), reason="不同意")
    signoff.withdraw(propose(firm.fund, 3, actor=analyst).proposal, actor=analyst, reason="撤回")
    revoked = set_grade(firm.fund, 3).override
    approve(overrides.propose_revocation(revoked, actor=analyst, reason="撤销"))
    assert firm.record is None
    set_grade(firm.fund, 3, days=1)
    firm.wait(days=2)
    assert states()[-1] == "expired"
    set_grade(firm.fund, 4)
    propose(firm.fund, 5)
    assert states() == ["rejected", "withdrawn", "revoked", "expired", "approved", "pending"]
    with pytest.raises(Conflict, match="Revoked"):
        overrides.propose_revocation(revoked, actor=analyst, reason="撤销")
    assert faults() == []


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"expires": date(2027, 3, 3)}, "12 months at most"),
        ({"expires": date(2026, 3, 1)}, "before the first day"),
        ({"starts": date(2026, 3, 1)}, "back-dated"),
        ({"starts": date.max, "expires": date.max}, "start within"),
    ],
)
def test_an_override_lasts_twelve_months_at_most_and_starts_no_sooner_than_today(
    firm, terms, cause
):
    assert propose(firm.fund, 3, expires=date(2027, 3, 2))
    with pytest.raises(Refusal, match=cause):
        propose(firm.fund, 3, **terms)


def test_an_override_covers_one_class(firm):
    other = add_fund("000002", fund="000001")
    firm.publish(2)
    set_grade(firm.fund, 4)
    assert reading.grade_in_force(other).grade == 2


def test_an_override_is_stale_once_its_grade_has_changed_or_its_days_have_passed(firm):
    firm.publish(2)
    first = propose(firm.fund, 4).proposal
    firm.publish(3)
    with pytest.raises(signoff.Stale, match="against R2, and the grade is now R3"):
        approve(first)
    second = propose(firm.fund, 4, days=0).proposal
    firm.wait(days=1)
    with pytest.raises(signoff.Stale, match="has passed"):
        approve(second)


def test_an_override_outlives_runs_and_returns_for_review_when_one_rises_past_it(firm):
    firm.publish(4)
    set_grade(firm.fund, 3)
    firm.publish()
    assert (firm.grade(), open_reviews()) == (3, [])
    firm.make_it(5)
    reviews.close(Review.objects.get(cause="override"), actor=approver(), reason="仍然适用")
    firm.publish()
    assert (firm.grade(), open_reviews()) == (5, [("000001", "override")])


def test_an_override_starts_and_ends_on_time_with_no_job(firm):
    firm.publish(4)
    set_grade(firm.fund, 2, starts=date(2026, 4, 1), expires=date(2026, 4, 30))
    days = [date(2026, 3, 31), date(2026, 4, 1), date(2026, 4, 30), date(2026, 5, 1)]
    for moment in (clock.start_of, clock.end_of):
        assert [firm.grade(moment(day)) for day in days] == [4, 2, 2, 4]


def test_an_override_that_follows_another_leaves_no_gap(firm):
    firm.publish(2)
    set_grade(firm.fund, 4, expires=date(2026, 3, 31))
    set_grade(firm.fund, 4, starts=date(2026, 4, 1))
    firm.go_to(2026, 4, 2)
    run_jobs()
    assert (states(), pending("fall")) == (["expired", "approved"], [])


def test_a_later_override_interrupts_a_running_one(firm):
    set_grade(firm.fund, 3)
    set_grade(firm.fund, 4, days=5)
    assert (firm.grade(), states()) == (4, ["approved", "approved"])


def test_revoking_an_override_before_its_start_calls_it_off(firm, analyst):
    set_grade(firm.fund, 4, starts=date(2026, 4, 1))
    planned = timezone.now()
    firm.wait(days=1)
    approve(overrides.propose_revocation(Override.objects.get(), actor=analyst, reason="撤销"))
    later = firm.wait(days=60)
    assert [firm.grade(later, known) for known in (None, later, planned)] == [None, None, 4]
    assert faults() == []


def test_an_overrides_end_becomes_a_proposal_and_the_grade_stands_until_it_is_decided(
    firm, analyst
):
    firm.publish(2)
    set_grade(firm.fund, 4, days=10)
    firm.wait(days=11)
    assert firm.grade() == 4
    run_jobs()
    signoff.reject(*pending("fall"), actor=approver(), reason="维持")
    firm.wait(days=1)
    run_jobs()
    assert (firm.grade(), pending("fall")) == (4, [])
    approve(overrides.propose_fall(firm.fund, actor=analyst, reason="再议"))
    assert firm.grade() == 2


def test_no_override_goes_below_the_managers_grade(firm):
    firm.publish(4)
    proposal = propose(firm.fund, 2).proposal
    set_manager_grade(firm.fund, 3)
    for attempt in (lambda: approve(proposal), lambda: propose(firm.fund, 2)):
        with pytest.raises(Refusal, match="manager's grade is R3"):
            attempt()


def test_a_higher_managers_grade_applies_at_once_and_is_not_back_dated(firm):
    firm.publish(2)
    before = firm.wait(days=9)
    firm.wait(days=1)
    set_manager_grade(firm.fund, 4, date(2026, 3, 5), factors_received=1)
    assert (firm.record.grade, firm.record.source, firm.record.factors_received) == (
        4,
        "manager",
        1,
    )
    assert firm.grade(before) == 2


def test_a_managers_grade_dated_ahead_applies_when_its_day_comes(firm):
    set_manager_grade(firm.fund, 4, clock.today() + timedelta(days=3))
    firm.publish(2)
    assert firm.grade() == 2
    firm.go_to(2026, 3, 5)
    assert firm.grade() == 4


def test_a_lower_managers_grade_waits_for_sign_off_of_where_it_now_leads(firm):
    firm.publish(2)
    for grade in (5, 4, 3):
        firm.wait(days=1)
        set_manager_grade(firm.fund, grade)
    (fall,) = pending("fall")
    assert (firm.grade(), fall.summary) == (5, "R5 → R3")
    assert "stands until" in reading.public_basis(firm.record)
    approve(fall)
    assert (firm.grade(), faults()) == (3, [])


def test_a_review_is_counted_from_the_overrides_approval(firm):
    firm.publish(2)
    firm.go_to(2026, 9, 1)
    record = set_grade(firm.fund, 3)
    assert [record.is_overdue(date(2027, 9, day)) for day in (1, 2)] == [False, True]


def test_a_clock_that_is_set_back_back_dates_nothing(firm):
    firm.publish(2)
    first = firm.record
    firm.wait(minutes=-5)
    set_manager_grade(firm.fund, 4)
    firm.wait(minutes=5)
    assert (firm.record.grade, firm.record.computed) == (4, 2)
    assert firm.record.starts_at == first.starts_at
