import logging
import smtplib
from datetime import timedelta
from functools import partial

import pytest
import time_machine
from django.core.mail.backends.locmem import EmailBackend
from django.utils import timezone

from core import jobs
from core.actor import Actor
from core.models import Job
from investors.models import Notice
from investors.services import assessments, delivery, holdings, profiles, sweep
from tests.investors.helpers import (
    add_investor,
    answers_for,
    at_once,
    graded_fund,
    load_investors,
)
from tests.markets import load_rows
from tests.ratings.grades.helpers import propose, set_grade
from tests.tampering import faults, faults_after, tamper


class DownBackend(EmailBackend):
    def send_messages(self, messages):
        raise smtplib.SMTPRecipientsRefused({messages[0].to[0]: (450, b"later")})


@pytest.fixture
def holder(distributor):
    return add_investor(distributor, risk_class=3, email="holder@example.com")


@pytest.fixture
def fund(distributor, holder):
    share_class = graded_fund("000001", 3)
    holdings.set_holding(holder, "000001", 1000, actor=distributor)
    return share_class


def notices():
    return list(Notice.unscoped.order_by("pk").values_list("grade", "risk_class", "closure"))


def test_a_risen_grade_gives_one_notice_however_often_it_is_swept(api, distributor, fund):
    assert notices() == []
    set_grade(fund, 4)
    sweep.of_classes(None, actor=Actor.scheduler())
    sweep.of_classes([fund.pk], actor=Actor.scheduler())
    (listed,) = api(distributor).get("/api/v1/notices/").json()["results"]
    assert (listed["investor"], listed["code"], listed["status"]) == ("A001", "000001", "pending")
    assert "R4" in listed["text"]["zh"]
    assert faults() == []


def test_the_approval_page_counts_the_holders_who_would_be_mismatched(pages, compliance, fund):
    page = pages(compliance).get(propose(fund, 4).proposal.get_absolute_url()).text
    assert "leave mismatched: <strong>1</strong>" in page


def test_a_lower_class_gives_a_notice_once_it_is_confirmed(distributor, holder, fund):
    lower = assessments.assess(holder, answers_for(2), actor=distributor)
    assert notices() == []
    assessments.confirm_class(lower, actor=distributor)
    assert notices() == [(3, 2, "")]


def test_a_notice_closes_when_it_is_replaced_matched_or_sold(api, distributor, holder, fund):
    for grade in (4, 5, 3, 4):
        set_grade(fund, grade)
    assert len(api(distributor).get("/api/v1/notices/").json()["results"]) == 1
    holdings.set_holding(holder, "000001", 0, actor=distributor)
    assert notices() == [(4, 3, "superseded"), (5, 3, "matched"), (4, 3, "sold")]
    assert api(distributor).get("/api/v1/notices/").json()["results"] == []
    assert len(api(distributor).get("/api/v1/notices/?closed=true").json()["results"]) == 3
    assert faults() == []


def test_many_holdings_are_swept_by_a_job_in_batches(distributor, monkeypatch):
    monkeypatch.setattr(sweep, "AT_ONCE", 3)
    monkeypatch.setattr(sweep, "IN_LIMIT", 2)
    fund = graded_fund("000001", 1)
    load_investors(
        distributor, *({"ref": f"A{n}", "risk_class": n} for n in range(1, 6)), {"ref": "A6"}
    )
    rows = [{"investor": f"A{n}", "code": "000001", "units": 1} for n in range(1, 7)]
    load_rows("holdings", rows, actor=distributor)
    assert sweep.holders_mismatched({fund.pk: 5}) == 4
    set_grade(fund, 5)
    assert notices() == []
    jobs.run_pending()
    assert notices() == [(5, n, "") for n in range(1, 5)]


def test_a_sweep_that_failed_for_good_is_made_up_for(fund, monkeypatch):
    monkeypatch.setattr(sweep, "AT_ONCE", 0)
    set_grade(fund, 4)
    Job.objects.filter(kind="investors.sweep").update(status="failed")
    jobs.enqueue("investors.sweep_again", actor=Actor.scheduler())
    jobs.run_pending()
    assert notices() == [(4, 3, "")]


def test_sweeps_at_once_issue_one_notice(transactional_db, fund, monkeypatch):
    monkeypatch.setattr(sweep, "AT_ONCE", 0)
    set_grade(fund, 4)
    at_once(*[partial(sweep.of_classes, None, actor=Actor.scheduler())] * 3)
    assert (notices(), faults()) == ([(4, 3, "")], [])


def test_a_notice_is_mailed_once_in_both_languages(fund, mailoutbox):
    set_grade(fund, 4)
    jobs.run_pending()
    delivery.mail_due(actor=Actor.scheduler())
    (letter,) = [letter for letter in mailoutbox if letter.to == ["holder@example.com"]]
    assert "不匹配" in letter.body
    assert "does not suit you" in letter.body
    assert (Notice.unscoped.get().status, faults()) == ("sent", [])


def test_mail_is_tried_again_then_given_up_until_the_address_changes(
    distributor, holder, fund, settings, caplog
):
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, f"{__name__}.DownBackend"
    set_grade(fund, 4)
    seen = []
    with caplog.at_level(logging.WARNING):
        for days in (0, 0, *range(1, 9)):
            with time_machine.travel(timezone.now() + timedelta(days)):
                delivery.mail_due(actor=Actor.scheduler())
            seen.append(Notice.unscoped.values_list("attempts", "status").get())
    assert seen == [(1, "pending"), *((n, "pending") for n in range(1, 8)), *[(8, "failed")] * 2]
    assert "holder@" not in caplog.text
    settings.EMAIL_BACKEND = working
    profiles.edit_investor(holder, {"email": "new@example.com"}, actor=distributor)
    jobs.run_pending()
    assert Notice.unscoped.get().status == "sent"


def test_mail_written_to_a_folder_is_not_called_delivered(fund, settings, tmp_path):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path
    set_grade(fund, 4)
    delivery.mail_due(actor=Actor.scheduler())
    assert (Notice.unscoped.get().status, len(list(tmp_path.iterdir()))) == ("pending", 1)


def test_the_first_acknowledgement_stands(api, distributor, fund):
    set_grade(fund, 4)
    address = f"/api/v1/notices/{Notice.unscoped.get().pk}/acknowledge/"
    first = api(distributor).post(address, {"note": "电话告知"}).json()
    assert first["status"] == "acknowledged"
    assert api(distributor).post(address, {}).json() == first
    assert faults() == []


@pytest.mark.parametrize(
    "change", ["status = 'acknowledged'", "status = 'sent', sent_at = issued_at"]
)
def test_verify_names_a_delivery_that_the_ledger_does_not_know(fund, change):
    set_grade(fund, 4)
    tamper(f"UPDATE investors_notice SET {change}")
    assert faults()[0].startswith(str(Notice.unscoped.get()))


def test_verify_names_a_notice_whose_delivery_or_closing_was_rewritten(distributor, fund):
    set_grade(fund, 4)
    delivery.mail_due(actor=Actor.scheduler())
    notice = delivery.acknowledge(Notice.unscoped.get(), actor=distributor, note="电话告知")
    holdings.set_holding(notice.investor, fund.code, 0, actor=distributor)
    assert faults() == []
    for change in (
        *(f"{step}_at = issued_at" for step in ("sent", "acknowledged", "closed")),
        *(f"{text} = 'other'" for text in ("acknowledged_by", "note", "closure")),
        "status = 'sent', acknowledged_at = NULL",
        "status = 'pending'",
    ):
        (fault,) = faults_after(f"UPDATE investors_notice SET {change}")
        assert fault.startswith(str(notice))
