import copy
import random
from datetime import date, timedelta
from functools import partial

import pytest
import time_machine
from django.db import IntegrityError, transaction
from django.utils import timezone

from core import clock
from investors import firm, offers
from investors.models import Investor, Match
from investors.rules import texts
from investors.rules.decision import Buyer, decide
from investors.rules.products import ProductKind
from investors.services import assessments, matching, profiles, questionnaires
from tests.investors.helpers import (
    add_investor,
    answers_for,
    at_once,
    confirm_all,
    graded_fund,
    load_investors,
    match,
)
from tests.investors.test_assessments import SECOND_VERSION
from tests.markets import add_fund, load_rows
from tests.ratings.grades.helpers import set_grade
from tests.tampering import faults, tamper

ORDER = {"investor": "A001", "code": "000001", "initiative": "investor"}


@pytest.fixture
def fund(distributor):
    add_investor(distributor, risk_class=3)
    return graded_fund("000001", 4)


def post(client, key, **changes):
    return client.post("/api/v1/matches/", ORDER | changes, headers={"Idempotency-Key": key})


def test_the_route_answers_with_outcome_reasons_and_steps(api, distributor, fund):
    asked = api(distributor).post("/api/v1/matches/", ORDER).json()
    assert (asked["outcome"], asked["reasons"], asked["steps"]) == (
        "confirm",
        [],
        ["mismatch_warning"],
    )
    pushed = (
        api(distributor).post("/api/v1/matches/", ORDER | {"initiative": "recommendation"}).json()
    )
    assert (pushed["outcome"], pushed["reasons"], pushed["steps"]) == (
        "refused",
        ["above_tolerance"],
        [],
    )
    assert pushed["texts"]["reasons"][0]["article"] == "办法 22"
    assert api(distributor).get(f"/api/v1/matches/{pushed['id']}/").json() == pushed


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"investor": "B9"}, 404, "B9"),
        ({"code": "999999"}, 404, "999999"),
        ({"initiative": "luck"}, 400, "initiative"),
        ({"investor": ["A001"]}, 400, "investor"),
        ({"investor": "\0"}, 400, "investor"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(api, distributor, fund, change, status, cause):
    answer = api(distributor).post("/api/v1/matches/", ORDER | change)
    assert (answer.status_code, cause in answer.json()["detail"]) == (status, True)
    assert not Match.unscoped.exists()


def test_the_products_own_reasons_come_from_the_stored_fund(distributor):
    with time_machine.travel(timezone.now() - timedelta(days=400)):
        graded_fund("000004", 2)
    add_investor(distributor, risk_class=5)
    add_fund("000001")
    graded_fund("000002", 2, private=True)
    graded_fund("000003", 2)
    load_rows("funds", [{"code": "000003", "name": "示例", "terminated": clock.today()}])
    found = [match(distributor, f"00000{n}").names("reasons") for n in range(1, 5)]
    assert found == [["no_grade"], ["not_qualified"], ["no_grade"], ["grade_overdue"]]


def test_a_distributor_firm_needs_the_managers_latest_grade_with_its_factors(
    distributor, fund, settings
):
    def reasons_after(day, **cells):
        load_rows(
            "grades", [{"code": "000001", "date": day, "grade": "R2", "source": "manager"} | cells]
        )
        return match(distributor, "000001").names("reasons")

    settings.FIRM_POLICY = {"firm_role": "distributor"}
    assert reasons_after(date(2024, 1, 1), source="third_party", factors_received=1) == [
        "no_manager_grade"
    ]
    assert reasons_after(date(2024, 1, 2)) == ["no_manager_grade"]
    assert reasons_after(date(2024, 1, 3), factors_received=1) == []
    assert reasons_after(date(2024, 1, 4), factors_received=0) == ["no_manager_grade"]
    assert Match.unscoped.last().record["policy"]["firm_role"] == "distributor"


def test_a_retry_with_the_same_key_is_one_record_even_after_the_grade_moved(api, distributor, fund):
    first = post(api(distributor), "order-1").json()
    set_grade(fund, 5)
    assert post(api(distributor), "order-1").json() == first
    assert Match.unscoped.count() == 1


def test_the_same_key_with_another_body_is_refused(api, distributor, fund):
    post(api(distributor), "order-1")
    answer = post(api(distributor), "order-1", initiative="recommendation")
    assert (answer.status_code, answer.json()["code"]) == (409, "key_reused")


def test_two_organisations_may_use_one_key(api, distributor, other_distributor, fund):
    add_investor(other_distributor, risk_class=5)
    outcomes = [post(api(one), "1").json()["outcome"] for one in (distributor, other_distributor)]
    assert outcomes == ["confirm", "allowed"]


def test_one_key_sent_at_once_makes_one_record(transactional_db, distributor, fund):
    send = partial(matching.match, matching.Order(**ORDER), actor=distributor, key="order-1")
    assert len({made.pk for made in at_once(*[send] * 5)}) == 1
    assert (Match.unscoped.count(), faults()) == (1, [])


def test_a_batch_answers_each_order_in_its_place_and_may_be_retried(api, distributor, fund):
    def send(orders):
        headers = {"Idempotency-Key": "batch-1"}
        return api(distributor).post("/api/v1/matches/batch/", {"orders": orders}, headers=headers)

    orders = [ORDER | {"investor": "B9"}, ORDER, ORDER | {"initiative": "recommendation"}]
    results = send(orders).json()["results"]
    assert results[0]["error"]["code"] == "unknown_investor"
    assert [one["match"]["outcome"] for one in results[1:]] == ["confirm", "refused"]
    assert send(orders).json()["results"] == results
    assert send(orders[:2]).status_code == send(orders[1:2]).status_code == 409
    assert Match.unscoped.count() == 2


def test_a_stored_match_reads_the_same_after_everything_has_changed(
    api, pages, distributor, compliance, fund, monkeypatch, settings
):
    made = confirm_all(match(distributor, "000001"), distributor)

    def read():
        paper = pages(distributor).get(f"/matches/{made.pk}/notice/").text
        pack = pages(distributor).get(f"/matches/{made.pk}/evidence/?export=json").json()
        return (
            api(distributor).get(f"/api/v1/matches/{made.pk}/").json(),
            paper.split("<main")[1],
            pack,
        )

    before = read()
    set_grade(fund, 5)
    load_rows("funds", [{"code": "000001", "name": "改名后的基金"}])
    questionnaires.install(SECOND_VERSION.replace("Never", "Not once"), actor=compliance)
    assessments.assess(made.investor, answers_for(5), actor=distributor)
    profiles.edit_investor(made.investor, {"name": "改名后的人"}, actor=distributor)
    settings.FIRM_POLICY = {"mismatched_sales": "off"}
    reworded = copy.deepcopy(texts.catalogue())
    for text in [
        *reworded["stages"].values(),
        *reworded["opinions"].values(),
        reworded["disclosure"],
    ]:
        text["en"] = "Reworded."
    monkeypatch.setattr(texts, "catalogue", lambda: reworded)
    assert read() == before
    assert match(distributor, "000001").texts["opinion"]["en"] == "Reworded."


def test_the_database_refuses_to_change_a_match(distributor, fund):
    match(distributor, "000001")
    with pytest.raises(IntegrityError), transaction.atomic():
        Match.unscoped.update(outcome="allowed")


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE investors_match SET outcome = 'allowed'", "match"),
        ("UPDATE investors_assessment SET score = 99", "assessment"),
        ("DELETE FROM investors_confirmation WHERE stage = 'declaration'", "confirmation"),
        ("UPDATE investors_conclusion SET recording = 'other'", "conclusion"),
        ("UPDATE investors_investor SET risk_class = 5", "investor"),
        ("UPDATE investors_investor SET lapses_on = '2099-01-01'", "investor"),
    ],
)
def test_verify_names_what_was_altered_with_sql(distributor, fund, statement, named):
    confirm_all(match(distributor, "000001"), distributor)
    assert faults() == []
    tamper(statement)
    assert faults()[0].startswith(named)


@pytest.mark.parametrize("policy", [{}, {"firm_role": "distributor", "overdue_grade": "warn"}])
def test_the_suitable_products_are_exactly_those_that_may_be_recommended(
    distributor, settings, policy
):
    settings.FIRM_POLICY = policy
    with time_machine.travel(timezone.now() - timedelta(days=400)):
        graded_fund("000000", 1)
    add_fund("000001")
    shapes = [
        (1, {"category": "money"}),
        (2, {"lock_months": 12}),
        (2, {"lock_months": 13}),
        (2, {"closed_end": True}),
        (2, {"private": True}),
        (2, {"terminated": date(2020, 1, 1)}),
        (2, {"category": None}),
        (3, {"fund": "000003", "role": "leveraged"}),
        (5, {"category": "equity"}),
    ]
    for number, (grade, columns) in enumerate(shapes, 2):
        graded_fund(f"{number:06}", grade, **columns)
    codes = [f"{number:06}" for number in range(11)]
    received = {"date": date(2019, 1, 1), "grade": "R1", "source": "manager", "factors_received": 1}
    load_rows("grades", [{"code": code} | received for code in codes[::2]])
    load_investors(
        distributor,
        {"ref": "new"},
        {"ref": "lowest", "risk_class": "C1", "lowest_category": 1},
        {"ref": "lapsed", "risk_class": "C5", "assessed_on": date(2020, 1, 1)},
        {"ref": "bold", "risk_class": "C5", "qualified": 1},
    )
    for ref, goals in {"bonds": {"kinds": "b", "term": "a"}, "mixed": {"kinds": "c"}}.items():
        assessments.assess(
            add_investor(distributor, ref), answers_for(4, **goals), actor=distributor
        )

    sizes = set()
    for investor in Investor.seen_by(distributor):
        listed = [one.code for one in offers.suitable(matching.buyer_of(investor)).order_by("code")]
        decided = (
            matching.decision_for(investor, offers.by_code(c), "recommendation")[1] for c in codes
        )
        assert listed == [code for code, one in zip(codes, decided, strict=True) if not one.reasons]
        sizes.add(len(listed))
    assert len(sizes) >= 4

    draw, today = random.Random(14), clock.today()
    products = {code: offers.by_code(code).product for code in codes}
    for _ in range(40):
        buyer = Buyer(
            birth_date=draw.choice([None, date(1980, 1, 1), date(1980, 1, 1), today]),
            qualified=draw.random() < 0.5,
            professional=draw.random() < 0.1,
            risk_class=draw.randint(1, 5),
            lapses_on=today + timedelta(days=draw.randint(0, 9)),
            term_months=draw.choice([None, 0, 12, 13]),
            kinds=draw.choice([None, tuple(draw.sample(list(ProductKind), draw.randint(0, 5)))]),
        )
        assert {one.code for one in offers.suitable(buyer)} == {
            code
            for code, product in products.items()
            if not decide(buyer, product, "recommendation", firm.policy(), today).reasons
        }, buyer
