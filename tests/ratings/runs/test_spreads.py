"""Choosing a method: which is offered first, and how each spreads the firm's own funds."""

from datetime import timedelta

from audit import signoff
from core import clock, jobs
from ratings import methods
from ratings.catalogue import versions
from ratings.grades import publishing
from ratings.models import Run
from ratings.runs import finding, services, spreads
from tests.markets import add_fund, load_rows, operator
from tests.ratings.runs.helpers import AS_OF, add_funds, command, run_method


def offered(client):
    return client.get("/runs/start/").context["form"].initial["method"]


def test_a_new_firm_is_offered_the_recommended_method_and_the_default_stays(pages, analyst):
    add_fund()
    client = pages(analyst)
    assert offered(client) == "mainstream-2026"
    run_method("mainstream-2026")
    assert "(standard-2026 v1" in command("rate", "--as-of", AS_OF)[1]
    assert offered(client) == "mainstream-2026"


def test_a_firm_that_has_begun_keeps_its_method(pages, analyst, compliance):
    add_fund()
    client = pages(analyst)
    run_method("standard-2026")
    assert offered(client) == "standard-2026"
    proposal = publishing.submit(run_method("guosen"), actor=analyst, reason="首次发布")
    signoff.approve(proposal, actor=compliance, reason="同意")
    run_method("mainstream-2026")
    assert offered(client) == versions.official_method_id() == "guosen"


def test_a_spread_is_that_of_the_methods_newest_run_of_the_whole_market():
    add_funds(2)
    kept = run_method("guosen")
    run_method("guosen", funds=["000001"])
    run_method("guosen", clock.today() + timedelta(1))
    services.discard(run_method("guosen"), actor=operator(), reason="误操作")
    runs = {row.version.method_id: row.run for row in spreads.of_each_method()}
    assert runs == dict.fromkeys(methods.bundled()) | {"guosen": kept}
    assert next(iter(runs)) == methods.RECOMMENDED


def test_a_run_says_which_index_it_lacks():
    add_funds(2)
    run = run_method("mainstream-2026")
    assert "000300" in services.warnings_for(run)[0]
    load_rows("index", [{"code": "000300", "date": AS_OF, "close": 4640}])
    assert services.warnings_for(run) == []


def test_methods_are_not_compared_on_a_day_to_come(pages, analyst):
    answer = pages(analyst).post("/runs/try/", {"as_of": clock.today() + timedelta(1)})
    assert list(answer.context["form"].errors) == ["as_of"]
    assert not Run.objects.exists()


def test_trying_every_method_shows_each_spread_and_changes_nothing(pages, analyst):
    add_funds(3)
    add_fund("000009", category="money")
    client = pages(analyst)
    assert client.post("/runs/try/", {"as_of": AS_OF}).url == "/runs/start/"
    jobs.run_pending()
    page = client.get("/runs/start/").context
    counts = {
        row.version.method_id: [one["count"] for one in row.stretches] for row in page["spreads"]
    }
    assert counts.keys() == methods.bundled().keys()
    assert all(sum(spread) == 4 for spread in counts.values())
    assert counts["mainstream-2026"] != counts["standard-2026"]
    assert not page["working"]
    assert finding.latest_market_runs() == {}
    assert offered(client) == "mainstream-2026"
