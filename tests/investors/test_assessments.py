import io
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
import time_machine
from django.core.management import CommandError, call_command

from core import clock
from core.errors import Conflict, Forbidden, Refusal
from investors.models import Assessment
from investors.rules.questionnaire import FOLDER
from investors.services import questionnaires
from investors.services.assessments import assess, confirm_class, report_change
from tests.investors.helpers import add_investor, answers_for, at_once, graded_fund, match
from tests.tampering import faults

SECOND_VERSION = (FOLDER / "person.yaml").read_text().replace("version: 1", "version: 2")


def moment(*parts):
    return time_machine.travel(datetime(*parts, tzinfo=UTC))


def reasons(actor):
    return match(actor, "000001").names("reasons")


@pytest.mark.parametrize("risk_class", range(1, 6))
def test_the_answers_and_the_version_are_kept_with_the_class(distributor, risk_class):
    kept = add_investor(distributor, risk_class=risk_class).assessment
    assert (kept.risk_class, kept.answers) == (risk_class, answers_for(risk_class))
    assert (kept.questionnaire.version, kept.recorded_by) == (1, "distributor")


def test_the_third_assessment_of_a_shanghai_day_is_refused(distributor):
    with moment(2026, 6, 30, 15, 50):
        investor = add_investor(distributor, risk_class=3)
        assess(investor, answers_for(3), actor=distributor)
        with pytest.raises(Conflict, match="twice in a day"):
            assess(investor, answers_for(3), actor=distributor)
    with moment(2026, 6, 30, 16, 10):
        assert assess(investor, answers_for(3), actor=distributor).assessed_on.day == 1


def test_the_ninth_assessment_in_twelve_months_is_refused(distributor):
    investor = add_investor(distributor)
    for month in range(1, 9):
        with moment(2025, month, 10):
            assess(investor, answers_for(3), actor=distributor)
    with moment(2026, 1, 9), pytest.raises(Conflict, match="can be on 2026-01-10"):
        assess(investor, answers_for(3), actor=distributor)
    with moment(2026, 1, 10):
        assess(investor, answers_for(3), actor=distributor)
    assert investor.assessments.count() == 9


@pytest.mark.parametrize(
    ("earlier", "taken", "code"), [(0, 2, "daily_limit"), (7, 1, "yearly_limit")]
)
def test_the_limits_hold_when_assessments_come_at_once(
    transactional_db, distributor, earlier, taken, code
):
    investor = add_investor(distributor)
    for back in range(earlier, 0, -1):
        with time_machine.travel(clock.start_of(clock.today() - timedelta(back))):
            assess(investor, answers_for(3), actor=distributor)
    answers = at_once(*[partial(assess, investor, answers_for(3), actor=distributor)] * 5)
    assert [one.code for one in answers if isinstance(one, Refusal)] == [code] * (5 - taken)
    assert Assessment.unscoped.count() == earlier + taken
    assert faults() == []


def test_a_changed_class_sells_nothing_until_it_is_confirmed(distributor):
    graded_fund("000001", 2)
    investor = add_investor(distributor, risk_class=2)
    changed = assess(investor, answers_for(4), actor=distributor)
    assert (changed.previous_class, reasons(distributor)) == (2, ["assessment_unconfirmed"])
    confirm_class(changed, actor=distributor)
    confirm_class(changed, actor=distributor)
    assert (reasons(distributor), investor.history.count(), faults()) == ([], 1, [])


def test_answering_twice_does_not_replace_the_confirmation(distributor):
    with moment(2026, 3, 1):
        investor = add_investor(distributor, risk_class=2)
    with moment(2026, 3, 2):
        first = assess(investor, answers_for(5), actor=distributor)
        assert assess(investor, answers_for(5), actor=distributor).awaits_confirmation
        with pytest.raises(Conflict, match="later assessment"):
            confirm_class(first, actor=distributor)


def test_a_result_ends_on_its_anniversary(distributor):
    with moment(2025, 7, 1):
        add_investor(distributor, risk_class=3)
    with moment(2026, 6, 30, 15, 50):
        graded_fund("000001", 2)
        assert reasons(distributor) == []
    with moment(2026, 6, 30, 16, 0):
        assert reasons(distributor) == ["assessment_expired"]


def test_a_reported_change_ends_the_result_until_the_next_assessment(distributor):
    graded_fund("000001", 2)
    investor = add_investor(distributor, risk_class=3)
    report_change(investor, actor=distributor, note="退休")
    assert (reasons(distributor), faults()) == (["assessment_expired"], [])
    assess(investor, answers_for(3), actor=distributor)
    assert reasons(distributor) == []


def test_accepting_no_loss_bars_even_a_purchase_that_the_investor_asks_for(distributor):
    graded_fund("000001", 2)
    assess(add_investor(distributor), answers_for(5, loss="a"), actor=distributor)
    assert reasons(distributor) == ["lowest_category"]


def test_wrong_answers_are_named_and_use_up_no_attempt(distributor):
    investor = add_investor(distributor)
    with pytest.raises(Refusal, match="'debts'"):
        assess(investor, answers_for(3, debts="z"), actor=distributor)
    assert not investor.assessments.exists()


def test_a_new_version_is_used_from_then_on_and_old_answers_keep_theirs(distributor, compliance):
    investor = add_investor(distributor, risk_class=3)
    questionnaires.install(SECOND_VERSION, actor=compliance)
    with pytest.raises(Conflict, match="now version 2"):
        assess(investor, answers_for(3), actor=distributor, version=1)
    assess(investor, answers_for(3), actor=distributor, version=2)
    assert [a.questionnaire.version for a in investor.assessments.order_by("pk")] == [1, 2]


def test_a_version_in_use_cannot_be_rewritten_nor_a_seller_install_one(distributor, compliance):
    edited = (FOLDER / "person.yaml").read_text().replace("Never", "Not once")
    with pytest.raises(Conflict, match="higher number"):
        questionnaires.install(edited, actor=compliance)
    with pytest.raises(Forbidden):
        questionnaires.install(SECOND_VERSION, actor=distributor)


def test_the_command_prints_a_questionnaire_that_it_takes_back(db, tmp_path):
    shown, file = io.StringIO(), tmp_path / "person.yaml"
    call_command("questionnaire", show="person", stdout=shown)
    file.write_text(shown.getvalue().replace("version: 1", "version: 2"))
    call_command("questionnaire", file, stdout=io.StringIO())
    assert questionnaires.current("person").version == 2
    file.write_text("kind: person")
    with pytest.raises(CommandError, match="version: Field required"):
        call_command("questionnaire", file)
