"""An investor's pages say what stands today, and a mistaken status can be taken back."""

import pytest

from audit import signoff
from core.errors import Conflict, Forbidden, Refusal
from investors.models import Investor, Notice
from investors.rules.professional import Means
from investors.services import assessments, conversions, corrections, holdings
from tests.investors.helpers import add_investor, answers_for, graded_fund, load_investors, match
from tests.tampering import faults

WEALTHY = {"basis": "资产证明", "means": Means(financial_assets=5_000_000, years=2)}


def test_compliance_takes_back_a_professional_status_granted_in_error(
    pages, distributor, compliance, auditor
):
    graded_fund("000001", 5)
    investor = add_investor(distributor, risk_class=2)
    holdings.set_holding(investor, "000001", 1, actor=distributor)
    asked = conversions.request_conversion(investor, "means", actor=distributor, **WEALTHY)
    signoff.approve(asked.proposal, actor=compliance, reason="材料齐全")
    with pytest.raises(Forbidden):
        corrections.correct(investor, "professional", actor=auditor, reason="批错了")
    typed = {"status": "professional", "reason": "批错了人"}
    page = pages(compliance).post(f"/investors/{investor.pk}/correct/", typed, follow=True)
    assert "批错了人" in page.text
    assert match(distributor, "000001", "recommendation").outcome == "refused"
    assert (Notice.unscoped.filter(closed_at=None).count(), faults()) == (1, [])
    with pytest.raises(Conflict, match="not recorded"):
        corrections.correct(investor, "professional", actor=compliance, reason="再次")


def test_the_same_file_does_not_bring_back_a_corrected_status(api, distributor):
    load_investors(distributor, {"ref": "A001", "qualified": True})
    body = {"investor": "A001", "status": "qualified", "reason": "误录"}
    assert api(distributor).post("/api/v1/corrections/", body).json()["approval"] is None
    load_investors(distributor, {"ref": "A001", "qualified": True})
    assert (Investor.unscoped.get().qualified, faults()) == (False, [])


def test_the_lowest_category_is_lifted_only_by_sign_off(pages, distributor, compliance):
    graded_fund("000001", 2)
    load_investors(distributor, {"ref": "A001", "risk_class": "C1", "lowest_category": True})
    investor = Investor.unscoped.get()
    asked = corrections.correct(investor, "lowest_category", actor=distributor, reason="填错列")
    assert match(distributor, "000001").outcome == "refused"
    assert "填错列" in pages(compliance).get(asked.get_absolute_url()).text
    signoff.approve(asked, actor=compliance, reason="已核实")
    assert (match(distributor, "000001").names("reasons"), faults()) == ([], [])


def test_a_correction_does_not_lift_a_later_assessment(distributor, compliance):
    load_investors(distributor, {"ref": "A001", "risk_class": "C1", "lowest_category": True})
    investor = Investor.unscoped.get()
    asked = corrections.correct(investor, "lowest_category", actor=distributor, reason="填错列")
    assessments.assess(investor, answers_for(1, capacity="b"), actor=distributor)
    with pytest.raises(Refusal, match="assessed again"):
        signoff.approve(asked, actor=compliance, reason="已核实")


def test_a_distributor_sees_why_its_request_was_rejected(pages, api, distributor, compliance):
    investor = add_investor(distributor)
    asked = conversions.request_conversion(investor, "means", actor=distributor, **WEALTHY)
    signoff.reject(asked.proposal, actor=compliance, reason="证明已过期")
    assert "证明已过期" in pages(distributor).get(investor.get_absolute_url()).text
    assert "证明已过期" in api(distributor).get("/api/v1/conversions/").content.decode()


def test_a_class_shows_with_its_own_goals_and_a_replaced_result_says_so(pages, distributor):
    investor, client = add_investor(distributor, risk_class=1), pages(distributor)
    first = investor.assessment
    assert "no longer applies" not in client.get(first.get_absolute_url()).text
    before = client.get(investor.get_absolute_url()).text
    second = assessments.assess(investor, answers_for(5), actor=distributor)
    assert "a later assessment has replaced it" in client.get(first.get_absolute_url()).text

    def term(text):
        return text.split("Intended term")[1].split("</dd>")[0]

    assert term(client.get(investor.get_absolute_url()).text) == term(before)
    assessments.confirm_class(second, actor=distributor)
    assert term(client.get(investor.get_absolute_url()).text) != term(before)


def test_see_all_lists_one_investor_alone(pages, distributor, other_distributor, compliance):
    graded_fund("000001", 1)
    for actor, ref in ((other_distributor, "A1"), (distributor, "A10"), (distributor, "A1")):
        investor = add_investor(actor, ref)
        holdings.set_holding(investor, "000001", 1, actor=actor)
        match(actor, "000001", ref=ref)
    for client in (pages(distributor), pages(compliance)):
        parts = client.get(investor.get_absolute_url()).text.split('">See all')[:-1]
        links = [part.rsplit('"', 1)[1].replace("&amp;", "&") for part in parts]
        listed = [[row.record.investor for row in client.get(one).context["rows"]] for one in links]
        assert listed == [[investor], [investor]]
