from base64 import b32decode

from django.core.files.base import ContentFile
from django_otp.oath import totp
from playwright.sync_api import expect

from tests.audit.kinds import propose


def test_compliance_approves_and_an_auditor_finds_who_and_why(browse, analyst, compliance, auditor):
    propose(analyst, label="示例申请", evidence=[ContentFile(b"licence", "许可.pdf")])
    page = browse(compliance, locale="zh-CN")
    page.get_by_role("link", name="示例申请").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="许可.pdf").click()
    assert download.value.path().read_bytes() == b"licence"
    page.fill("[name=reason]", "已核对许可证")
    page.press("[name=suffix]", "Enter")  # decides nothing
    page.get_by_role("button", name="批准").click()
    expect(page.get_by_role("status")).to_have_text("申请已批准")

    page = browse(auditor)
    page.get_by_role("link", name="Ledger", exact=True).click()
    page.select_option("[name=action]", "proposal.approved")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator("tbody tr")).to_contain_text(["已核对许可证"])
    expect(page.locator("tbody")).to_contain_text("compliance")


def test_an_administrator_works_in_the_back_office_under_the_strict_policy(
    browse, administrator, analyst
):
    page = browse(administrator)
    page.goto("/account/two-step/")
    key = b32decode(page.inner_text("#totp-key").replace(" ", ""))
    page.fill("[name=code]", f"{totp(key):06}")
    page.press("[name=code]", "Enter")
    expect(page.get_by_role("status")).to_have_text("Two-step sign-in switched on")

    page.get_by_role("link", name="Users", exact=True).click()
    page.check(f"[name=_selected_action][value='{analyst.user.pk}']")
    page.select_option("[name=action]", "switch_off")
    page.click("[name=index]")
    page.fill("[name=reason]", "Left the firm")
    page.click("[name=confirmed]")
    page.get_by_role("link", name="analyst", exact=True).click()
    page.get_by_role("link", name="History").click()
    expect(page.locator("#content tbody")).to_contain_text("Left the firm")
