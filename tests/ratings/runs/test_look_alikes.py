import re
from datetime import date

import pytest
from django.urls import reverse

from funds.models import ShareClass, Suggestion
from funds.services import grouping
from ratings.catalogue import versions
from ratings.grades import publishing
from ratings.models import Review
from ratings.runs import services
from tests.markets import add_fund, add_nav, load_rows
from tests.ratings.grades.helpers import set_grade
from tests.ratings.runs.helpers import AS_OF, install_methods, run_method

pytestmark = pytest.mark.django_db

GRADED = """
    ts_code,name,management,fund_type,found_date,due_date,invest_type,type,market
    900031.SZ,示例沪深300分级,示例基金,股票型,20260901,,被动指数型,契约型开放式,E
    900032.SZ,示例沪深300分级A,示例基金,股票型,20260901,,被动指数型,契约型开放式,E
    900033.SZ,示例沪深300分级B,示例基金,股票型,20260901,,被动指数型,契约型开放式,E
"""
DAY = date(2026, 9, 30)


@pytest.fixture(autouse=True)
def _methods():
    install_methods()


def record(code="900033", method="standard-2026", day=DAY):
    records = services.compute(versions.active_version(method), day).records
    return next(one for one in records if one["code"] == code)


def suggestion():
    return [Suggestion.objects.get(share_class__code="900033").pk]


@pytest.mark.parametrize("grouped", [False, True])
def test_an_unconfirmed_b_share_is_never_settled_below_a_leveraged_shares_grade(grouped):
    load_rows("funds", GRADED)
    if grouped:
        load_rows("funds", "code,name,fund\n900033,示例沪深300分级B,900031")
    for version in versions.active_versions():
        assert record(method=version.method_id)["grade"] == "R5", version
    assert (record()["status"], record()["missing"]) == ("provisional", ["role"])


@pytest.mark.parametrize(("answer", "grade"), [(grouping.confirm, "R5"), (grouping.dismiss, "R4")])
def test_staffs_answer_settles_the_grade_and_opens_a_review(analyst, answer, grade):
    load_rows("funds", GRADED)
    set_grade(ShareClass.objects.get(code="900033"), 5)
    answer(suggestion(), actor=analyst, reason="查合同")
    assert (record()["grade"], record()["status"]) == (grade, "rated")
    assert Review.objects.filter(share_class__code="900033", cause="terms").exists()


def test_the_run_the_funds_page_and_missing_inputs_say_so(pages, analyst):
    load_rows("funds", GRADED)
    run = run_method(as_of=DAY)
    for address in (
        reverse("ratings:run", args=[run.pk]),
        reverse("ratings:fund", args=["900033"]),
        reverse("ratings:missing"),
    ):
        assert "Whether it is a graded share" in pages(analyst).get(address).text, address


def test_a_c_class_keeps_its_grade_under_an_a_class_with_no_nav(pages, analyst):
    add_fund("000001", inception="2024-09-02")
    add_fund("000002", inception="2024-09-02")
    add_nav("000002", sigma=0.0005)
    alone = record("000002", day=AS_OF)
    load_rows("funds", "code,name,fund\n000002,示例C,000001")
    for code in ("000001", "000002"):
        assert record(code, day=AS_OF)["score"] == alone["score"]
        assert ShareClass.objects.get(code=code).nav_code == "000002"


def test_the_approval_page_names_the_classes_that_were_unconfirmed_in_its_run(pages, analyst):
    def page():
        proposal = publishing.submit(run_method(as_of=DAY), actor=analyst, reason="定期评级")
        return pages(analyst).get(proposal.get_absolute_url()).text

    load_rows("funds", GRADED)
    assert re.search("look like graded shares[^<]*900033", page())
    grouping.dismiss(
        Suggestion.objects.values_list("pk", flat=True), actor=analyst, reason="查合同"
    )
    assert "look like graded shares" not in page()
