import json
from datetime import date

import pytest
from django.core.management import CommandError

from core import jobs
from funds.services.terms import edit_terms
from ratings import methods
from ratings.catalogue import versions
from ratings.lab import backtests
from ratings.models import Backtest, Run
from tests.markets import add_fund, add_nav, load_rows, operator
from tests.ratings.runs.helpers import AS_OF, add_funds, command, run_method

THEN = date(2024, 9, 30)


@pytest.mark.parametrize("method", methods.bundled())
def test_data_after_the_date_cannot_change_a_back_tests_grades(method):
    codes = add_funds(5, days=320, end=THEN, inception="2023-06-30")
    known_then = {one.code: one.record["grade"] for one in run_method(method, THEN).results.all()}

    for code in codes:
        add_nav(code, days=240, sigma=0.05)
    add_fund("000099", category="money", inception="2025-06-03")
    load_rows(
        "violations",
        [{"fund": c, "date": f"2024-10-0{d}", "kind": "violation"} for c in codes for d in (1, 2)],
    )
    late = {
        "date": "2024-09-30",
        "published": "2024-10-25",
        "stock_position": 0.1,
        "net_assets": 1e6,
    }
    load_rows("reports", [{"fund": code, **late} for code in codes])
    load_rows(
        "grades",
        [{"code": c, "date": "2024-10-08", "grade": "R1", "source": "third_party"} for c in codes],
    )
    changes = {code: {"category": "money"} for code in codes}
    edit_terms(changes, actor=operator(), reason="converted", effective=date(2024, 10, 8))

    (day,) = backtests.compute(versions.active_version(method), [THEN])["dates"]
    assert day["funds"] == 5
    assert day["grades"] == known_then


def calm_fund_that_crashes():
    add_funds(6, days=600, inception="2023-06-30")
    add_fund("000007", inception="2023-06-30")
    add_nav("000007", [1 + day / 10_000 for day in range(590)] + [0.5] * 10)


def test_the_command_reports_correlation_heavy_losses_and_changes_and_stores_nothing():
    calm_fund_that_crashes()
    words = ("backtest", "--method", "standard-2026", "--as-of", "2024-07-31", THEN)
    outcome = json.loads(command(*words, "--json")[0])
    assert outcome["dates"][1]["misses"][0]["code"] == "000007"
    printed, _ = command(*words)
    assert f"Mean Spearman correlation: {outcome['spearman']:.3f}" in printed
    assert "From 2024-07-31 to 2024-09-30, of 7 funds" in printed
    assert not Run.objects.exists()


def test_a_date_with_no_year_of_nav_after_it_is_refused():
    add_funds(3)
    with pytest.raises(CommandError, match="12 more months"):
        command("backtest", "--as-of", AS_OF)


def test_the_page_works_in_the_background_and_charts_drawdown_by_grade(pages, analyst):
    calm_fund_that_crashes()
    client, version = pages(analyst), versions.active_version("standard-2026").pk
    refused = client.post("/lab/back-tests/start/", {"version": version, "dates": "2024-13-01"})
    assert "dates" in refused.context["form"].errors
    client.post("/lab/back-tests/start/", {"version": version, "dates": f"2024-07-31，{THEN}"})
    address = Backtest.objects.get().get_absolute_url()
    assert 'id="progress"' in client.get(address).text
    jobs.run_pending()
    text = client.get(address).text
    assert 'class="median"' in text
    assert "000007 示例基金000007" in text
    assert client.get(address, {"export": "xlsx"}).status_code == 200
    assert f"{Backtest.objects.get().spearman:.3f}" in client.get("/lab/back-tests/").text
