import io
from datetime import date

import openpyxl
import pytest

from core import jobs
from funds.models import Fund
from funds.services.terms import edit_terms
from ratings.catalogue import versions
from ratings.runs import charts
from ratings.runs.explaining import illustrated
from ratings.runs.pages.missing import lacks
from tests.markets import add_fund, add_nav, load_rows
from tests.ratings.runs.helpers import add_funds, queries_of, run_method


def codes(response):
    return [row.record.code for row in response.context["rows"]]


@pytest.mark.parametrize("text", ["000002", "货币", "slhb", "SLHB"])
def test_a_fund_is_found_by_code_name_or_pinyin_initials(pages, analyst, text):
    add_fund("000001", "示例纯债")
    add_fund("000002", "示例货币")
    assert codes(pages(analyst).get("/funds/", {"q": text})) == ["000002"]


def test_a_fund_page_shows_each_methods_latest_real_result(pages, analyst):
    add_funds(1)
    latest = run_method("harvest")
    run_method("harvest", date(2025, 6, 30))
    run_method("harvest", purpose="trial")
    official = run_method()
    client = pages(analyst)
    assert client.get("/funds/000001/").context["result"].run == official
    assert client.get("/funds/000001/?method=harvest").context["result"].run == latest


def test_a_fund_with_nothing_but_a_name_has_a_page_under_every_method(pages, analyst):
    load_rows("funds", [{"code": "000001", "name": "<b>示例</b>"}])
    for version in versions.active_versions():
        run_method(version.method_id)
        text = pages(analyst).get(f"/funds/000001/?method={version.method_id}&period=x").text
        assert "Its category is unknown" in text
        assert "<b>示例" not in text


def test_a_fund_page_shows_who_changed_its_terms_and_why(pages, analyst):
    add_fund(stock_max=0.2)
    edit_terms({"000001": {"stock_max": 0.35}}, actor=analyst, reason="an amended contract")
    text = pages(analyst).get("/funds/000001/").text
    assert "20% → <strong>35%</strong>" in text
    assert "analyst · an amended contract" in text


def test_the_charts_show_the_deepest_fall_with_its_dates():
    add_fund()
    add_nav("000001", [0.9, 1, 0.9, 0.75, 0.8])
    history = charts.history("000001", None)
    assert history.drawdown == pytest.approx(0.25)
    assert (history.peak, history.trough) == (date(2025, 9, 25), date(2025, 9, 29))
    assert [tick.text for tick in history.drawdown_chart.up] == [
        "−25%",
        "−20%",
        "−15%",
        "−10%",
        "−5%",
        "0%",
    ]


def test_a_nav_that_never_moves_is_drawn_and_a_single_point_is_not():
    add_fund("000001")
    add_fund("000002")
    add_nav("000001", [1.0] * 5)
    add_nav("000002", [1.0])
    assert charts.history("000001", 12).drawdown == 0
    assert charts.history("000002", 12) is None


def test_the_gauges_mark_the_band_and_the_score():
    add_fund(scope_complexity=1, valuation_complexity=1, inception="2025-01-02")
    add_nav("000001", [1.0] * 200 + [0.95])
    why = illustrated(run_method("fullgoal-2022").results.get())
    (drawdown,) = (line for line in why["factors"] if line["name"] == "drawdown")
    assert [band["points"] for band in drawdown["bands"] if band["hit"]] == ["2"]
    # A score of 2.1 on a scale from 1 to 5
    assert why["ruler"]["score"]["end"] == "27.50%"


def test_a_runs_results_are_filtered_and_downloaded(pages, analyst):
    add_funds(2)
    add_fund("000003", category="money", inception=None)
    address, client = run_method("fullgoal-2012").get_absolute_url(), pages(analyst)
    assert codes(client.get(address, {"category": "money"})) == ["000003"]
    assert codes(client.get(address, {"missing": "inception"})) == ["000003"]
    assert b"".join(client.get(address, {"export": "csv"}).streaming_content).count(b"\n") == 4
    book = b"".join(client.get(address, {"export": "factors"}).streaming_content)
    assert openpyxl.load_workbook(io.BytesIO(book)).worksheets[0].max_row == 4


def test_missing_inputs_are_counted_in_funds_and_not_in_classes():
    add_fund("000001")
    add_fund("000002", fund="000001")
    add_fund("000003", category=None)
    found = {lack.name: lack for lack in lacks(run_method("fullgoal-2022"))}
    assert (found["scope_complexity"].provisional, found["category"].unrated) == (1, 1)


def test_judgements_fill_the_blanks_of_the_filtered_list_and_a_funds_own_choice_wins(
    pages, analyst
):
    first = add_fund("000001").fund
    add_fund("000002")
    kept = add_fund("000003", scope_complexity=4).fund
    add_fund("000004", category="money")
    form = {
        "reason": "reviewed the contracts",
        "scope_complexity": "2",
        "fund": [first.pk, kept.pk],
        f"scope_complexity-{first.pk}": "5",
        # The page was opened while it was 3, and a colleague has since made it 4.
        f"scope_complexity-{kept.pk}": "3",
        f"initial-scope_complexity-{kept.pk}": "3",
    }
    assert pages(analyst).post("/missing-inputs/?category=bond_pure", form).status_code == 302
    scopes = Fund.objects.order_by("code").values_list("scope_complexity", flat=True)
    assert list(scopes) == [5, 2, 4, None]


@pytest.mark.parametrize(
    "form", [{"scope_complexity": "2"}, {"valuation_complexity": "2", "reason": "x"}]
)
def test_a_judgement_needs_a_reason_and_an_allowed_value(pages, analyst, form):
    add_fund()
    assert pages(analyst).post("/missing-inputs/", form).context["form"].errors
    assert Fund.objects.values_list("scope_complexity", "valuation_complexity").get() == (
        None,
        None,
    )


def test_pages_take_a_fixed_number_of_queries(pages, analyst):
    def counts():
        run_method("harvest")
        run = run_method().get_absolute_url()
        jobs.run_pending()
        addresses = ["/funds/", "/funds/000001/", "/runs/", run, f"{run}results/000001/"]
        addresses += ["/missing-inputs/", "/methods/", "/lab/comparison/", "/lab/nearest/"]
        return {place: queries_of(client, address) for place, address in enumerate(addresses)}

    client = pages(analyst)
    add_funds(50, days=10)  # a list of less than a page needs no query to count it
    few = counts()
    add_funds(100, first=51, days=10)
    assert counts() == few


def test_runs_are_read_only_in_the_back_office(pages, analyst):
    add_fund()
    address = f"/admin/ratings/run/{run_method().pk}/change/"
    assert pages(analyst).get(address).status_code == 200
    assert pages(analyst).post(address, {"status": "failed"}).status_code == 403


def test_in_a_browser_an_analyst_starts_a_run_and_reads_why_a_fund_has_its_grade(
    browse, worker, analyst
):
    add_funds(3)
    page = browse(analyst, locale="zh-CN")
    page.click("nav a[href='/runs/']")
    page.click("a[href='/runs/start/']")
    page.select_option("[name=method]", "fullgoal-2022")
    assert page.input_value("[name=as_of]") == "2025-09-30"
    page.click("main button.primary")
    page.click("td.code a:text('000003')")
    page.wait_for_selector("h2:text('为何是这个等级')")
    assert "60%" in page.inner_text(".factors tr:has(th:has-text('产品类型'))")
    assert page.locator(".factors tbody tr").count() == 7
    page.click("text=查看基金")
    page.wait_for_selector("svg.chart.fall")
