from django.urls import reverse
from playwright.sync_api import expect

from funds.models import Fund
from tests.markets import load_rows

BENCHMARK = "沪深300指数收益率×30%+示例晨曦指数收益率×50%+中债综合指数收益率×20%"
FUNDS = f"""
    基金代码,基金简称,基金类型,业绩比较基准
    000001,示例医药混合A,偏股混合型,{BENCHMARK}
    000002,示例医药混合C,偏股混合型,{BENCHMARK}
    000003,示例纯债A,中长期纯债型,中债综合指数收益率
    000004,示例纯债C,中长期纯债型,一年期定期存款利率+1%
"""


def test_fee_classes_are_grouped_and_an_index_is_named_wrongly_and_then_rightly(browse, analyst):
    load_rows("funds", FUNDS)
    page = browse(analyst, locale="zh-CN")
    page.goto(reverse("funds:suggestions"))
    page.get_by_role("link", name="归并全部收费份额").click()
    expect(page.get_by_role("row", name="000004")).to_contain_text("条款不一致：业绩比较基准")
    page.fill("[name=reason]", "已核对清单")
    page.click("main button.primary")
    expect(page.get_by_text("已归并份额：1 个")).to_be_visible()
    assert Fund.objects.current().count() == 3

    for before, asset in (("30% – 80%", "债券"), ("30%", "股票")):
        page.goto(reverse("ratings:fund", args=["000002"]))
        expect(page.locator("#benchmark strong")).to_have_text(before)
        page.get_by_role("link", name="示例晨曦指数").click()
        page.get_by_label("示例晨曦指数").check()
        page.select_option("[name=asset]", label=asset)
        page.fill("[name=reason]", "已查指数编制方案")
        page.get_by_role("button", name="指定资产类别").click()
        expect(page.get_by_text("1 只基金的业绩比较基准已重新识别")).to_be_visible()
    assert Fund.objects.get(code="000001").benchmark_equity_weight == 0.8
