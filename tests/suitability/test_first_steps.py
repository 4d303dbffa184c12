from audit import signoff
from ratings.grades import publishing
from suitability.first_steps import first_steps
from tests.markets import add_fund, add_nav, load_rows
from tests.ratings.runs.helpers import install_methods, run_method


def links(actor):
    return [step.url for step in first_steps(actor) if step.url and not step.done]


def test_a_lone_administrator_is_asked_for_users(pages, administrator):
    assert links(administrator) == ["/admin/accounts/user/add/"]
    assert 'href="/admin/accounts/user/add/"' in pages(administrator).get("/").text


def test_a_new_distributor_is_asked_for_investors(pages, distributor):
    assert first_steps(distributor) == []
    assert 'href="/investors/add/"' in pages(distributor).get("/").text


def test_the_steps_lead_from_an_empty_installation_to_a_grade_in_force(analyst, compliance):
    install_methods()
    run_method()  # of no fund, so it is no step taken
    assert links(analyst)[0] == "/uploads/?kind=funds"
    add_fund()
    assert links(analyst)[0] == "/uploads/?kind=nav"
    add_nav("000001")
    assert links(analyst)[:2] == ["/uploads/?kind=index", "/runs/start/"]
    load_rows("index", [{"code": "000300", "date": "2025-09-30", "close": 4640}])
    assert links(analyst)[0] == "/runs/start/"
    run = run_method()
    assert links(analyst) == [run.get_absolute_url()]
    proposal = publishing.submit(run, actor=analyst, reason="首次发布")
    assert (links(analyst), links(compliance)) == ([], ["/approvals/"])
    signoff.approve(proposal, actor=compliance, reason="同意")
    assert first_steps(analyst) == []
