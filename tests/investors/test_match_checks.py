"""An edit by SQL that a match used shows, even after it was put back."""

from datetime import date, timedelta

import pytest
import time_machine
from django.utils import timezone

from investors.services import assessments, profiles
from ratings.models.grades import FOREVER, GradeRecord
from tests.investors.helpers import add_investor, answers_for, graded_fund, match
from tests.ratings.grades.helpers import set_grade
from tests.tampering import faults, tamper

NUMBER = "11010519491231002X"


@pytest.fixture
def investor(distributor):
    set_grade(graded_fund("000001", 2), 4)
    person = add_investor(distributor, risk_class=5, birth_date=date(1950, 1, 1), id_number=NUMBER)
    assessments.confirm_class(
        assessments.assess(person, answers_for(2), actor=distributor), actor=distributor
    )
    return person


def column(name, edited, back):
    return [f"UPDATE investors_investor SET {name} = {value}" for value in (edited, back)]


@pytest.mark.parametrize(
    ("edit", "back", "named"),
    [
        (
            "UPDATE ratings_graderecord SET grade = 1 WHERE grade = 4",
            "UPDATE ratings_graderecord SET grade = 4 WHERE grade = 1",
            "its grade",
        ),
        (
            "UPDATE investors_assessment SET risk_class = 4 WHERE risk_class = 2",
            "UPDATE investors_assessment SET risk_class = 2 WHERE risk_class = 4",
            "Risk class",
        ),
        (*column("assessment_id", "assessment_id - 1", "assessment_id + 1"), "Risk class"),
        (*column("birth_date", "'1990-01-01'", "'1950-01-01'"), "Birth date"),
        (*column("id_number", "''", f"'{NUMBER}'"), "Identity number"),
        (*column("qualified", "TRUE", "FALSE"), "Qualified investor"),
    ],
)
def test_what_a_match_used_must_be_what_the_ledger_gives(investor, distributor, edit, back, named):
    match(distributor, "000001")
    tamper(edit)
    made = match(distributor, "000001")
    tamper(back)
    (fault,) = faults()
    assert fault.startswith(f"match {made.pk}: ")
    assert named in fault


def test_a_former_grade_that_was_revived_for_a_match_shows(investor, distributor):
    records = list(GradeRecord.objects.order_by("pk"))
    GradeRecord.objects.update(ends_at=timezone.now() - timedelta(days=1))
    GradeRecord.objects.filter(pk=records[0].pk).update(ends_at=FOREVER)
    made = match(distributor, "000001")
    assert made.grade == 2
    GradeRecord.objects.bulk_update(records, ["ends_at"])
    assert faults() == [
        f"match {made.pk}: its grade is not the one that the ledger gives for that moment"
    ]


@pytest.mark.parametrize("skew", [0, -5, 5])
def test_proper_changes_around_a_match_are_no_fault_though_clocks_differ(distributor, skew):
    share_class, now = graded_fund("000001", 2), timezone.now()
    person = add_investor(distributor, birth_date=date(1950, 1, 1), id_number=NUMBER)
    for change in (
        lambda: assessments.assess(person, answers_for(3), actor=distributor),
        lambda: profiles.edit_investor(person, {"birth_date": None}, actor=distributor),
        lambda: profiles.edit_investor(person, {"id_number": ""}, actor=distributor),
        lambda: assessments.report_change(person, actor=distributor, note="示例"),
        lambda: set_grade(share_class, 3),
    ):
        now += timedelta(seconds=1)
        for moment, step in ((skew, None), (0, change), (skew, None)):
            with time_machine.travel(now + timedelta(seconds=moment), tick=False):
                step() if step else match(distributor, "000001")
    with time_machine.travel(now + timedelta(minutes=1)):
        assert faults() == []
