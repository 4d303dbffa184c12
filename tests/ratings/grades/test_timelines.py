"""Several overrides of one class, and one override of several fee classes."""

import io
from datetime import date, timedelta

import pytest
from django.core.management import call_command
from django.urls import reverse

from audit import signoff
from audit.models import Proposal
from core import clock
from ratings.grades import reading
from ratings.models import Override
from tests.markets import add_fund
from tests.ratings.grades.helpers import approve, approver, pending, propose, run_jobs, set_grade


def grades_on(firm, *days):
    return [firm.grade(clock.end_of(date(2026, *day))) for day in days]


@pytest.mark.parametrize("order", [1, -1])
def test_overrides_whose_periods_do_not_overlap_both_hold(firm, order):
    firm.publish(2)
    for grade, month in [(3, 4), (5, 6)][::order]:
        set_grade(firm.fund, grade, starts=date(2026, month, 1), expires=date(2026, month, 30))
    assert grades_on(firm, (3, 31), (4, 1), (6, 1)) == [2, 3, 5]
    assert {one.state for one in Override.objects.all()} == {"approved"}


def test_the_longer_resumes_after_the_shorter_as_its_approver_was_shown(firm, pages, compliance):
    firm.publish(2)
    set_grade(firm.fund, 4, expires=date(2026, 12, 31))
    short = propose(firm.fund, 5, starts=date(2026, 4, 1), expires=date(2026, 4, 5)).proposal
    page = pages(compliance).get(short.get_absolute_url()).text
    assert "R5 2026-04-01 to 2026-04-05; R4 2026-04-06 to 2026-12-31" in page
    approve(short)
    firm.go_to(2026, 4, 7)
    run_jobs()
    assert grades_on(firm, (3, 31), (4, 5), (4, 6), (12, 31)) == [4, 5, 4, 4]
    assert (firm.record.source, pending("fall")) == ("override", [])


def test_lowering_an_override_that_has_not_begun_takes_two_approvers(firm):
    firm.publish(2)
    within = {"starts": date(2026, 5, 1), "expires": date(2026, 5, 5)}
    earlier = propose(firm.fund, 3, **within).proposal
    set_grade(firm.fund, 5, starts=date(2026, 4, 1))
    with pytest.raises(signoff.Stale, match="two approvers"):
        approve(earlier)
    assert propose(firm.fund, 3, **within).proposal.approvals_needed == 2


@pytest.fixture
def classes(firm):
    both = [firm.fund, add_fund("000002", fund="000001")]
    firm.publish(2)
    return both


@pytest.mark.parametrize("way", ["page", "api", "command"])
def test_fee_classes_are_proposed_withdrawn_approved_and_revoked_together(
    way, classes, analyst, pages, api
):
    expires = str(clock.today() + timedelta(days=30))
    asked = {"code": "000002", "grade": 4, "expires": expires, "fee_classes": True}

    def send(page, address, command, **data):
        if way == "page":
            answer = pages(analyst).post(page, data | {"reason": "示例"})
            assert answer.status_code == 302
        elif way == "api":
            data |= {"grade": "R4"} if data else {}
            assert (
                api(analyst).post(f"/api/v1/{address}/", data | {"reason": "示例"}).status_code
                < 300
            )
        else:
            out = {"stdout": io.StringIO(), "stderr": io.StringIO()}
            call_command(*map(str, command), "--reason", "示例", "--as", analyst.name, **out)
        return Proposal.objects.latest("pk")

    def override():
        command = ["override", "000002", "R4", "--expires", expires, "--fee-classes"]
        return send(reverse("ratings:override_new"), "overrides", command, **asked)

    def now():
        states = [one.overrides.latest("pk").state for one in classes]
        return states, [reading.grade_in_force(one).grade for one in classes]

    first = override()
    assert pending("override") == [first]
    if way == "page":
        signoff.withdraw(first, actor=analyst, reason="示例")
    else:
        send(None, f"approvals/{first.pk}/withdraw", ["withdraw", first.pk])
    assert now() == (["withdrawn"] * 2, [2, 2])
    second = approve(override())
    assert now() == (["approved"] * 2, [4, 4])
    number = classes[0].overrides.latest("pk").pk
    page = reverse("ratings:override_revoke", args=[number])
    approve(send(page, f"overrides/{number}/revoke", ["revoke", second.pk]))
    assert now() == (["revoked"] * 2, [2, 2])


def test_the_inbox_marks_a_proposal_that_one_fee_class_has_made_stale(classes, pages, compliance):
    together = propose(classes[0], 4, fee_classes=True).proposal
    inbox = reverse("audit:inbox")
    assert "Stale" not in pages(compliance).get(inbox).text
    set_grade(classes[1], 3)
    assert "Stale" in pages(compliance).get(inbox).text
    with pytest.raises(signoff.Stale, match="000002"):
        signoff.approve(together, actor=approver(), reason="同意")


def test_only_the_fee_class_that_has_an_override_is_said_to_overlap(classes, compliance):
    set_grade(classes[1], 3)
    together = propose(classes[0], 4, days=5, fee_classes=True).proposal
    (warning,) = [one for one in signoff.warnings(together, compliance) if "overlaps" in one]
    assert "approved, 000002 will be" in warning


def test_proposing_warns_when_too_few_officers_exist(classes, analyst, api):
    def warnings():
        asked = {"code": "000001", "grade": "R1", "expires": "2026-06-30", "fee_classes": True}
        return (
            api(analyst).post("/api/v1/overrides/", asked | {"reason": "示例"}).json()["warnings"]
        )

    assert len(warnings()) == 1
    approver(2)
    assert warnings() == []
