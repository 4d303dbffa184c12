import pytest
from django.urls import reverse

from audit import signoff
from core import jobs
from core.errors import Forbidden
from funds.models import OutsideGrade
from funds.services.facts import remove_facts
from funds.services.terms import edit_terms
from ratings.grades import overrides, publishing, reading
from tests.markets import add_fund
from tests.ratings.grades.helpers import approve, pending, set_grade, set_manager_grade
from tests.tampering import faults

FALLS = "/grades/falls/"


@pytest.fixture
def floored(firm):
    """Three classes of R2, which their manager's grade holds at R4."""
    classes = [firm.fund, add_fund("000002"), add_fund("000003")]
    for one in classes:
        set_grade(one, 2)
        set_manager_grade(one, 4)
    firm.wait(days=1)
    return classes


def grades(classes):
    return [reading.grade_in_force(one).grade for one in classes]


def remove_managers_grade(share_class, actor):
    remove_facts(OutsideGrade.objects.filter(share_class=share_class), actor=actor, reason="有误")


def test_the_ticked_falls_are_approved_together_each_with_its_decision(floored, pages, compliance):
    for one in floored:
        set_manager_grade(one, 3)
    client, (first, second, third) = pages(compliance), pending("fall")
    assert FALLS in client.get(first.get_absolute_url()).text
    assert "000002 示例基金000002 · R4 → R3" in client.get(FALLS).text

    assert client.post(FALLS, {"falls": [first.pk, third.pk], "reason": "同意"}).url == FALLS
    assert (grades(floored), third.decisions.get().actor_name) == ([3, 4, 3], "compliance")
    again = client.post(FALLS, {"falls": [first.pk, second.pk], "reason": "同意"})
    assert f"Proposal {first.pk} no longer waits" in again.text
    assert client.post(FALLS, {"falls": second.pk, "reason": "同意"}).url == reverse("audit:inbox")
    assert (grades(floored), faults()) == ([3, 3, 3], [])
    assert 'name="reason"' in again.text
    assert 'name="reason"' not in client.get(FALLS).text


def test_one_fall_that_is_refused_is_named_and_none_is_approved(floored, pages, compliance):
    set_manager_grade(floored[0], 3)
    remove_managers_grade(floored[1], compliance)
    falls = pending("fall")
    answer = pages(compliance).post(FALLS, {"falls": [one.pk for one in falls], "reason": "同意"})
    assert f"{falls[1]}: Nobody approves a change that they wrote" in answer.text
    assert (grades(floored), pending("fall")) == ([4, 4, 4], falls)


def test_ones_own_proposal_is_not_among_those_approved_together(floored, pages, compliance):
    set_manager_grade(floored[0], 3)
    signoff.reject(pending("fall")[0], actor=compliance, reason="暂缓")
    own = overrides.propose_fall(floored[0], actor=compliance, reason="再议")
    answer = pages(compliance).post(FALLS, {"falls": own.pk, "reason": "同意"})
    assert (answer.status_code, pending("fall")) == (200, [own])


def test_whoever_took_away_the_managers_grade_needs_a_second_person(floored, compliance, analyst):
    for one in floored[:2]:
        remove_managers_grade(one, compliance)
    first, second = pending("fall")
    with pytest.raises(Forbidden, match="they wrote"):
        signoff.approve(first, actor=compliance, reason="同意")
    approve(first)
    signoff.reject(second, actor=compliance, reason="请同事复核")
    asked_again = overrides.propose_fall(floored[1], actor=analyst, reason="已复核")
    signoff.approve(asked_again, actor=compliance, reason="同意")
    assert grades(floored) == [2, 2, 4]


def test_whoever_edited_a_fund_may_approve_its_automatic_rise_but_not_its_fall(
    firm, compliance, second_compliance, analyst
):
    def edit(actor, grade):
        edit_terms({"000001": {"scope_complexity": grade}}, actor=actor, reason="合同变更")
        jobs.run_pending()
        return pending("publication")[0]

    firm.publish(3)
    signoff.approve(edit(second_compliance, 4), actor=second_compliance, reason="同意")
    lowering = edit(compliance, 2)
    with pytest.raises(Forbidden, match="they wrote"):
        signoff.approve(lowering, actor=compliance, reason="同意")
    signoff.approve(lowering, actor=second_compliance, reason="同意")
    assert firm.grade() == 2

    lowering = edit(compliance, 1)
    signoff.reject(lowering, actor=compliance, reason="请同事复核")
    asked_again = publishing.submit(lowering.subject, actor=analyst, reason="已复核")
    signoff.approve(asked_again, actor=compliance, reason="同意")
    assert firm.grade() == 1
