from playwright.sync_api import expect

from investors.models import Conclusion, Investor
from investors.services import holdings
from tests.investors.helpers import answers_for, graded_fund
from tests.ratings.grades.helpers import set_grade
from tests.tampering import faults


def check_purchase(page, code, whose):
    page.get_by_label("Fund code").fill(code)
    page.get_by_label(whose).check()
    page.get_by_role("button", name="Check the match").click()


def test_a_clerk_assesses_on_a_phone_sells_with_warnings_and_sees_the_notice(browse, distributor):
    graded_fund("000001", 4)
    held = graded_fund("000002", 2)
    page = browse(distributor, width=390, height=800)

    page.goto("/investors/add/")
    page.get_by_label("Investor ref").fill("A001")
    page.fill("[name=name]", "示例投资者")
    page.get_by_label("Birth date").fill("1990-05-01")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Assess", exact=True).click()
    for question, option in answers_for(2).items():
        page.check(f"[name=q_{question}][value={option}]")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="Submit the answers").click()
    expect(page.locator(".large .grade")).to_have_text("C2 Cautious")

    page.get_by_role("link", name="Back to the investor").click()
    check_purchase(page, "000001", "We recommended it")
    expect(page.locator(".opinion.refused")).to_contain_text("above the investor's risk tolerance")

    page.get_by_role("link", name="Back to the investor").click()
    check_purchase(page, "000001", "The investor asked for it")
    for words in ("asked to buy this product myself", "Please think again", "still choose to buy"):
        expect(page.locator(".to-read")).to_contain_text(words)
        page.get_by_role("button", name="The investor confirms").click()
    page.get_by_label("Recording reference").fill("REC-0001")
    page.get_by_role("button", name="Confirm and complete the sale").click()
    expect(page.locator(".opinion")).to_contain_text("The sale is complete")

    page.get_by_role("link", name="Matching notice").click()
    expect(page.locator(".paper")).to_contain_text("REC-0001")
    page.evaluate("() => { window.print = () => { document.title = 'printed' } }")
    page.get_by_role("button", name="Print").click()
    expect(page).to_have_title("printed")
    assert page.pdf().startswith(b"%PDF")

    holdings.set_holding(Investor.unscoped.get(), "000002", 1000, actor=distributor)
    set_grade(held, 3)
    page.goto("/")
    page.get_by_role("link", name="Notices not delivered").click()
    page.locator("tbody a").first.click()
    expect(page.locator(".opinion")).to_contain_text("now graded R3")
    page.get_by_role("button", name="The holder has received it").click()
    expect(page.locator(".badge.ok")).to_have_text("Acknowledged")
    assert (Conclusion.unscoped.get().mismatched, faults()) == (True, [])
