"""细则 6: a manager hands over its grades with their factors, and a distributor records them."""

import csv
import io
from datetime import date, timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command
from django.db import transaction
from django.urls import reverse

from core import clock
from core.errors import Refusal
from funds.models import Load, OutsideGrade
from funds.services import facts, receipts
from funds.uploads import service as uploads
from investors import firm as settings_of_firm
from investors import offers
from investors.rules.decision import Buyer, decide
from ratings.grades import handover
from tests.markets import add_fund, exported_text, load_rows, operator
from tests.ratings.grades.helpers import set_grade, set_manager_grade
from tests.tampering import faults, faults_after

DISTRIBUTOR = {"firm_role": "distributor"}
COMPANY = "示例基金公司"


def sells(code="000001"):
    product, buyer = offers.by_code(code).product, Buyer(professional=True)
    return not decide(buyer, product, "investor", settings_of_firm.policy(), clock.today()).reasons


def printed(*arguments):
    out, errors = io.StringIO(), io.StringIO()
    call_command(*arguments, stdout=out, stderr=errors)
    return out.getvalue(), errors.getvalue()


def downloaded(response):
    return b"".join(response.streaming_content)


def notice(text=b"An invented notice"):
    return ContentFile(text, "公告.pdf")


def attach(document=None, **asked):
    asked = {"on": clock.today(), "company": COMPANY} | asked
    return receipts.attach(document or notice(), actor=operator(), reason="收到", **asked)


def warnings(day=0, grade="R2", **more):
    row = {"code": "000001", "date": clock.today() + timedelta(day), "source": "manager"}
    dry_run = more.pop("dry_run", False)
    return load_rows("grades", [row | {"grade": grade} | more], dry_run=dry_run).warnings


@pytest.fixture
def seller(firm, settings):
    settings.FIRM_POLICY = DISTRIBUTOR
    firm.publish(2)
    return firm


def test_each_form_of_a_managers_file_lets_another_firm_sell(
    firm, settings, analyst, distributor, pages, api
):
    with transaction.atomic():  # the manager, of whom only its files are left afterwards
        firm.publish(4)
        in_chinese = pages(analyst).get(
            reverse("ratings:handover"), {"export": "xlsx"}, headers={"Accept-Language": "zh-CN"}
        )
        files = {
            "command.csv": printed("handover")[0].encode(),
            "api.csv": downloaded(api(distributor).get(reverse("api:handover"))),
            "page.xlsx": downloaded(in_chinese),
        }
        transaction.set_rollback(True)
    (row,) = csv.DictReader(io.StringIO(files["command.csv"].decode()))
    assert "Scope: 4 → 4 points × 100%" in row.pop("factors").splitlines()
    assert [*row.values()] == ["000001", "示例基金000001", "2026-03-02", "R4", "manager", COMPANY]

    settings.FIRM_POLICY = DISTRIBUTOR
    firm.publish(2)
    for name, content in files.items():
        with transaction.atomic():
            assert (sells(), firm.grade()) == (False, 2)
            file = ContentFile(content, name)
            upload = uploads.receive("grades", file, uploads.Choices(), actor=analyst)
            assert (upload.status, upload.result["warnings"]) == ("ready", []), upload.result
            uploads.confirm(upload, actor=analyst)
            kept = OutsideGrade.objects.get()
            assert (sells(), firm.grade(), kept.publisher) == (True, 4, COMPANY)
            assert ("投资范围" if name == "page.xlsx" else "Scope") in kept.factors
            assert load_rows("grades", exported_text("grades")).load is None
            transaction.set_rollback(True)


def test_only_a_manager_hands_over_and_only_one_companys_funds(firm, settings, distributor, api):
    with pytest.raises(CommandError, match="nothing to hand over"):
        printed("handover")
    firm.publish(2)
    set_grade(add_fund("000002"), 3)
    set_grade(add_fund("000003", terminated=date(2026, 1, 5)), 3)
    set_grade(add_fund("000004", company="别家基金公司"), 3)
    with pytest.raises(CommandError, match=r"Name the one that it is: .*别家基金公司"):
        printed("handover")
    assert api(distributor).get(reverse("api:handover"), {"company": COMPANY}).status_code == 409

    text, said = printed("handover", "--company", COMPANY)
    rows = {row["code"]: bool(row["factors"]) for row in csv.DictReader(io.StringIO(text))}
    assert rows == {"000001": True, "000002": False}
    assert "with no factors (1): 000002" in said
    settings.FIRM_POLICY = DISTRIBUTOR
    with pytest.raises(Refusal, match="set up as a distributor"):
        handover.sheet(actor=operator(), company=COMPANY)


def test_a_load_says_what_it_does_to_sales_in_its_preview_too(seller, settings):
    stop = "Sales stop: the manager's latest grade has no grading factors (1): 000001"
    assert warnings(-9)[0].startswith("Sales stay stopped")
    assert (warnings(-8, factors="波动率"), sells()) == ([], True)
    assert warnings(-20) == warnings(-1, source="third_party") == []
    assert warnings(-8, publisher="另一种写法", factors_received=0, grade="R1") == []
    assert (warnings(-7, dry_run=True), sells()) == ([stop], True)
    assert warnings(-8, factors="波动率", factors_received=0, dry_run=True) == [stop]
    assert warnings(3, dry_run=True)[0].endswith("come first (1): 000001 2026-03-05")
    assert (warnings(-7), sells()) == ([stop], False)
    settings.FIRM_POLICY = {}
    assert warnings(-6) == []


@pytest.mark.parametrize("by_document", [False, True])
def test_factors_do_not_outlive_the_grade_that_they_explain(seller, by_document):
    warnings(**({} if by_document else {"factors": "波动率"}))
    if by_document:
        attach()
    assert (warnings(), sells()) == ([], True)
    assert warnings(grade="R3")[-1].startswith("Sales stop")
    kept = OutsideGrade.objects.get()
    assert (sells(), kept.factors, kept.document) == (False, "", None)


def test_an_attached_document_is_the_record_and_verify_guards_it(seller, analyst, pages, api):
    yesterday = clock.today() - timedelta(1)
    set_manager_grade(seller.fund, 2, yesterday)
    set_manager_grade(seller.fund, 3)
    attach(on=yesterday)
    assert not sells()

    body = {"document": notice(), "on": clock.today(), "codes": ["000001.OF"], "reason": "收到"}
    answer = api(analyst).post(reverse("api:manager_documents"), body, format="multipart").json()
    assert (answer["grades"], sells()) == (1, True)
    kept = pages(analyst).get(reverse("funds:original", args=[answer["load"], 1]))
    assert downloaded(kept) == b"An invented notice"
    with pytest.raises(Refusal, match="attached to those grades already"):
        attach()

    right = attach(notice(b"The right notice"))
    grade = OutsideGrade.objects.get(grade=3)
    grade.publisher = COMPANY
    facts.save_fact(grade, actor=operator(), reason="补全")
    assert reverse("funds:load", args=[right.pk]) in pages(analyst).get("/managers-grades/").text
    assert faults() == []
    for change in ("document_id = NULL", "factors = 'x'"):
        assert "000001" in faults_after(f"UPDATE funds_outsidegrade SET {change}")[0]


def test_a_document_that_fits_no_grade_is_refused_and_nothing_is_kept(seller, tmp_path):
    set_manager_grade(seller.fund, 2)
    add_fund("000002")
    loads = Load.objects.count()
    for asked, cause in [
        ({"company": ""}, "either a fund company or share classes"),
        ({"company": "无此公司"}, "no fund company named"),
        ({"company": "", "codes": ["000001", "000002"]}, "grade of 000002 is dated"),
        ({"on": date(2026, 3, 1)}, "2026-03-01 or earlier"),
        ({"document": notice(b"")}, "is empty"),
    ]:
        with pytest.raises(Refusal, match=cause):
            attach(**asked)
    assert (Load.objects.count(), sells()) == (loads, False)

    (path := tmp_path / "公告.pdf").write_bytes(b"An invented notice")
    printed("attach", path, "--codes", "000001", "--on", "2026-03-02", "--reason", "收到")
    assert sells()


def test_a_bare_word_is_no_factors_and_spaced_titles_do_not_hide_real_ones(seller):
    for word in ("未收到", "无", "No"):
        assert ("passed over" in warnings(factors=word)[-1], sells()) == (True, False)
    factors = "\n".join(["a: 1 → 2 points × 5%"] * 9)
    text = f'code, date, grade, source, factors\n000001, 2026-03-02, R2, manager, "{factors}"'
    load_rows("grades", text)
    assert (OutsideGrade.objects.get().factors, sells()) == (factors, True)
