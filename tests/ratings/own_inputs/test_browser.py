"""A scorecard with two inputs of its own, from draft to published grades, with no YAML."""

from playwright.sync_api import expect

from ratings.catalogue import versions
from ratings.models import GradeRecord
from tests.markets import load_rows, operator
from tests.ratings.own_inputs.conftest import FUNDS

PLAIN = """
id: plain
title: {zh: 按类型评分, en: By type}
factors:
  type:
    title: {zh: 基金类型, en: Type}
    kind: qualitative
    weight: 100%
    lookup: {category: {equity: 4, otherwise: 2}}
grades: {"[1, 1.5)": R1, "[1.5, 2.5)": R2, "[2.5, 3.5)": R3, "[3.5, 4.5)": R4, "[4.5, 5]": R5}
"""


def send(page, reason=None, button="main button.primary"):
    if reason:
        page.fill("main [name=reason]", reason)
    with page.expect_navigation():
        page.click(button)


def declare(part, rows, texts, choices):
    part.locator("summary").click()
    for label, text in texts.items():
        part.get_by_label(label).fill(text)
    for label, choice in choices.items():
        part.get_by_role("combobox", name=label).select_option(label=choice)
    for row, cells in zip(part.locator("tbody tr").all(), rows, strict=False):
        for box, text in zip(row.locator("input").all(), cells, strict=True):
            box.fill(text)


def approve(page, address):
    page.goto(address)
    page.fill("#decision [name=reason]", "同意")
    send(page, button="#decision button.primary")


def run(page):
    page.goto("/runs/start/?method=house")
    send(page)
    page.wait_for_selector("tbody .grade")


def test_a_scorecard_with_two_inputs_goes_from_draft_to_published_grades(
    browse, worker, analyst, compliance, tmp_path
):
    load_rows("funds", FUNDS)
    versions.activate(versions.add("plain", PLAIN, actor=operator()), actor=operator())
    page, approver = browse(analyst, locale="zh-CN"), browse(compliance, locale="zh-CN")

    page.goto("/methods/plain/1/edit/")
    page.fill("[name=method_id]", "house")
    page.fill("[name=title_zh]", "本公司评分表")
    tenure, controls = page.locator("details.new-input").all()
    declare(
        tenure,
        [("[0, 3)", "5"), (">= 3", "1")],
        {"中文名称": "基金经理年限", "文件中的列名": "tenure", "权重": "25%"},
        {"用作": "评分因素（定量）"},
    )
    declare(
        controls,
        [("完善", "1"), ("薄弱", "5")],
        {"中文名称": "风控水平", "文件中的列名": "controls", "权重": "25%"},
        {"录入对象": "每家管理人", "取值类型": "若干选项之一"},
    )
    page.fill("[name='factors.type.weight']", "50%")
    send(page, "增加两项因素")
    page.goto("/methods/house/1/propose/")
    send(page, "启用评分表")
    approve(approver, page.url)

    run(page)
    page.goto("/missing-inputs/?method=house")
    waiting = page.locator("tr", has_text="风控水平")
    expect(waiting.locator("strong")).to_have_text("3")
    waiting.get_by_text("录入取值").click()
    page.get_by_label("甲基金 风控水平").select_option(label="完善")
    page.get_by_label("乙基金 风控水平").select_option(label="薄弱")
    send(page, "年度尽职调查")

    (sheet := tmp_path / "经理.csv").write_text(
        "基金代码,日期,基金经理年限\n000001,2025-06-30,8\n000003,2025-06-30,6", encoding="gbk"
    )
    page.goto("/missing-inputs/tenure/")
    page.click("main >> text=导入文件")
    page.set_input_files("[name=file]", sheet)
    send(page)
    send(page)
    page.goto("/missing-inputs/tenure/?lacking=on")
    page.get_by_label("000004").fill("1")
    send(page, "据基金公告")

    run(page)
    page.click("main a[href*='/submit/']")
    send(page, "首次发布")
    approve(approver, page.url)
    in_force = {one.code: one.grade for one in GradeRecord.objects.in_force()}
    assert in_force == {"000001": 2, "000002": 2, "000003": 3, "000004": 5}
    approver.goto("/funds/000004/")
    expect(approver.locator("main")).to_contain_text("风控水平：薄弱（乙基金：本机构录入")
