import random
from contextlib import suppress
from datetime import timedelta

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from audit.models import Proposal
from core import clock
from core.errors import Refusal
from funds.models import OutsideGrade
from funds.services.facts import remove_facts
from ratings.grades import overrides, publishing
from ratings.models import GradeRecord, Override
from tests.markets import operator
from tests.ratings.grades.helpers import approve, propose, run_jobs, set_grade, set_manager_grade
from tests.tampering import faults, faults_after, tamper, triggers_lifted


@pytest.mark.parametrize("seed", range(6))
def test_whatever_happens_the_rules_hold_and_the_past_stays(firm, seed):
    dice, manager, seen = random.Random(seed), {}, []

    def ahead():
        return clock.today() + timedelta(dice.choice([0, 0, 3, 20]))

    def grade_as_manager():
        day, grade = ahead(), dice.randint(1, 4)
        set_manager_grade(firm.fund, grade, day)
        manager[day] = grade

    def publish():
        later = clock.end_of(ahead()).isoformat()
        firm.publish(dice.randint(1, 5), **dice.choice([{}, {"effective_at": later}]))

    def revoke():
        for one in Override.objects.filter(status="approved")[:1]:
            approve(overrides.propose_revocation(one, actor=operator(), reason="撤销"))

    def decide():
        for one in Proposal.objects.filter(status="pending").order_by("-pk")[:1]:
            approve(one)

    acts = [
        grade_as_manager,
        publish,
        revoke,
        decide,
        run_jobs,
        lambda: set_grade(firm.fund, dice.randint(1, 5), starts=ahead(), days=dice.randint(20, 40)),
        lambda: propose(firm.fund, dice.randint(1, 5)),
        lambda: publishing.submit(firm.run(), actor=operator(), reason="定期"),
    ]
    for _ in range(30):
        with suppress(Refusal):
            dice.choice(acts)()
        now = firm.wait(seconds=1)
        for on in (now, now + timedelta(10), now + timedelta(50)):
            grade, days = firm.grade(on), [day for day in manager if day <= clock.business_date(on)]
            assert grade is None or not days or grade >= manager[max(days)]
            seen.append((on, now, grade))
        firm.wait(days=dice.choice([0, 1, 9]), seconds=1)

    assert [(on, known, firm.grade(on, known)) for on, known, _ in seen] == seen
    assert all(firm.grade(on) == grade for on, known, grade in seen if on == known)
    earlier = None
    for record in GradeRecord.objects.standing().order_by("pk"):
        assert record.starts_at >= record.recorded_at
        assert record.previous == earlier
        assert (record.grade or 0) >= (earlier or 0) or record.proposal.status == "approved"
        earlier = record.grade
    assert faults() == []


@pytest.fixture
def history(firm):
    firm.publish(2)
    firm.wait(days=1)
    return set_grade(firm.fund, 4)


def test_the_database_refuses_to_change_or_delete_a_grade(history):
    for change in (lambda rows: rows.update(grade=1), lambda rows: rows.delete()):
        with pytest.raises(IntegrityError), transaction.atomic():
            change(GradeRecord.objects.filter(pk=history.pk))


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("UPDATE ratings_graderecord SET grade = 5 WHERE id = {pk}", "000001 R5"),
        ("DELETE FROM ratings_graderecord WHERE id = {pk}", "grade record {pk}"),
        ("UPDATE ratings_graderecord SET ends_at = starts_at WHERE id = {pk}", "000001 R4"),
        ("UPDATE ratings_graderecord SET stage = 'cancelled' WHERE id = {pk}", "000001 R4"),
        ("UPDATE ratings_override SET grade = 1", "000001"),
        ("UPDATE ratings_override SET status = 'revoked'", "000001"),
        ("UPDATE ratings_publication SET held_back = '[\"1\"]'", "publication"),
    ],
)
def test_verify_names_what_was_altered_or_removed_with_sql(history, statement, name):
    assert faults() == []
    tamper(statement.format(pk=history.pk))
    assert name.format(pk=history.pk) in str(faults()[0])


def test_verify_names_a_grade_that_was_inserted(history):
    history.pk, history.grade, history.starts_at = None, 1, timezone.now()
    with triggers_lifted():
        history.save()
    assert f"grade record {history.pk}" in str(faults()[0])


def test_verify_names_a_managers_grade_that_was_altered_or_removed_with_sql(firm):
    set_manager_grade(firm.fund, 3, factors_received=0)
    set_manager_grade(firm.fund, 4, factors_received=1, publisher="示例基金公司")
    set_manager_grade(firm.fund, 5, publisher="示例基金公司")
    assert faults() == []
    for statement in (
        "UPDATE funds_outsidegrade SET grade = 1",
        "UPDATE funds_outsidegrade SET factors_received = NOT factors_received",
        "DELETE FROM funds_outsidegrade WHERE grade = 5",
    ):
        fault = faults_after(statement)[0]
        assert fault.startswith("Outside grade 000001")
    remove_facts(OutsideGrade.objects.filter(grade=5), actor=operator(), reason="录入错误")
    assert faults() == []
