"""A refusal or a "no" stays in sight, whoever tries or answers next."""

from datetime import date, timedelta

import pytest
import time_machine
from django.utils import timezone

from core.errors import Conflict
from investors import attempts
from investors.models import FollowUp, Match
from investors.services import sales
from tests.investors.helpers import add_investor, confirm_all, graded_fund, match
from tests.tampering import faults

STAGE = "elderly_questions"


@pytest.fixture
def made(distributor):
    add_investor(distributor, risk_class=4, birth_date=date(1950, 1, 1))
    graded_fund("000001", 4)
    return match(distributor, "000001")


def with_a_no(made):
    first, *rest = next(t for t in made.texts["stages"] if t["name"] == STAGE)["questions"]
    return {first: False} | dict.fromkeys(rest, True)


def test_a_refused_recommendation_shows_when_it_is_redone_as_a_request(pages, api, distributor):
    add_investor(distributor, risk_class=2)
    graded_fund("000001", 4)
    graded_fund("000002", 4)
    refused = match(distributor, "000001", "recommendation")
    again, _other_fund = match(distributor, "000001"), match(distributor, "000002")
    assert "Earlier attempts" in pages(distributor).get(again.get_absolute_url()).text
    told = api(distributor).get(f"/api/v1/matches/{again.pk}/").json()["earlier_attempts"]
    assert [(one["match"], one["ending"]) for one in told] == [(refused.pk, "refused")]
    with time_machine.travel(timezone.now() + attempts.WINDOW + timedelta(seconds=1)):
        assert match(distributor, "000001").record["earlier_attempts"] == []
    assert list(attempts.repeating(Match.unscoped.all())) == [again]


def test_a_no_shows_on_the_next_match_for_any_fund(distributor, made):
    graded_fund("000002", 4)
    with pytest.raises(Conflict):
        sales.confirm(made, STAGE, actor=distributor, answers=with_a_no(made))
    told = match(distributor, "000002").record["earlier_attempts"]
    assert [(one["match"], one["ending"]) for one in told] == [(made.pk, "answered_no")]


def test_a_second_no_from_an_old_tab_stops_an_open_sale(pages, distributor, made):
    confirm_all(made, distributor, but_last=True)
    typed = {name: "yes" if yes else "no" for name, yes in with_a_no(made).items()}
    page = pages(distributor).post(made.get_absolute_url(), typed | {"stage": STAGE}, follow=True)
    assert "Answered again, and differently" in page.text
    with pytest.raises(Conflict):
        sales.confirm(made, "acknowledgement", actor=distributor)
    assert (sales.state_of(Match.unscoped.get()), faults()) == ("stopped", [])


def test_a_no_after_the_sale_is_kept_once_and_raised_as_a_concern(distributor, made):
    confirm_all(made, distributor)
    for _click in range(2):
        with pytest.raises(Conflict, match="raised as a concern"):
            sales.confirm(made, STAGE, actor=distributor, answers=with_a_no(made))
    assert made.later_answers.get().answers == with_a_no(made)
    assert (FollowUp.unscoped.get().status, faults()) == ("concern", [])


def test_a_no_is_kept_though_someone_else_stopped_the_sale_first(pages, distributor, made):
    sales.stop(made, actor=distributor)
    with pytest.raises(Conflict):
        sales.confirm(made, STAGE, actor=distributor, answers=with_a_no(made))
    assert "<strong>No</strong>" in pages(distributor).get(made.get_absolute_url()).text
    assert match(distributor, "000001").record["earlier_attempts"][0]["ending"] == "answered_no"
