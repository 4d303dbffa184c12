from datetime import date

import pandas as pd
import pytest
from django.core.management import call_command
from django.urls import reverse

from audit import ledger
from audit.models import Event
from funds import frames
from funds.models import Fund, TermChange
from funds.reading import FileRefusal
from funds.services.classes import edit_classes
from funds.services.terms import edit_terms
from ratings.models import Review
from ratings.runs.serializers import FundTermsSerializer
from tests.markets import add_fund, exported, exported_text, load_rows
from tests.ratings.grades.helpers import set_grade

pytestmark = pytest.mark.django_db

LOCKED = """
    基金代码,基金简称,基金类型,成立日期
    900041,示例养老目标五年持有混合(FOF)A,FOF-稳健型,2026-09-01
    900042,示例63个月定开债券A,债券型-长债,2026-09-01
    900043,示例三年封闭运作混合,混合型-偏债,2026-09-01
"""


def lock(code="000001"):
    return Fund.objects.get(code=code).value_of("lock_months")


def rename(name, **options):
    return load_rows("funds", [{"code": "000001", "name": name}], **options)


def test_names_give_terms_that_are_exported_like_stated_ones():
    load_rows("funds", LOCKED)
    assert [row["lock_months"] for row in exported("funds")] == ["60", "63", "36"]
    assert load_rows("funds", LOCKED).load is None
    before = exported_text("funds")
    load_rows("funds", before)
    assert exported_text("funds") == before
    assert not TermChange.objects.exists()


@pytest.mark.parametrize("months", [0, 6, 60])
@pytest.mark.parametrize("name", ["示例五年持有", "示例定开"])
@pytest.mark.parametrize("at_once", [True, False])
def test_a_stated_term_wins_whenever_it_is_stated_and_outlasts_a_rename(months, name, at_once):
    add_fund(name=name, **({"lock_months": months} if at_once else {}))
    load_rows("funds", [{"code": "000001", "name": name, "lock_months": months}])
    assert lock() == months
    rename("示例三年持有")
    assert (lock(), Fund.objects.get().worked_out) == (months, None)


def test_a_rename_works_the_term_out_again_and_warns_when_it_goes():
    add_fund(name="示例五年持有")
    rename("示例三年持有")
    assert lock() == 36
    assert "term is unknown" in rename("示例定开").warnings[0]
    assert lock() == "unknown"
    assert "no longer show" in rename("示例混合").warnings[0]
    assert lock() is None
    assert [one.after for one in TermChange.objects.order_by("pk")] == [36, "unknown", None]


def test_a_blank_leaves_the_term_to_the_name(analyst):
    add_fund(name="示例五年持有", lock_months=6)
    blank = {"000001": {"lock_months": None}}
    assert [edit_terms(blank, actor=analyst, reason="录入有误") for _ in range(2)] == [1, 0]
    assert lock() == 60


def test_a_dated_rename_leaves_earlier_dates_the_earlier_term():
    add_fund(name="示例三年封闭")
    rename("示例定开", effective=date(2023, 1, 1))
    rename("示例混合(LOF)", effective=date(2024, 1, 1))
    rows = [frames.classes(date(year, 6, 1)).iloc[0] for year in (2022, 2023, 2024)]
    months = [None if pd.isna(row["lock_months"]) else row["lock_months"] for row in rows]
    assert (months, [row["lock_unknown"] for row in rows]) == ([36, None, None], [0, 1, 0])


def test_a_fund_has_the_term_of_any_fee_classes_name_while_that_class_is_its_own(analyst):
    add_fund("000001", "示例定开A")
    add_fund("000002", "示例一年定开C")
    add_fund("000003", "示例三年封闭分级B", fund="000001", role="leveraged")
    assert lock() == "unknown"
    edit_classes({"000002": {"fund": "000001"}}, actor=analyst, reason="同一合同")
    assert (lock(), Fund.objects.get(code="000001").worked_out) == (12, {"lock_months": "一年定开"})
    edit_classes({"000002": {"fund": "000002"}}, actor=analyst, reason="并错了")
    assert (lock(), lock("000002")) == ("unknown", 12)


def test_a_joining_classes_stated_term_wins_over_the_main_classes_name(analyst):
    add_fund("000001", "示例一年持有A")
    add_fund("000002", "示例一年持有C", lock_months=13)
    edit_classes({"000002": {"fund": "000001"}}, actor=analyst, reason="同一合同")
    assert lock() == 13


def test_an_upgrade_gives_stored_funds_their_terms_once_and_opens_no_review():
    set_grade(add_fund(name="示例五年持有"), 2)
    Fund.objects.update(lock_months=None, worked_out=None)  # as a release before this one left it
    seen = Event.objects.count()
    for _ in range(2):
        call_command("migrate", verbosity=0)
    assert (lock(), Event.objects.count(), Review.objects.count()) == (60, seen + 1, 0)
    assert ledger.search(funds=["000001"]).last().after == {
        "lock_months": 60,
        "read_from": "五年持有",
    }


def test_the_funds_page_and_the_admin_say_where_a_term_came_from(pages, analyst):
    fund = add_fund(name="示例五年持有").fund
    addresses = (
        reverse("ratings:fund", args=["000001"]),
        reverse("admin:funds_fund_change", args=[fund.pk]),
    )
    for address in addresses:
        assert "60 (worked out from “五年持有” in the name)" in pages(analyst).get(address).text
    edit_terms({"000001": {"lock_months": 0}}, actor=analyst, reason="已转型")
    assert "0 (as a file or a person stated it)" in pages(analyst).get(addresses[0]).text


def test_the_api_tells_an_unknown_lock_up_from_none():
    funds = [add_fund("000001", "示例定开").fund, add_fund("000002", "示例纯债").fund]
    terms = FundTermsSerializer(funds, many=True).data
    assert [(one["lock_months"], one["lock_unknown"]) for one in terms] == [
        (None, True),
        (None, False),
    ]


def test_a_file_of_known_codes_and_one_column_needs_no_names():
    add_fund()
    rows = "code,stock_max\n000001,0.2\n000009,0.3"
    with pytest.raises(FileRefusal, match=r"row 3.*Give its name"):
        load_rows("funds", rows)
    load_rows("funds", rows, skip_unknown=True)
    assert list(Fund.objects.values_list("name", "stock_max")) == [("示例基金000001", 0.2)]
    load_rows("funds", "基金代码,锁定期（月）\n000001.OF,6")
    assert lock() == 6
