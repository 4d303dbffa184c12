from smtplib import SMTPSenderRefused

import pytest

from audit import ledger
from core import jobs, mail
from core.errors import Forbidden
from investors.models import Notice
from investors.services import delivery, holdings
from tests.investors.helpers import add_investor, graded_fund
from tests.tabs import Tab
from tests.tampering import faults

ALL = "/after-sale/mail-again/"


@pytest.fixture
def failed(distributor, other_distributor, monkeypatch):
    """By ref, notices that the mail server refused for their sender, who is now corrected."""

    def refuse(*_letter):
        raise SMTPSenderRefused(553, b"Mail from must equal authorized user", "noreply")

    graded_fund("000001", 4)
    with monkeypatch.context() as patch:
        patch.setattr(mail, "send_now", refuse)
        patch.setattr(delivery, "ATTEMPTS", 1)
        for ref in ("one", "two", "sold", "told", "theirs"):
            actor = other_distributor if ref == "theirs" else distributor
            holder = add_investor(actor, ref, 1, email=f"{ref}@example.com")
            holdings.set_holding(holder, "000001", 1, actor=actor)
        jobs.run_pending()
    assert {notice.status for notice in Notice.unscoped.all()} == {"failed"}
    return {notice.investor.ref: notice for notice in Notice.unscoped.all()}


def test_failed_notices_are_mailed_again_once_one_or_all(
    failed, distributor, compliance, pages, mailoutbox
):
    def mailed():
        mailoutbox.clear()
        jobs.run_pending()
        return [letter.to[0].partition("@")[0] for letter in mailoutbox]

    client, one = pages(distributor), f"{failed['one'].get_absolute_url()}mail-again/"
    assert one in client.get(failed["one"].get_absolute_url()).text
    stale = Tab.open(distributor.user, ALL)
    for _ in range(2):
        client.post(one)
    assert mailed() == ["one"]
    holdings.set_holding(failed["sold"].investor, "000001", 0, actor=distributor)
    delivery.acknowledge(failed["told"], actor=distributor)
    stale.send()
    assert mailed() == ["two"]
    assert ALL not in client.get("/after-sale/").text
    assert ALL in pages(compliance).get("/after-sale/").text
    pages(compliance).post(ALL)
    assert mailed() == ["theirs"]
    events = ledger.search().filter(action="notice.mail_restarted").order_by("pk")
    assert [event.after["notices"] for event in events] == [
        [failed[ref].pk] for ref in ("one", "two", "theirs")
    ]
    assert faults() == []


def test_mailing_again_needs_the_right_and_a_mail_server(
    failed, distributor, auditor, pages, settings
):
    with pytest.raises(Forbidden):
        delivery.resend(actor=auditor)
    assert ALL not in pages(auditor).get("/after-sale/").text
    client = pages(distributor)
    assert client.post(f"{failed['theirs'].get_absolute_url()}mail-again/").status_code == 404
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    assert "No mail server" in client.post(ALL).text
    assert {notice.status for notice in Notice.unscoped.all()} == {"failed"}
