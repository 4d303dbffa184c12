"""Plain-text mail, sent in the background after the transaction commits, with retries."""

import logging
import re
import smtplib
import ssl
from collections.abc import Iterable

from django.conf import settings
from django.core.mail import EmailMessage

from core import jobs
from core.actor import Actor
from core.models import Job

logger = logging.getLogger(__name__)


def absolute_url(path: str) -> str:
    return settings.SITE_URL.rstrip("/") + path


def send_later(recipients: Iterable[str], subject: str, body: str, *, actor: Actor) -> None:
    """One message for each address, so that one bad address holds up no other."""
    for address in sorted(set(filter(None, recipients))):
        jobs.enqueue("core.mail", actor=actor, to=address, subject=subject, body=body)


def send_now(to: str, subject: str, body: str) -> None:
    """Send from within a job. The subject may hold users' text, so it is made one line."""
    try:
        EmailMessage(" ".join(subject.split()), body, to=[to]).send()
    except OSError as error:
        logger.warning("mail failed: %s %s", type(error).__name__, _reply_code(error))
        raise


def _reply_code(error: BaseException) -> str:
    """The mail server's codes for a refusal, such as `553 5.7.1`, or the reason that TLS gives.

    The rest of a reply may quote an address, which no log may hold.
    """
    if isinstance(error, smtplib.SMTPRecipientsRefused) and error.recipients:
        code, reply = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, reply = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    else:
        return str(error.reason or "") if isinstance(error, ssl.SSLError) else ""
    text = reply.decode("ascii", "replace") if isinstance(reply, bytes) else reply
    enhanced = re.match(r"[245]\.\d{1,3}\.\d{1,3}\b", text)
    return f"{code} {enhanced[0]}" if enhanced else str(code)


@jobs.handler("core.mail", attempts=10)
def _send(job: Job, to: str, subject: str, body: str) -> None:
    send_now(to, subject, body)
