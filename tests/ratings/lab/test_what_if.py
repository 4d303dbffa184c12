import math

from core import jobs
from ratings.catalogue import drafts, versions
from ratings.grades import events
from ratings.lab import comparison, trials
from ratings.models import Run
from ratings.runs import finding
from tests.markets import add_fund, add_nav, load_rows
from tests.ratings.runs.helpers import AS_OF, queries_of, run_method


def stricter_floor(analyst):
    """A what-if in which money funds are at least R2."""
    active = versions.active_version("standard-2026")
    text = active.text.replace(
        "money, fof_money, wealth_short: R1", "money, fof_money, wealth_short: R2"
    )
    draft = drafts.import_text(text, actor=analyst, reason="stricter")
    what_if = trials.request_what_if(draft, active, AS_OF, actor=analyst)
    jobs.run_pending()
    return what_if


def new_money_fund(code):
    return add_fund(code, category="money", inception="2025-09-01")


def test_a_what_if_shows_the_matrix_the_movers_and_why_and_the_holders(pages, analyst, monkeypatch):
    money = new_money_fund("000001")
    add_fund("000002", inception="2025-09-01")
    add_fund("000003", category=None)
    three_holders_of_class_c1 = [lambda grades: 3 if grades.get(money.pk, 0) > 1 else 0]
    monkeypatch.setattr(events.mismatched_holders, "_functions", three_holders_of_class_c1)
    what_if = stricter_floor(analyst)
    assert comparison.migration_matrix(what_if) == {(1, 2): 1, (2, 2): 1, (0, 0): 1}

    response = pages(analyst).get(what_if.get_absolute_url(), {"before": 1, "after": 2})
    (row,) = response.context["rows"]
    assert row.record.code == "000001"
    assert "floor" in row.get_cell_value("why")
    assert response.context["holders"] == {"before": 0, "after": 3}
    assert not finding.real_runs().exists()


def test_a_what_if_takes_a_fixed_number_of_queries(pages, analyst):
    terms, counts = {"name": "示例货币", "category": "money", "inception": "2025-09-01"}, []
    for size in (50, 1000):
        load_rows("funds", [{"code": f"{number:06}", **terms} for number in range(size)])
        counts.append(queries_of(pages(analyst), stricter_floor(analyst).get_absolute_url()))
    assert counts[0] == counts[1]


def test_the_comparison_puts_the_widest_disagreement_first(pages, analyst):
    for code in ("000001", "000002"):
        new_money_fund(code)
    add_fund("000003", category=None)
    add_fund("000004", inception="2025-09-01")
    grades = {"2025-01-02": "R5", "2025-09-02": "R4", "2099-01-02": "R1"}
    load_rows(
        "grades",
        [
            {"code": "000002", "date": day, "grade": grade, "source": "manager"}
            for day, grade in grades.items()
        ],
    )
    run_method()
    run_method("fullgoal-2012")
    rows = pages(analyst).get("/lab/comparison/").context["rows"]
    spreads = [(row.record.code, row.record.spread) for row in rows]
    assert spreads == [("000002", 3), ("000004", 1), ("000001", 0), ("000003", None)]
    load_rows(
        "grades", [{"code": "000003", "date": "2025-09-02", "grade": "R2", "source": "manager"}]
    )
    rows = pages(analyst).get("/lab/comparison/?q=000003").context["rows"]
    assert [row.record.spread for row in rows] == [0]


def test_a_fund_near_an_edge_shows_its_distance_and_is_on_the_home_page(pages, analyst):
    """Its volatility of 19.5% is just short of the band that would raise it."""
    add_fund(category="equity", inception="2024-08-01", closed_end=1)
    step = math.exp(0.195 / math.sqrt(250))
    add_nav("000001", [round(step ** (day % 2), 6) for day in range(300)])
    load_rows(
        "violations",
        [{"fund": "000001", "date": f"2025-01-0{day}", "kind": "violation"} for day in (2, 3)],
    )
    run_method()
    jobs.run_pending()
    client = pages(analyst)
    edge, _words = client.get("/funds/000001/").context["distances"][0]
    assert (edge.name, edge.edge, edge.raises) == ("volatility", 0.2, True)
    assert "000001 示例基金000001" in client.get("/").text
    assert client.get("/lab/nearest/").context["rows"][0].record["new_grade"] == edge.new_grade


def test_in_a_browser_a_draft_is_tried_approved_and_used_by_the_next_run(
    browse, worker, analyst, compliance
):
    new_money_fund("000001")
    page = browse(analyst)
    page.goto("/methods/standard-2026/")
    page.click("text=Draft from this")
    page.fill("[name='values.category_floor.lookup.money']", "R9")
    page.fill("[name=reason]", "Money funds can lose too")
    page.click("text=Save the draft")
    page.fill(".faulty [name='values.category_floor.lookup.money']", "R2")
    page.click("text=Save the draft")
    assert "Money market" in page.inner_text(".changes ins:has-text('R2')")

    page.click(".actions >> text=What-if")
    page.fill("[name=as_of]", "2025-09-30")
    page.click("main button.primary")
    assert page.inner_text(".matrix .up") == "1"
    page.click("text=Propose activation")
    page.fill("[name=reason]", "One fund moves")
    page.click("main button.primary")
    page.wait_for_selector(".changes")

    approver = browse(compliance)
    approver.goto(page.url)
    approver.fill("#decision [name=reason]", "Agreed")
    with approver.expect_navigation():
        approver.click("#decision button.primary")

    page.goto("/runs/start/")
    page.fill("[name=as_of]", "2025-09-30")
    page.click("main button.primary")
    assert page.inner_text("tbody .grade").startswith("R2")
    assert Run.objects.filter(purpose="manual").get().version.number == 2
