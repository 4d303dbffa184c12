import pytest
from django.core import mail

from audit import ledger
from core import jobs
from core.jobs.kinds import KINDS, Kind
from core.models import Job
from suitability.actions import JOB_RETRIED

MESSAGE = {"to": "someone@example.com", "subject": "示例", "body": "示例"}


def failed_job(kind="core.mail", error="The server refused."):
    return Job.objects.create(
        kind=kind, arguments=MESSAGE, status="failed", attempts=10, error=error, language="en"
    )


@pytest.fixture
def failed_load(monkeypatch):
    monkeypatch.setitem(KINDS, "test.load", Kind(print, attempts=1, on_failure=print))
    return failed_job("test.load", "Row 2: investor 示例甲 has no kind.")


def test_an_administrator_finds_a_failed_job_and_has_it_done(pages, administrator):
    job, client = failed_job(), pages(administrator)
    assert "/jobs/?status=failed" in client.get("/").text
    listed = client.get("/jobs/?status=failed").text
    assert "The server refused." in listed
    assert f"/jobs/{job.pk}/retry/" in listed

    client.post(f"/jobs/{job.pk}/retry/")
    jobs.run_pending()

    assert [message.to for message in mail.outbox] == [["someone@example.com"]]
    (event,) = ledger.about(job)
    assert (event.title, event.actor_name) == (JOB_RETRIED.title, administrator.name)


def test_a_second_click_does_not_run_the_job_twice(pages, administrator):
    job, client = failed_job(), pages(administrator)
    client.post(f"/jobs/{job.pk}/retry/")
    jobs.run_pending()
    assert client.post(f"/jobs/{job.pk}/retry/").status_code == 409


def test_a_job_whose_own_record_has_failed_is_not_tried_again(pages, administrator, failed_load):
    assert pages(administrator).post(f"/jobs/{failed_load.pk}/retry/").status_code == 409


@pytest.mark.parametrize("query", ["", "?export=csv"])
def test_the_list_shows_an_administrator_nothing_of_investors(
    pages, administrator, failed_load, query
):
    text = pages(administrator).get(f"/jobs/{query}").getvalue().decode()
    assert "test.load" in text
    assert "示例甲" not in text
    assert "someone@example.com" not in text


def test_the_list_takes_as_many_queries_for_many_jobs_as_for_one(
    pages, administrator, django_assert_max_num_queries
):
    client = pages(administrator)
    failed_job()
    client.get("/jobs/")
    with django_assert_max_num_queries(12) as few:
        client.get("/jobs/")
    for _ in range(20):
        failed_job()
    with django_assert_max_num_queries(len(few)):
        client.get("/jobs/")
