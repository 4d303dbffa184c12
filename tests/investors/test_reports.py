from datetime import UTC, date, datetime

import pytest
import time_machine

from audit.models import Event
from core import clock
from core.actor import Actor
from investors.self_check import Half, Report
from investors.services import assessments, holdings
from tests.investors.helpers import (
    add_investor,
    answers_for,
    confirm_all,
    graded_fund,
    load_investors,
    match,
)
from tests.investors.test_isolation import text_of
from tests.people import make_user


def cases(actor, half=None):
    findings = Report(actor, half or Half.of(clock.today())).findings()
    return {
        finding.title: [case.record.investor.ref for case in found]
        for finding in findings
        if (found := finding.first_cases())
    }


def test_the_self_check_lists_where_one_person_assessed_and_sold(distributor, auditor):
    colleague = Actor.of(make_user("distributor", "colleague", organisation="示例销售甲"))
    graded_fund("000001", 2)
    for ref in ("same", "apart", "finished", "other-staff"):
        add_investor(distributor, ref, 3)
    load_investors(distributor, {"ref": "carried", "risk_class": "C3"})
    confirm_all(match(distributor, "000001", ref="same"), distributor)
    confirm_all(match(colleague, "000001", ref="apart"), colleague)
    confirm_all(match(colleague, "000001", ref="finished"), distributor)
    confirm_all(match(distributor, "000001", ref="other-staff", staff="E42"), distributor)
    confirm_all(match(distributor, "000001", ref="carried"), distributor)
    assert cases(auditor) == {"One person both assessed and sold": ["same", "finished"]}


def test_the_self_check_covers_its_half_year_in_shanghai_time(pages, distributor, auditor):
    with time_machine.travel(datetime(2025, 6, 30, 16, 30, tzinfo=UTC)):
        graded_fund("000001", 4)
        investor = add_investor(distributor, risk_class=2, birth_date=date(1950, 1, 1))
        higher = assessments.assess(investor, answers_for(3), actor=distributor)
        assessments.confirm_class(higher, actor=distributor)
        confirm_all(match(distributor, "000001", staff="E42"), distributor)
        holdings.set_holding(investor, "000001", 1, actor=distributor)
    assert cases(auditor, Half(2025, 1)) == {}
    assert list(cases(auditor, Half(2025, 2))) == [
        "Sold above the investor's tolerance",
        "Assessed again the same day, and higher",
        "Notices not delivered",
        "Follow-ups overdue or not reached",
    ]
    workbook = text_of(pages(auditor).get("/self-check/?half=2025H2&export=xlsx"))
    assert "('Sales', 'Completed', 1)" in workbook
    assert workbook.count("'A001'") == 4
    assert pages(auditor).get("/self-check/?half=0001H1").status_code == 400


@pytest.mark.parametrize(("rate", "follow_up"), [("100%", ["follow_up.opened"]), ("0.0000001", [])])
def test_the_evidence_pack_holds_answers_texts_confirmations_and_their_events(
    pages, distributor, auditor, settings, rate, follow_up
):
    settings.FIRM_POLICY = {"follow_up_rate": rate, "follow_up_rate_r5": "100%"}
    graded_fund("000001", 4)
    investor = add_investor(distributor, risk_class=2)
    assessments.confirm_class(
        assessments.assess(investor, answers_for(3), actor=distributor), actor=distributor
    )
    sold = confirm_all(match(distributor, "000001"), distributor)
    pack = pages(auditor).get(f"/matches/{sold.pk}/evidence/?export=json").json()
    assert pack["assessment"]["answers"] == answers_for(3)
    assert pack["questionnaire"]["version"] == 1
    assert [one["stage"] for one in pack["confirmations"]] == sold.names("stages")
    actions = [event["action"] for event in pack["ledger"]]
    assert actions[-8 - len(follow_up) :] == [
        *("investor.assessed", "investor.class_confirmed", "match.made"),
        *["sale.confirmed"] * 4,
        "sale.concluded",
        *follow_up,
    ]
    assert all(Event.objects.get(pk=event["id"]).hash == event["hash"] for event in pack["ledger"])
    page = pages(auditor).get(f"/matches/{sold.pk}/evidence/").text
    assert "Please think again" in page
    assert "Up to 30%" in page
