import csv
import gzip
import re

from django.urls import reverse
from playwright.sync_api import expect

from ratings.models import GradeRecord, Result
from tests.markets import AS_OF
from tests.needs import shared_data
from tests.ratings.runs.helpers import install_methods

MARKET, FUND, BAD_DAY = "fullgoal-2012", "100029", "2012-10-09"
PATIENCE = 30_000


def upload(page, kind, text):
    page.goto(f"{reverse('funds:upload')}?kind={kind}")
    file = {"name": f"{kind}.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("[name=file]").set_input_files(file)
    page.get_by_role("button", name="上传并预览").click()
    page.get_by_role("button", name="确认导入").click()
    page.get_by_role("link", name="前往评级").wait_for()


def rate(page):
    page.goto("/runs/start/")
    page.select_option("[name=method]", MARKET)
    page.fill("[name=as_of]", str(AS_OF[MARKET]))
    page.click("main button.primary")
    expect(page.get_by_role("row", name=FUND).first).to_be_visible(timeout=PATIENCE)
    return f"R{Result.objects.filter(code=FUND).latest('run').grade}"


def test_from_an_empty_firm_a_bad_row_is_found_and_removed_and_the_right_grade_published(
    worker, browse, analyst, compliance
):
    folder = shared_data() / MARKET
    with (folder / "expected" / f"{MARKET}.csv").open(encoding="utf-8") as file:
        expected = {row["code"]: row["grade"] for row in csv.DictReader(file) if row["grade"]}
    navs = gzip.decompress((folder / "nav.csv.gz").read_bytes()).decode()
    navs, slips = re.subn(rf"(?<={FUND},{BAD_DAY},)[\d.]+", "10.879", navs)
    assert slips == 1
    install_methods()

    page = browse(analyst, locale="zh-CN")
    upload(page, "funds", (folder / "funds.csv").read_text(encoding="utf-8"))
    upload(page, "nav", navs)
    assert rate(page) != expected[FUND]

    page.get_by_role("link", name="数据质量").first.click()
    doubt = page.get_by_role("row", name=FUND).filter(has_text=BAD_DAY).first
    doubt.get_by_role("link", name="查看数据行").click()
    page.get_by_label("10.879").check()
    page.fill("[name=reason]", "小数点错位")
    page.get_by_role("button", name="移除所选行").click()
    expect(page.get_by_role("row", name=BAD_DAY)).to_contain_text("小数点错位")
    page.get_by_role("link", name="数据质量").first.click()
    expect(page.get_by_role("row", name=FUND).filter(has_text=BAD_DAY)).to_have_count(0)

    assert rate(page) == expected[FUND]
    page.get_by_role("link", name="申请发布").click()
    page.fill("[name=reason]", "首次发布")
    with page.expect_navigation():
        page.click("main button.primary")
    proposal = page.url

    page = browse(compliance, locale="zh-CN")
    page.goto(proposal)
    page.fill("[name=reason]", "同意")
    with page.expect_navigation():
        page.click("#decision button.primary")
    assert {one.code: f"R{one.grade}" for one in GradeRecord.objects.in_force()} == expected
