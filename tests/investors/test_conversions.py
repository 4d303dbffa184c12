import pytest

from audit import signoff
from audit.models import Event
from core.errors import Conflict, Forbidden, NotFound, Refusal
from investors.models import Notice
from investors.rules.professional import Means
from investors.services import assessments, holdings
from investors.services.conversions import convert_down, request_conversion
from tests.investors.helpers import add_investor, graded_fund, match
from tests.tampering import faults, tamper

WEALTHY = {"basis": "资产证明", "means": Means(financial_assets=5_000_000, years=2)}
APPLICATION = {
    "basis": "申请书",
    "means": Means(financial_assets=3_000_000, years=1),
    "explanation": "当面说明",
    "warned": True,
}


def test_an_investor_is_ordinary_until_compliance_agrees_and_again_on_notice(
    distributor, compliance
):
    graded_fund("000001", 5)
    investor = add_investor(distributor, risk_class=2)
    holdings.set_holding(investor, "000001", 1, actor=distributor)
    asked = request_conversion(investor, "means", actor=distributor, **WEALTHY)
    assert match(distributor, "000001", "recommendation").outcome == "refused"
    with pytest.raises(Forbidden):
        signoff.approve(asked.proposal, actor=distributor, reason="自批")
    signoff.approve(asked.proposal, actor=compliance, reason="材料齐全")
    assert match(distributor, "000001", "recommendation").outcome == "allowed"
    convert_down(investor, actor=distributor, note="书面告知")
    assert match(distributor, "000001", "recommendation").outcome == "refused"
    assert [notice.closure for notice in Notice.unscoped.order_by("pk")] == ["matched", ""]
    assert faults() == []


def test_a_professional_by_status_cannot_convert_down(distributor, compliance):
    investor = add_investor(distributor, kind="product")
    asked = request_conversion(investor, "status", actor=distributor, basis="备案证明")
    signoff.approve(asked.proposal, actor=compliance, reason="已核对")
    with pytest.raises(Conflict, match="by status"):
        convert_down(investor, actor=distributor, note="告知")


@pytest.mark.parametrize(
    ("route", "given", "cause"),
    [
        ("status", WEALTHY, "person cannot"),
        ("means", APPLICATION, "5 million"),
        ("means", WEALTHY | {"basis": " "}, "recorded basis"),
        ("application", APPLICATION | {"means": Means(years=1)}, "3 million"),
        ("application", APPLICATION | {"warned": False}, "read the warning"),
        ("application", APPLICATION | {"explanation": ""}, "what was explained"),
    ],
)
def test_a_request_without_its_grounds_is_refused(distributor, route, given, cause):
    with pytest.raises(Refusal, match=cause):
        request_conversion(
            add_investor(distributor, risk_class=4), route, actor=distributor, **given
        )


def test_an_application_needs_an_assessment_when_made_and_when_approved(distributor, compliance):
    with pytest.raises(Conflict, match="valid, confirmed assessment"):
        request_conversion(
            add_investor(distributor, "B"), "application", actor=distributor, **APPLICATION
        )
    investor = add_investor(distributor, risk_class=4)
    asked = request_conversion(investor, "application", actor=distributor, **APPLICATION)
    assert asked.evidence["warning"]["article"] == "办法 12"
    with pytest.raises(Conflict, match="already awaits"):
        request_conversion(investor, "means", actor=distributor, **WEALTHY)
    assessments.report_change(investor, actor=distributor, note="资产减少")
    with pytest.raises(signoff.Stale):
        signoff.approve(asked.proposal, actor=compliance, reason="同意")


def test_a_request_is_for_compliance_to_read_and_its_words_stay_out_of_the_ledger(
    pages, distributor, other_distributor, analyst, compliance
):
    asked = request_conversion(add_investor(distributor), "means", actor=distributor, **WEALTHY)
    assert "资产证明" in pages(compliance).get(asked.proposal.get_absolute_url()).text
    assert "资产证明" not in str(list(Event.objects.values()))
    for outsider in (other_distributor, analyst):
        with pytest.raises(NotFound):
            signoff.withdraw(asked.proposal, actor=outsider, reason="撤回")


def test_verify_names_a_professional_whom_nobody_approved(distributor):
    asked = request_conversion(add_investor(distributor), "means", actor=distributor, **WEALTHY)
    tamper("UPDATE investors_investor SET conversion_id = %s", asked.pk)
    assert "without an approved request" in faults()[0]
