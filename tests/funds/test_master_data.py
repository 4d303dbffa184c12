from datetime import date

import pandas as pd
import pytest

from audit import ledger, lookups
from core.errors import Forbidden, NotFound, Refusal
from funds import frames
from funds.models import Fund, ShareClass
from funds.reading import FileRefusal
from funds.services.terms import edit_terms
from tests.markets import add_fund, add_nav, exported, load_rows

pytestmark = pytest.mark.django_db


def term_on(day, term, code="000001"):
    value = frames.classes(day).set_index("code").at[code, term]
    return None if pd.isna(value) else value


def mains():
    return dict(ShareClass.objects.values_list("code", "fund__code"))


def test_a_code_and_a_name_are_enough_and_the_code_keeps_its_zeros():
    load_rows("funds", "code,name\n000973,长盛成长A")
    assert exported("funds") == [
        {"code": "000973", "name": "长盛成长A", "fund": "000973", "role": "ordinary"}
    ]
    assert ShareClass.objects.get().initials == "CSCZA"


def test_a_blank_erases_no_term_and_moves_no_class():
    add_fund("000001", stock_max=0.2)
    add_fund("000002", fund="000001", role="senior")
    before = exported("funds")
    load_rows(
        "funds", [dict.fromkeys(row) | {"code": row["code"], "name": row["name"]} for row in before]
    )
    assert exported("funds") == before


def test_a_change_reaches_the_ledger_with_before_and_after_under_every_class():
    add_fund("000001")
    add_fund("000002", fund="000001")
    outcome = load_rows("funds", "code,name,category,company\n000001,示例基金000001,equity,示例乙")
    assert "category bond_pure → equity" in outcome.warnings[0]
    event = ledger.search(funds=["000002"]).get(action="fund.changed")
    assert event.before == {"category": "bond_pure", "company": "示例基金公司"}
    assert event.after == {"category": "equity", "company": "示例乙"}


def test_auditors_find_every_class_of_a_fund_by_one_code_or_name():
    load_rows("funds", "code,name,fund\n000001,甲A,\n000002,甲C,000001\n000003,乙,")
    assert lookups.fund_codes("000002") == lookups.fund_codes("甲A") == [["000001", "000002"]]


def test_a_past_date_has_the_terms_then_in_force(analyst):
    add_fund("000001", stock_max=0.2)
    for day, terms in [
        (date(2022, 1, 1), {"stock_max": 0.4, "company": "示例乙", "inception": date(2016, 1, 4)}),
        (date(2024, 1, 1), {"stock_max": None}),
    ]:
        edit_terms({"000001": terms}, actor=analyst, reason="合同变更", effective=day)

    days = [date(2021, 12, 31), date(2022, 1, 1), date(2023, 12, 31), date(2024, 1, 1)]
    assert [term_on(day, "stock_max") for day in days] == [0.2, 0.4, 0.4, None]
    assert [term_on(day, "company") for day in days[:2]] == ["示例基金公司", "示例乙"]
    assert term_on(days[0], "inception") == pd.Timestamp("2015-01-05")
    assert frames.terms_changed_between(days[0], days[1])
    assert not frames.terms_changed_between(days[1], days[2])


def test_corrections_and_blanks_filled_in_hold_for_the_past(analyst):
    add_fund("000001")
    edit_terms({"000001": {"category": "equity"}}, actor=analyst, reason="录入有误")
    load_rows("funds", "code,name,scope_complexity\n000001,示例,3", effective=date(2025, 1, 1))
    assert term_on(date(2016, 1, 1), "category") == "equity"
    assert term_on(date(2016, 1, 1), "scope_complexity") == 3


def test_a_change_of_contract_cannot_be_dated_ahead_or_behind_a_later_one(analyst):
    add_fund("000001")
    load_rows("funds", "code,name,category\n000001,示例,equity", effective=date(2024, 1, 1))
    for day, cause in [(date(2023, 1, 1), "later change"), (date(2999, 1, 1), "takes effect")]:
        with pytest.raises(Refusal, match=cause):
            edit_terms(
                {"000001": {"category": "gold"}}, actor=analyst, reason="变更", effective=day
            )


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"stock_max": 95}, "percentage"),
        ({"stock_min": 0.5}, "above the highest"),
        ({"valuation_complexity": 2}, "1, 3, 5"),
        ({"category": "stocks"}, "not a category"),
        ({"code": "000009"}, "not a term"),
    ],
)
def test_one_bad_value_leaves_every_fund_as_it_was(analyst, terms, cause):
    add_fund("000001")
    add_fund("000002", stock_max=0.2)
    with pytest.raises(Refusal, match=cause):
        edit_terms({"000001": {"lock_months": 6}, "000002": terms}, actor=analyst, reason="补录")
    assert Fund.objects.get(code="000001").lock_months is None


def test_editing_needs_the_role_a_reason_and_a_fund(analyst, auditor):
    add_fund("000001")
    edits = {"000001": {"scope_complexity": 2}}
    with pytest.raises(Forbidden):
        edit_terms(edits, actor=auditor, reason="判断")
    with pytest.raises(Refusal, match="reason"):
        edit_terms(edits, actor=analyst, reason=" ")
    with pytest.raises(NotFound):
        edit_terms({"999999": {}}, actor=analyst, reason="判断")
    assert [edit_terms(edits, actor=analyst, reason="判断") for _ in range(2)] == [1, 0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("000002,乙,999999", "neither stored nor"),
        ("000001,甲,000003\n000002,乙,000001\n000003,丙,", "belongs to 000003"),
        ("000001,甲,000002\n000002,乙,000001", "not a main class"),
    ],
)
def test_a_main_class_must_exist_and_be_one(rows, cause):
    with pytest.raises(FileRefusal, match=f"column fund.*{cause}"):
        load_rows("funds", f"code,name,fund\n{rows}")


def test_terms_on_another_classes_row_are_ignored_with_a_warning():
    rows = "code,name,fund,category\n000002,乙,000001,money\n000001,甲,,equity"
    (warning,) = load_rows("funds", rows).warnings
    assert "000002" in warning
    assert term_on(None, "category", "000002") == "equity"


def test_a_class_moves_under_its_main_class_with_all_its_history():
    add_fund("000001")
    moved = add_fund("000002", lock_months=12, terminated=date(2030, 1, 1))
    add_fund("000003", fund="000002")
    add_nav("000002", days=5)
    load_rows("violations", "date,kind,fund\n2024-03-01,violation,000002")
    load_rows("grades", "code,date,grade,source\n000002,2024-03-01,R3,manager")
    load_rows(
        "reports",
        "fund,date,net_assets\n000001,2024-06-30,1e8\n000002,2024-06-30,2e8\n000002,2024-03-31,3e8",
    )

    load_rows("funds", "code,name,fund\n000002,乙,000001")

    assert set(mains().values()) == {"000001"}
    assert ShareClass.objects.get(code="000002").pk == moved.pk
    assert (len(exported("nav", code="000002")), len(exported("grades", code="000002"))) == (5, 1)
    assert [row["fund"] for row in exported("violations")] == ["000001"]
    assert [float(row["net_assets"]) for row in exported("reports")] == [3e8, 1e8]
    (fund,) = Fund.objects.current()
    assert (fund.lock_months, fund.terminated) == (12, None)


def test_a_class_that_was_moved_by_mistake_gets_its_own_fund_back():
    add_fund("000001")
    add_fund("000002", category="equity")
    load_rows("funds", "code,name,fund\n000002,乙,000001")
    load_rows("funds", "code,name,fund\n000002,乙,000002")
    assert dict(Fund.objects.current().values_list("code", "category")) == {
        "000001": "bond_pure",
        "000002": "equity",
    }


def test_another_class_can_become_the_main_one_and_the_terms_and_their_past_stay(analyst):
    add_fund("000001", initial_net_assets=2e8)
    add_fund("000002", fund="000001")
    load_rows("funds", "code,name,category\n000001,甲,equity", effective=date(2024, 1, 1))

    load_rows("funds", "code,name,fund\n000001,甲,000002\n000002,乙,000002")

    assert mains() == {"000001": "000002", "000002": "000002"}
    assert term_on(None, "initial_net_assets") == 2e8
    assert [term_on(date(year, 6, 1), "category") for year in (2023, 2024)] == [
        "bond_pure",
        "equity",
    ]


def test_a_coarse_category_stays_open_and_erases_no_mended_one(analyst):
    rows = "code,name,category\n000001,甲,混合型"
    load_rows("funds", rows)
    assert Fund.objects.without_category().get().stated_category == "混合型"
    edit_terms({"000001": {"category": "hybrid_equity"}}, actor=analyst, reason="查合同")
    assert load_rows("funds", rows).load is None
