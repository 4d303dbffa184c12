"""Choosing the run that the fund pages show, and discarding one."""

from datetime import date

import pytest
from django.core.management import CommandError

from audit import signoff
from core import jobs
from ratings.grades import publishing
from ratings.lab import watchlists
from ratings.runs import services
from tests.markets import add_fund
from tests.ratings.runs.helpers import add_funds, command, run_method

JUNE = date(2025, 6, 30)


@pytest.fixture
def later(_methods):
    add_funds(1)
    return run_method()


def shown(client):
    result = client.get("/funds/000001/").context["result"]
    listed = client.get("/funds/").context["view"].run
    return {listed, result.run, client.get("/missing-inputs/").context["run"]}


def test_a_chosen_run_holds_on_all_three_pages_for_that_user_alone(pages, analyst, auditor, later):
    client = pages(analyst)
    for earlier in (run_method(as_of=JUNE), run_method("harvest", JUNE)):
        assert f"You chose run {earlier.pk}," in client.get("/funds/", {"run": earlier.pk}).text
        assert shown(client) == {earlier}
    assert shown(pages(auditor)) == {later}
    client.get("/missing-inputs/", {"run": "latest"})
    assert shown(client) == {later}


def test_a_fund_that_the_chosen_run_lacks_borrows_no_other_runs_grade(pages, analyst, later):
    add_fund("000002")
    run_method()
    page = pages(analyst).get("/funds/000002/", {"run": later.pk})
    assert page.context["result"] is None
    assert f"Run {later.pk} has no result for 000002" in page.text


def test_a_run_that_cannot_be_chosen_gives_the_latest_and_says_so(pages, analyst, later):
    client, earlier = pages(analyst), run_method(as_of=JUNE)
    client.get("/funds/", {"run": earlier.pk})
    services.discard(earlier, actor=analyst, reason="A slip")
    trial = run_method(purpose="trial")
    for query in ({}, {"run": trial.pk}, {"run": "x"}, {"run": "9" * 30}):
        assert "The latest is shown instead" in client.get("/funds/", query).text
        assert shown(client) == {later}
    assert "The latest is shown instead" not in client.get("/funds/").text


def test_a_discarded_run_gives_way_and_stays_readable(pages, analyst, later):
    client, earlier = pages(analyst), run_method(as_of=JUNE)
    proposal = publishing.submit(later, actor=analyst, reason="Due")
    address = f"/runs/{later.pk}/discard/"
    assert address in client.get(later.get_absolute_url()).text
    assert client.post(address, {"reason": " "}).context["form"].errors

    assert "Reason: Wrong date" in client.post(address, {"reason": "Wrong date"}, follow=True).text
    jobs.run_pending()
    proposal.refresh_from_db()
    assert not proposal.is_pending
    assert shown(client) == {earlier}
    assert watchlists.current().run == earlier
    assert "Reason: Wrong date" in client.get(f"/runs/{later.pk}/results/000001/").text
    assert "discarded already" in client.post(address, {"reason": "Again"}).text
    command("verify")


def test_a_published_run_cannot_be_discarded(pages, analyst, compliance, later):
    signoff.approve(
        publishing.submit(later, actor=analyst, reason="Due"), actor=compliance, reason="Ok"
    )
    client, address = pages(analyst), f"/runs/{later.pk}/discard/"
    assert address not in client.get(later.get_absolute_url()).text
    assert "cannot be discarded" in client.post(address, {"reason": "A slip"}).text
    assert shown(client) == {later}


def test_the_fund_list_shows_a_provisional_grade_as_provisional(pages, analyst, later):
    add_fund("000002", category="bond_pure")
    client, result = pages(analyst), run_method().results.get(code="000002")
    assert result.status == "provisional"
    assert f"Provisional</span> R{result.grade_low}–R{result.grade}" in client.get("/funds/").text
    assert len(client.get("/funds/", {"status": "rated"}).context["rows"]) == 1
    export = client.get("/funds/", {"export": "csv", "status": "provisional"}).getvalue().decode()
    assert export.splitlines()[1].endswith(f",R{result.grade},Provisional")


def test_the_command_discards_as_the_page_does(analyst, auditor, later):
    words = ["discard", later.pk, "--reason", "Wrong date", "--as"]
    with pytest.raises(CommandError):
        command(*words, auditor.name)
    assert command(*words, analyst.name)[0] == "discarded\n"
    event = services.discarding_of(later)
    assert (event.actor_name, event.reason) == (analyst.name, "Wrong date")
    with pytest.raises(CommandError, match="discarded already"):
        command(*words, analyst.name)
