import csv
import hashlib
import io
import zipfile
from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from core import clock
from core.web import attention
from ratings.grades import events, inputs, overrides, publishing
from ratings.grades.pages import proposals
from ratings.models import GradeRecord, Override, Review
from tests.markets import AS_OF, add_fund, load_market, load_rows, operator
from tests.needs import shared_data
from tests.ratings.grades.helpers import approve, pending, propose, publish, run_jobs, set_grade
from tests.ratings.runs.helpers import install_methods, run_method


def text(client, route, *args, **query):
    address = route if route.startswith("/") else reverse(route, args=args)
    answer = client.get(address, query, headers={"Accept-Language": "en"})
    assert answer.status_code == 200
    return answer.content.decode()


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def submit(run):
    return publishing.submit(run, actor=operator(), reason="定期")


def test_the_approval_page_shows_what_moved_and_whom_it_would_mismatch(
    firm, pages, compliance, monkeypatch
):
    monkeypatch.setattr(events, "mismatched_holders", lambda grades: [sum(grades.values()) * 100])
    firm.publish(2)
    proposal = submit(firm.run(4, as_of=date(2026, 1, 5)))
    page = text(pages(compliance), proposal.get_absolute_url())
    assert all(words in page for words in ("Scope", "score +2", ">400<", "older than the one"))
    assert "official method" not in page
    assert ">500<" in text(pages(compliance), propose(firm.fund, 5).proposal.get_absolute_url())
    firm.wait(hours=1)
    assert "score +2" in text(pages(compliance), approve(proposal).get_absolute_url())


def test_the_approval_page_says_when_the_official_method_changes(firm, pages, compliance):
    install_methods()
    firm.publish(2)
    page = text(pages(compliance), submit(run_method("guosen", clock.today())).get_absolute_url())
    assert "official method from Example method to" in page


def test_an_approver_holds_funds_back_by_tick_or_by_code(firm, pages, compliance):
    for code in ("000002", "000003"):
        add_fund(code)
    answer = {"verdict": "approve", "reason": "同意", "hold_back": ["000001", " 000003，"]}
    pages(compliance).post(submit(firm.run()).get_absolute_url(), answer)
    assert [one.code for one in GradeRecord.objects.in_force()] == ["000002"]


def test_in_a_browser_ticks_survive_paging_and_search(browse, firm, compliance, monkeypatch):
    monkeypatch.setattr(proposals, "MOVES_A_PAGE", 2)
    for code in ("000002", "000003", "000004", "000005"):
        add_fund(code)
    page = browse(compliance)
    page.goto(submit(firm.run()).get_absolute_url())
    page.check("[value='000001']")
    page.check("[value='000002']")
    page.click("text=Next page")
    expect(page.locator("#hold-back")).to_have_value("000001 000002")
    page.check("[value='000003']")
    page.fill("#moves-search", "000002")
    page.press("#moves-search", "Enter")
    expect(page.locator("#hold-back")).to_have_value("000003 000001")
    page.uncheck("tbody [value='000002']")
    page.fill("[name=reason]", "同意")
    with page.expect_navigation():
        page.click("#decision button.primary")
    in_force = {one.code for one in GradeRecord.objects.in_force()}
    assert in_force == {"000002", "000004", "000005"}


def test_the_moves_of_a_run_are_filtered_and_exported(firm, pages, compliance):
    firm.publish(2)
    add_fund("000002")
    proposal, client = submit(firm.run(4)), pages(compliance)
    shown = client.get(proposal.get_absolute_url(), {"direction": "first"}).context["moves"]
    assert [line["result"].code for line in shown] == ["000002"]
    address = reverse("ratings:run_moves", args=[proposal.subject_id])
    ((_header, row),) = sheets(client.get(address, {"direction": "raised"}).getvalue())
    assert row[:5] == ["000001", "示例基金000001", "R2", "R4", "R4"]


def test_the_override_form_proposes_for_each_fee_class_and_keeps_a_wrong_code(firm, pages, analyst):
    add_fund("000002", fund="000001")
    asked = {"grade": 4, "expires": "2026-12-31", "reason": "示例", "fee_classes": "on"}
    address = reverse("ratings:override_new")
    assert pages(analyst).post(address, asked | {"code": "9"}).context["form"].errors
    file = ContentFile(b"text", "a.txt")
    pages(analyst).post(address, asked | {"code": "000001", "evidence": file})
    assert [one.evidence.get().read() for one in pending("override")] == [b"text"]
    assert [one.share_class.code for one in Override.objects.order_by("pk")] == ["000001", "000002"]


def test_every_page_and_kind_of_proposal_shows(firm, pages, compliance):
    client, asked = pages(compliance), {"actor": operator(), "reason": "示例"}
    run = firm.publish(2).subject
    override = set_grade(firm.fund, 4, days=1).override
    fund = firm.fund.fund
    for proposal in (
        overrides.propose_revocation(override, **asked),
        approve(inputs.propose_adjustment(fund.company, 1, expires=clock.today(), **asked)),
        approve(inputs.propose_finding(fund, "bond", **asked)),
    ):
        assert proposal.summary in text(client, proposal.get_absolute_url())
    firm.make_it(3)
    assert "000001" in text(client, "ratings:override_revoke", override.pk)
    firm.wait(days=2)
    run_jobs()
    client = pages(compliance)
    assert "R4 → R2" in text(client, pending("fall")[0].get_absolute_url())
    assert "stands until its fall" in text(client, "ratings:fund", "000001")
    assert "Expired" in text(client, "ratings:overrides", status="expired")
    assert "示例基金公司" in text(client, "ratings:adjustments")
    for route, *args in [
        ("ratings:reviews",),
        ("ratings:review_close", Review.objects.first().pk),
        ("ratings:override", override.pk),
        ("ratings:grade_fall", "000001"),
        ("ratings:run_submit", firm.run().pk),
        ("ratings:run", run.pk),
    ]:
        assert "000001" in text(client, route, *args)


def test_a_distributor_sees_nothing_internal(firm, pages, distributor):
    firm.publish(2)
    set_grade(firm.fund, 4)
    client = pages(distributor)
    for page in (
        text(client, "ratings:grades"),
        text(client, "ratings:grades", paper=1),
        text(client, "ratings:grade_changes"),
        text(client, "ratings:grade_changes", paper=1),
        text(client, "ratings:grade", "000001"),
    ):
        assert "R4 Medium-high" in page
        assert not any(word in page for word in ("示例理由", "approver", "同意", "/funds/"))


def test_the_list_and_the_notice_are_workbooks_for_any_date(firm, pages, auditor):
    firm.publish(2)
    firm.wait(days=2)
    firm.publish(4)

    def rows(route, **query):
        answer = pages(auditor).get(reverse(route), {"export": "xlsx", **query})
        return sheets(answer.getvalue())[0][1:]

    assert [row[3] for row in rows("ratings:grades", on="2026-03-03")] == ["R2"]
    assert [row[3] for row in rows("ratings:grades", known_at="2026-03-03T12:00")] == ["R2"]
    assert rows("ratings:grades", on="never") == rows("ratings:grade_changes", since="never") == []
    (change,) = rows("ratings:grade_changes", since="2026-03-04")
    assert change[:4] == ["000001", "示例基金000001", "R2", "R4"]


def test_overdue_grades_are_on_the_home_page_unless_terminated(firm, pages, compliance):
    add_fund("000002", terminated="2026-06-30")
    firm.publish(2)

    def overdue():
        cards = (card for some in attention.cards(compliance) for card in some)
        return next(card for card in cards if card.title == "Grades overdue for review")

    firm.go_to(2027, 3, 2)
    assert overdue().count == 0
    firm.go_to(2027, 3, 3)
    assert overdue().count == 1
    assert "000002" not in text(pages(compliance), "ratings:grades", review="overdue")


def test_the_admin_shows_who_and_why_and_changes_nothing(firm, pages, compliance):
    record, client = set_grade(firm.fund, 4), pages(compliance)
    for model, row in (("graderecord", record), ("override", record.override)):
        page = text(client, f"admin:ratings_{model}_changelist")
        assert "示例理由" in page
        assert "approver1: 同意" in page
        assert "approver1" in text(client, f"admin:ratings_{model}_history", row.pk)
        address = reverse(f"admin:ratings_{model}_change", args=[row.pk])
        assert "示例理由" in text(client, address)
        assert client.post(address, {"grade": 1}).status_code == 403


def test_the_evidence_pack_holds_a_periods_grades_with_all_they_rest_on(firm, pages, auditor):
    firm.publish(2)
    firm.wait(days=10)
    set_grade(firm.fund, 4, evidence=[ContentFile(b"notice", "公告.txt")])
    firm.wait(days=30)
    set_grade(firm.fund, 5)
    address = reverse("ratings:grade_evidence", args=["000001"])
    answer = pages(auditor).get(address, {"since": "2026-03-15", "until": "2026-03-31"})
    pack = zipfile.ZipFile(io.BytesIO(answer.getvalue()))
    sums = dict(line.split("  ")[::-1] for line in pack.read("SHA256SUMS").decode().splitlines())
    assert all(hashlib.sha256(pack.read(name)).hexdigest() == sums[name] for name in sums)
    assert {name.split("/")[0] for name in sums} == {
        "report.html",
        "history.xlsx",
        "evidence",
        "runs",
        "methods",
        "hashed",
    }
    grades, decisions, *_others = sheets(pack.read("history.xlsx"))
    assert [row[4] for row in grades[1:]] == ["R4"]
    assert [row[-1] for row in decisions[1:]] == ["定期评级", "同意", "示例理由", "同意"]
    assert pages(auditor).get(address, {"since": "soon"}).status_code == 400


def test_pages_and_lists_take_no_more_queries_for_more_funds(firm, pages, api, compliance):
    def queries(codes):
        load_rows("funds", [{"code": code, "name": code, "category": "equity"} for code in codes])
        firm.publish(2)
        for code in codes:
            firm.make_it(1, code)
            propose(firm.fund, 5)
        proposal, counts = submit(firm.run()), []
        lists = ["grades", "grade_changes", "overrides", "reviews"]
        visits = [(pages, reverse(f"ratings:{name}")) for name in lists]
        visits += [(api, reverse(f"api:{name}")) for name in lists]
        for make, address in [*visits, (pages, proposal.get_absolute_url())]:
            client = make(compliance)
            with CaptureQueriesContext(connection) as made:
                assert client.get(address).status_code == 200
            counts.append(len(made))
        return counts

    few, more = queries(["100001"]), queries(["100002", "100003", "100004"])
    assert list(map(max, few, more)) == few  # a first visit may also fill a cache


@pytest.mark.django_db(transaction=True)
def test_an_override_of_the_global_bond_fund_gives_fullgoals_published_table(
    browse, analyst, compliance, auditor
):
    install_methods()
    load_market("fullgoal-2012")
    publish(run_method("fullgoal-2012", AS_OF["fullgoal-2012"]))
    reason = "投资境外市场，另有汇率风险"

    page = browse(analyst)
    page.goto(reverse("ratings:fund", args=["100050"]))
    page.get_by_role("link", name="Propose an override").click()
    page.select_option("[name=grade]", "3")
    page.fill("[name=reason]", reason)
    page.get_by_role("button", name="Submit for sign-off").click()
    page.get_by_text("This is your proposal").wait_for()

    page = browse(compliance)
    page.goto(reverse("audit:inbox"))
    page.get_by_role("link", name="全球债券").click()
    page.fill("[name=reason]", "与公布的等级一致")
    with page.expect_navigation():
        page.get_by_role("button", name="Approve").click()
    assert Override.objects.get().state == "approved"

    page = browse(auditor)
    page.goto(reverse("ratings:grades"))
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    page.get_by_role("link", name="全球债券").click()
    latest = page.locator("#timeline li").first.inner_text()
    assert all(words in latest for words in (analyst.name, reason, compliance.name, "等级一致"))

    def grades(path, code, grade):
        with path.open(encoding="utf-8-sig") as file:
            return {row[code]: row[grade] for row in csv.DictReader(file)}

    published = grades(shared_data() / "fullgoal-2012" / "published.csv", "code", "grade")
    assert len(published) == 31
    assert published.items() <= grades(download.value.path(), "Code", "Grade").items()
