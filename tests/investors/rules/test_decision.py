from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from funds.categories import Category
from investors.rules import texts
from investors.rules.decision import Buyer, Product, decide, lapse_date
from investors.rules.policy import Policy
from investors.rules.products import KIND_OF_CATEGORY, ProductKind, kind_of, term_of

DAY = date(2026, 7, 1)
BUYER = Buyer(birth_date=date(1990, 1, 1), risk_class=5, lapses_on=date(2027, 1, 1))
PRODUCT = Product(grade=3, reviewed_on=date(2026, 1, 1), kind="bond")
ELDERLY = {"birth_date": date(1950, 1, 1)}

# A row for each class, a column for each grade: allowed, refused, mismatch warning, disclosure.
TABLE = {
    "recommendation": ["a r r r r", "a a r r r", "a a a r r", "a a a a r", "a a a a d"],
    "investor": ["a m m m md", "a a m m md", "a a a m md", "a a a a md", "a a a a d"],
}
CELLS = {
    "a": ("allowed", (), ()),
    "r": ("refused", ("above_tolerance",), ()),
    "m": ("confirm", (), ("mismatch_warning",)),
    "d": ("confirm", (), ("high_risk_disclosure",)),
    "md": ("confirm", (), ("mismatch_warning", "high_risk_disclosure")),
}


def decision(buyer=None, product=None, initiative="investor", day=DAY, **policy):
    who, what = replace(BUYER, **buyer or {}), replace(PRODUCT, **product or {})
    return decide(who, what, initiative, Policy(**policy), day)


@pytest.mark.parametrize("initiative", TABLE)
@pytest.mark.parametrize("risk_class", range(1, 6))
@pytest.mark.parametrize("grade", range(1, 6))
def test_the_whole_table_of_class_grade_and_initiative(initiative, risk_class, grade):
    found = decision({"risk_class": risk_class}, {"grade": grade}, initiative)
    cell = TABLE[initiative][risk_class - 1].split()[grade - 1]
    assert (found.outcome, found.reasons, found.steps) == CELLS[cell]


@pytest.mark.parametrize(
    ("reason", "case"),
    [
        ("no_grade", {"product": {"grade": None}}),
        ("no_grade", {"product": {"terminated": True}}),
        ("grade_overdue", {"product": {"reviewed_on": date(2025, 6, 30)}}),
        ("no_manager_grade", {"firm_role": "distributor"}),
        ("not_qualified", {"product": {"private": True}}),
        ("no_assessment", {"buyer": {"risk_class": None, "lapses_on": None}}),
        ("assessment_expired", {"buyer": {"lapses_on": DAY}}),
        ("assessment_unconfirmed", {"buyer": {"confirmed": False}}),
        ("lowest_category", {"buyer": {"risk_class": 1, "lowest_category": True}}),
        ("above_tolerance", {"buyer": {"risk_class": 2}, "initiative": "recommendation"}),
        ("above_tolerance", {"buyer": {"risk_class": 2}, "mismatched_sales": False}),
        ("goal_mismatch", {"buyer": {"kinds": ("money",)}, "initiative": "recommendation"}),
    ],
)
def test_each_reason_refuses_by_itself(reason, case):
    found = decision(**case)
    assert (found.outcome, found.reasons, found.stages) == ("refused", (reason,), ())


@pytest.mark.parametrize(
    "case",
    [
        {"product": {"reviewed_on": date(2025, 7, 1)}},
        {"product": {"manager_graded": True}, "firm_role": "distributor"},
        {"product": {"private": True}, "buyer": {"qualified": True}},
        {"buyer": {"risk_class": 1, "lowest_category": True}, "product": {"grade": 1}},
        {"buyer": {"term_months": 12}, "product": {"term_months": 12}},
        {"product": {"kind": None, "term_months": None}},
        {"buyer": {"kinds": tuple(ProductKind)}, "product": {"kind": None}},
        {"buyer": ELDERLY},
        {"buyer": ELDERLY | {"person": False}, "product": {"grade": 4}},
    ],
)
def test_the_other_side_of_each_edge_is_allowed(case):
    assert decision(initiative="recommendation", **case).outcome == "allowed"


@pytest.mark.parametrize(
    ("step", "case"),
    [
        ("mismatch_warning", {"buyer": {"risk_class": 2}}),
        ("goal_warning", {"buyer": {"kinds": ("money",)}}),
        ("goal_warning", {"buyer": {"kinds": ("bond",)}, "product": {"kind": None}}),
        ("goal_warning", {"buyer": {"term_months": 12}, "product": {"term_months": 13}}),
        ("goal_warning", {"buyer": {"term_months": 60}, "product": {"term_months": None}}),
        ("high_risk_disclosure", {"product": {"grade": 5}}),
        ("elderly_care", {"buyer": ELDERLY, "product": {"grade": 4}}),
        ("elderly_care", {"buyer": ELDERLY, "elderly_grade": "R3"}),
    ],
)
def test_each_step_applies_by_itself(step, case):
    found = decision(**case)
    assert (found.outcome, found.steps) == ("confirm", (step,))


def test_all_the_reasons_that_apply_are_listed():
    buyer = {"risk_class": 1, "lowest_category": True, "lapses_on": DAY, "kinds": ("money",)}
    assert decision(buyer, {"private": True}, "recommendation").reasons == (
        "not_qualified",
        "assessment_expired",
        "lowest_category",
        "above_tolerance",
        "goal_mismatch",
    )


@pytest.mark.parametrize(("born", "steps"), [(2, ()), (1, ("elderly_care",))])
def test_elderly_care_begins_on_the_65th_birthday(born, steps):
    assert decision({"birth_date": date(1961, 7, born)}, {"grade": 4}).steps == steps


def test_an_unknown_age_is_pointed_out_where_it_would_matter():
    assert decision({"birth_date": None}, {"grade": 4}).cautions == ("age_unknown",)
    assert decision({"birth_date": None}, {"grade": 3}).cautions == ()


def test_an_assessment_lapses_on_its_anniversary():
    buyer = {"lapses_on": lapse_date(date(2025, 7, 1))}
    assert decision(buyer, day=date(2026, 6, 30)).outcome == "allowed"
    assert decision(buyer, day=date(2026, 7, 1)).reasons == ("assessment_expired",)


def test_a_firm_may_make_an_overdue_grade_a_warning():
    found = decision(product={"reviewed_on": date(2024, 1, 1)}, overdue_grade="warn")
    assert (found.outcome, found.cautions) == ("allowed", ("grade_overdue",))


def test_every_category_has_a_kind_of_product():
    assert set(KIND_OF_CATEGORY) == set(Category.values)


def test_a_leveraged_class_is_complex_and_a_closed_fund_may_have_an_unknown_term():
    assert kind_of("bond_pure", "leveraged") == "alternative"
    assert kind_of("bond_pure", "senior") == "bond"
    assert [term_of(None, False), term_of(None, True), term_of(36, True)] == [0, None, 36]


DATES = st.dates(date(1940, 1, 1), date(2028, 1, 1))
LEVELS = st.none() | st.integers(1, 5)
BUYERS = st.builds(
    Buyer,
    birth_date=DATES,
    professional=st.booleans(),
    lowest_category=st.booleans(),
    risk_class=LEVELS,
    lapses_on=st.sampled_from([DAY, date(2027, 1, 1)]),
    confirmed=st.booleans(),
    kinds=st.sampled_from([None, ("money",)]),
)
PRODUCTS = st.builds(Product, grade=LEVELS, reviewed_on=st.just(DAY), private=st.booleans())


@given(BUYERS, PRODUCTS, st.sampled_from(list(TABLE)))
def test_a_professional_meets_only_the_first_four_reasons_and_no_step(buyer, product, initiative):
    found = decide(replace(buyer, professional=True), product, initiative, Policy(), DAY)
    assert set(found.reasons) <= {"no_grade", "grade_overdue", "no_manager_grade", "not_qualified"}
    assert found.steps == ()


@given(BUYERS, PRODUCTS, st.sampled_from(list(TABLE)))
def test_every_decision_has_its_words_in_both_languages(buyer, product, initiative):
    found = decide(buyer, product, initiative, Policy(), DAY)
    said = texts.for_match(
        found, professional=buyer.professional, grade=product.grade, risk_class=buyer.risk_class
    )
    assert [text["name"] for text in said["stages"]] == list(found.stages)
    for text in [said["opinion"], *said["reasons"], *said["steps"], *said["stages"]]:
        assert not any(mark in text["zh"] + text["en"] for mark in ("{", "None"))
