"""With many records, a job counts for the page. Here any record at all is many."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone
from playwright.sync_api import expect

from core import counts, jobs
from core.models import Job
from investors.models import Notice
from investors.services import delivery
from tests.investors.helpers import graded_fund
from tests.investors.test_isolation import text_of
from tests.investors.test_what_if import address, hold, records  # noqa: F401
from tests.people import make_user
from tests.ratings.grades.helpers import propose

SELF_CHECK = "/self-check/"


@pytest.fixture(autouse=True)
def _all_is_many(monkeypatch):
    monkeypatch.setattr(counts, "FEW", 0)


@pytest.fixture
def fund(distributor, other_distributor):
    """An R3 fund, with notices for two holders of one distributor and one of another."""
    fund = graded_fund("000001", 3)
    hold(distributor, "000001", {"A1": 1, "A2": 2, "A3": 3})
    hold(other_distributor, "000001", {"B1": 1})
    jobs.run_pending()
    return fund


def undelivered(client, **query):
    findings = client.get(SELF_CHECK, query).context["findings"]
    ((count, cases),) = (found for one, *found in findings if one.title == "Notices not delivered")
    return count, [case.record.investor.ref for case in cases]


def counted(client, path, **query):
    client.get(path, query)
    jobs.run_pending()
    return client.get(path, query)


def test_a_job_counts_what_the_page_would_have_counted_itself(fund, pages, auditor, monkeypatch):
    client = pages(auditor)
    for _ in range(2):
        page = client.get(SELF_CHECK).text
        assert "Counting…" in page
        assert "Notices not delivered" not in page
    assert Job.objects.filter(kind=counts.JOB).count() == 1
    jobs.run_pending()

    later = client.get(SELF_CHECK)
    assert "Counted at" in later.text
    assert "hx-trigger" not in later.text
    assert undelivered(client) == (3, ["A1", "A2", "B1"])
    monkeypatch.setattr(counts, "FEW", 100)
    at_once = client.get(SELF_CHECK)
    assert "Counted at" not in at_once.text
    assert at_once.context["figures"] == later.context["figures"]


def test_each_distributor_gets_a_count_of_its_own_records_alone(
    fund, pages, auditor, distributor, other_distributor
):
    chosen = {"organisation": other_distributor.user.organisation_id}
    for actor, query, found in [
        (auditor, {}, (3, ["A1", "A2", "B1"])),
        (auditor, chosen, (1, ["B1"])),
        (distributor, chosen, (2, ["A1", "A2"])),
        (other_distributor, {}, (1, ["B1"])),
    ]:
        counted(pages(actor), SELF_CHECK, **query)
        assert undelivered(pages(actor), **query) == found


def test_a_distributor_with_no_organisation_is_not_given_the_whole_firms_count(fund, client):
    user = make_user("distributor", "stray", organisation="示例销售甲")
    type(user).objects.filter(pk=user.pk).update(organisation=None)
    client.force_login(user)
    assert undelivered(client) == (0, [])


def test_an_old_count_is_shown_as_such_and_renewed_and_the_workbook_is_never_old(
    fund, pages, distributor
):
    client = pages(distributor)
    counted(client, SELF_CHECK)
    delivery.acknowledge(Notice.seen_by(distributor).earliest("pk"), actor=distributor)
    assert undelivered(client) == (2, ["A2"])
    assert "'Notices not delivered', 1)" in text_of(client.get(SELF_CHECK, {"export": "xlsx"}))

    with time_machine.travel(timezone.now() + counts.FRESH + timedelta(seconds=1)):
        assert "Counting again…" in client.get(SELF_CHECK).text
        jobs.run_pending()
        assert undelivered(client) == (1, ["A2"])


def test_a_what_ifs_holders_are_counted_by_a_job_but_afresh_for_an_export(
    address,  # noqa: F811
    pages,
    analyst,
):
    client, tallies = pages(analyst), f"{address}mismatches/"
    page = client.get(tallies).text
    assert "Counting…" in page
    assert "No holder" not in page
    assert len(client.get(tallies, {"export": "csv"}).getvalue().splitlines()) == 3
    assert counted(client, address).context["holders"] == {"before": 0, "after": 3}
    assert [(one.before, one.after) for one in records(client, tallies)] == [(0, 2), (0, 1)]


def test_the_count_reaches_an_approver_without_disturbing_what_they_type(fund, browse, compliance):
    page = browse(compliance)
    page.goto(propose(fund, 4).proposal.get_absolute_url())
    expect(page.locator("#holders")).to_contain_text("Counting…")
    page.fill("[name=reason]", "已核对")
    jobs.run_pending()
    expect(page.locator("#holders strong")).to_have_text("4")
    expect(page.locator("[name=reason]")).to_have_value("已核对")
