from playwright.sync_api import expect

from ratings.models import Result
from tests.markets import add_fund, nav_rows
from tests.ratings.runs.helpers import install_methods


def test_an_analyst_uploads_corrects_a_mapping_confirms_and_sees_the_fund_rated(
    worker, analyst, browse
):
    install_methods()
    add_fund("000973", category="equity", stock_max=0.95)
    lines = [f"{row['date']:%Y%m%d},{row['nav']}" for row in nav_rows("000973", days=800)]
    content = "\n".join(["示例净值表", "日期,每份价值", *lines]).encode("gb18030")

    page = browse(analyst)
    page.get_by_role("link", name="Load a file").first.click()
    page.get_by_label("Kind of file").select_option("nav")
    upload = {"name": "000973.csv", "mimeType": "text/csv", "buffer": content}
    page.locator("[name=file]").set_input_files(upload)
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_text("No column was found for")).to_be_visible(timeout=20_000)

    page.get_by_label("Read 每份价值 as").select_option("nav")
    page.get_by_role("button", name="Check again").click()
    expect(page.locator(".stat", has_text="Rows added")).to_contain_text("800", timeout=20_000)
    page.get_by_label("Keep this mapping as").fill("示例托管行")
    page.get_by_role("button", name="Confirm and load").click()

    page.get_by_role("link", name="Go on to rate").click()
    page.locator("[name=method]").select_option("fullgoal-2012")
    page.locator("[name=as_of]").fill("2025-09-30")
    page.locator("main button.primary").click()
    expect(page.get_by_role("row", name="000973")).to_contain_text("R5", timeout=30_000)
    result = Result.objects.get()
    assert (result.status, result.missing.strip()) == ("rated", "")
