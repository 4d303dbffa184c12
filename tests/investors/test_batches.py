"""Orders are decided before the turn to write, and many at once."""

import pytest

from audit import ledger
from core.errors import Conflict
from core.models import Submission
from investors.models import Match
from investors.services import matching
from investors.services.matching import Order
from tests.investors.helpers import add_investor, graded_fund, match
from tests.ratings.grades.helpers import set_grade
from tests.tampering import faults


@pytest.fixture
def fund(distributor):
    add_investor(distributor, risk_class=3)
    return graded_fund("000001", 3)


def just_before_the_turn(monkeypatch, happening):
    usual = ledger.writing

    def writing():
        monkeypatch.setattr(ledger, "writing", usual)
        happening()
        return usual()

    monkeypatch.setattr(ledger, "writing", writing)


def told(answers):
    return [one.pk if isinstance(one, Match) else (one.code, str(one)) for one in answers]


def test_a_grade_that_rises_while_a_match_waits_for_its_turn_counts(distributor, fund, monkeypatch):
    just_before_the_turn(monkeypatch, lambda: set_grade(fund, 5))
    made = match(distributor, "000001", "recommendation")
    assert (made.grade, made.outcome) == (5, "refused")


def test_a_refusal_made_while_a_match_waits_is_an_earlier_attempt(distributor, fund, monkeypatch):
    set_grade(fund, 4)
    just_before_the_turn(monkeypatch, lambda: match(distributor, "000001", "recommendation"))
    (attempt,) = match(distributor, "000001").record["earlier_attempts"]
    assert attempt["ending"] == "refused"


def test_a_batch_gives_what_its_orders_would_one_by_one(distributor, fund):
    graded_fund("000002", 4)
    for ref in ("B1", "B2"):
        add_investor(distributor, ref, risk_class=3)
    asked = [("000002", "recommendation"), ("000001", "investor"), ("000002", "investor")] * 2
    together = matching.match_many([Order("B1", *one) for one in asked], actor=distributor)
    singly = [matching.match(Order("B2", *one), actor=distributor) for one in asked]

    def gist(made):
        record = Match.unscoped.get(pk=made.pk).record
        return record["texts"], record["product"], len(record["earlier_attempts"])

    assert list(map(gist, together)) == list(map(gist, singly))
    assert [gist(made)[2] for made in together] == [0, 0, 1, 1, 0, 2]
    assert [ledger.about(made).count() for made in together] == [1] * 6
    assert faults() == []


@pytest.mark.parametrize("refs", [["A001", "LATE"], ["LATE"]])
def test_a_retried_batch_makes_no_match_that_it_did_not_make_at_first(distributor, fund, refs):
    orders = [Order(ref, "000001", "investor") for ref in refs]
    first = matching.match_many(orders, actor=distributor, key="k")
    add_investor(distributor, "LATE", risk_class=3)

    assert told(matching.match_many(orders, actor=distributor, key="k")) == told(first)
    with pytest.raises(Conflict):
        matching.match_many([Order("A001", "000001", "recommendation")], actor=distributor, key="k")
    assert Match.unscoped.count() == len(refs) - 1


def test_once_its_refusals_are_forgotten_a_batch_still_makes_no_new_match(distributor, fund):
    orders = [Order(ref, "000001", "investor") for ref in ("A001", "LATE")]
    made, _refusal = matching.match_many(orders, actor=distributor, key="k")
    add_investor(distributor, "LATE", risk_class=3)
    Submission.objects.all().delete()
    again, refusal = matching.match_many(orders, actor=distributor, key="k")
    assert (again.pk, refusal.code) == (made.pk, "not_matched")
