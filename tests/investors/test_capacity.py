"""Age, the identity number and lack of capacity, wherever they guard a sale."""

from datetime import date, timedelta

import pytest
import time_machine
from django.utils import timezone
from stdnum.cn import ric

from audit import signoff
from audit.models import Event
from core import clock
from core.errors import Conflict, Refusal
from core.models import Job
from investors import offers
from investors.hooks.minors import sweep_minors
from investors.models import Investor, Notice
from investors.rules import identity
from investors.rules.professional import Means
from investors.services import assessments, conversions, holdings, matching, profiles
from tests.investors.helpers import add_investor, answers_for, graded_fund, load_investors, match
from tests.tampering import faults

WEALTHY = {"basis": "资产证明", "means": Means(financial_assets=5_000_000, years=2)}


def born(years, days=0):
    return clock.add_months(clock.today(), -12 * years) - timedelta(days)


def number(day):
    first = f"110101{day:%Y%m%d}001"
    return first + ric.calc_check_digit(first + "0")


def reasons(actor, ref="A001"):
    return match(actor, "000001", ref=ref).names("reasons")


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ("11010519491231002X", (date(1949, 12, 31), False, False)),
        ("110105 19491231 002ｘ", (date(1949, 12, 31), False, False)),
        ("110105194912310021", (date(1949, 12, 31), True, False)),
        ("110105491231002", (date(1949, 12, 31), False, False)),
        ("110105194902300021", (None, True, True)),
        (number(date(2099, 1, 1)), (None, False, True)),
        ("E12345678", (None, False, False)),
    ],
)
def test_what_an_identity_number_says(given, read):
    assert identity.read(given, date(2026, 1, 1)) == identity.Reading(*read)


def test_a_minor_is_in_the_lowest_category_until_the_eighteenth_birthday(distributor):
    graded_fund("000001", 5)
    child = add_investor(distributor, risk_class=5, birth_date=born(18, -1))
    holdings.set_holding(child, "000001", 1, actor=distributor)
    assert (child.class_today, reasons(distributor)) == (1, ["lowest_category"])
    assert not offers.suitable(matching.buyer_of(child)).exists()
    assert Notice.unscoped.get(closed_at=None).risk_class == 1
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        assert reasons(distributor) == []
        sweep_minors(Job())
        assert not Notice.unscoped.filter(closed_at=None).exists()
        assert faults() == []


def test_a_basis_gives_capacity_only_from_sixteen(distributor):
    graded_fund("000001", 5)
    basis = {"capacity_basis": "劳动合同及工资流水"}
    younger = add_investor(distributor, "A002", birth_date=born(16, -1))
    with pytest.raises(Refusal, match="16 or 17"):
        profiles.edit_investor(younger, basis, actor=distributor)
    worker = add_investor(distributor, risk_class=5, birth_date=born(16))
    profiles.edit_investor(worker, basis, actor=distributor)
    assert reasons(distributor) == []
    profiles.edit_investor(worker, {"birth_date": born(15)}, actor=distributor)
    assert (reasons(distributor), faults()) == (["lowest_category"], [])


def test_the_more_careful_of_two_ages_is_taken(distributor):
    graded_fund("000001", 5)
    ages = {"old": (None, 76), "said_young": (40, 76), "said_old": (76, 40), "child": (40, 10)}
    found = {}
    for ref, (stated, inside) in ages.items():
        profile = {"birth_date": stated and born(stated), "id_number": number(born(inside))}
        investor = add_investor(distributor, ref, 5, **profile)
        made = match(distributor, "000001", ref=ref)
        guards = {*made.names("reasons"), *made.names("steps")} - {"high_risk_disclosure"}
        found[ref] = (guards, len(profiles.warnings(investor)))
    assert found == {
        "old": ({"elderly_care"}, 0),
        "said_young": ({"elderly_care"}, 1),
        "said_old": ({"elderly_care"}, 1),
        "child": ({"lowest_category"}, 1),
    }


def test_a_file_gives_identity_numbers_but_never_makes_a_minor_older(distributor):
    secret = number(born(10))
    load_investors(distributor, {"ref": "A001", "id_number": secret})
    load_investors(distributor, {"ref": "A001", "id_number": number(born(30))})
    load_investors(distributor, {"ref": "A001", "id_number": "110101********0011"})
    child = Investor.unscoped.get()
    assert (child.id_number, child.has_capacity) == (secret, False)
    assert secret not in str(list(Event.objects.values()))


def test_a_file_never_ends_the_care_of_the_elderly_unseen(distributor):
    graded_fund("000001", 5)
    add_investor(distributor, risk_class=5, id_number=number(born(76)))
    load_investors(distributor, {"ref": "A001", "id_number": "E12345678"})
    assert "elderly_care" in match(distributor, "000001").names("steps")
    loaded = load_investors(distributor, {"ref": "A001", "birth_date": born(46)})
    assert "no longer given the care of the elderly" in " ".join(loaded.warnings)
    assert faults() == []


def test_nobody_without_capacity_becomes_professional_or_buys_as_one(
    pages, distributor, compliance
):
    graded_fund("000001", 5)
    investor = add_investor(distributor, risk_class=2, birth_date=born(47))
    asked = conversions.request_conversion(investor, "means", actor=distributor, **WEALTHY)
    shown = pages(compliance).get(asked.proposal.get_absolute_url()).text
    assert ">47<" in shown
    assert "C2" in shown
    signoff.approve(asked.proposal, actor=compliance, reason="材料齐全")
    assert reasons(distributor) == []
    assessments.assess(investor, answers_for(5, capacity="b"), actor=distributor)
    assert "lowest_category" in reasons(distributor)

    other = add_investor(distributor, "A002")
    asked = conversions.request_conversion(other, "means", actor=distributor, **WEALTHY)
    profiles.edit_investor(other, {"birth_date": born(10)}, actor=distributor)
    with pytest.raises(Refusal, match="cannot become a professional"):
        signoff.approve(asked.proposal, actor=compliance, reason="材料齐全")
    for one in (investor, other):
        with pytest.raises(Conflict, match="cannot become a professional"):
            conversions.request_conversion(one, "means", actor=distributor, **WEALTHY)
    assert faults() == []


def test_a_file_lifts_the_lowest_category_only_once_the_investor_confirms(distributor):
    graded_fund("000001", 5)
    earlier = {"assessed_on": clock.today() - timedelta(30), "lowest_category": True}
    load_investors(distributor, {"ref": "A001", "risk_class": "C1", **earlier})
    load_investors(distributor, {"ref": "A001", "risk_class": "C5"})
    assert reasons(distributor) == ["assessment_unconfirmed", "lowest_category"]
    assert faults() == []
    assessments.confirm_class(Investor.unscoped.get().assessment, actor=distributor)
    assert (reasons(distributor), faults()) == ([], [])


def test_a_refused_form_says_that_the_identity_number_must_be_typed_again(pages, distributor):
    add_investor(distributor)
    typed = {"ref": "A001", "kind": "person", "name": "示例", "id_number": number(born(40))}
    refused = pages(distributor).post("/investors/add/", typed).text
    assert "Type it once more" in refused
    assert typed["id_number"] not in refused
