from playwright.sync_api import expect

from funds.models import Fund
from tests.markets import load_rows


def test_an_analyst_settles_what_a_load_left_open(browse, analyst):
    load_rows("funds", "code,name,category\n000001,示例成长A,混合型\n000002,示例成长C,混合型")
    page = browse(analyst)

    page.get_by_role("link", name="Groupings to confirm").first.click()
    page.get_by_label("Choose all on this page").check()
    page.get_by_label("Reason").fill("已核对招募说明书")
    page.get_by_role("button", name="Confirm the grouping").click()
    expect(page.get_by_role("status")).to_have_text("1 suggestion is settled.")

    page.get_by_role("link", name="Open categories").click()
    page.get_by_label("000001 示例成长A").check()
    page.locator("#settle").get_by_label("Category").select_option("hybrid_equity")
    page.get_by_label("Reason").fill("已核对基金合同")
    page.get_by_role("button", name="Set the category").click()

    expect(page.get_by_text("Every fund has a category.")).to_be_visible()
    assert list(Fund.objects.current().values_list("code", "category")) == [
        ("000001", "hybrid_equity")
    ]
