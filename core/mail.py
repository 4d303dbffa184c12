"""Plain-text mail, sent in the background after the transaction commits, with retries."""

from collections.abc import Iterable

from django.conf import settings
from django.core.mail import EmailMessage

from core import jobs
from core.actor import Actor
from core.models import Job


def absolute_url(path: str) -> str:
    return settings.SITE_URL.rstrip("/") + path


def send_later(recipients: Iterable[str], subject: str, body: str, *, actor: Actor) -> None:
    """One message for each address, so that one bad address holds up no other."""
    for address in sorted(set(filter(None, recipients))):
        jobs.enqueue("core.mail", actor=actor, to=address, subject=subject, body=body)


def send_now(to: str, subject: str, body: str) -> None:
    """Send from within a job. The subject may hold users' text, so it is made one line."""
    EmailMessage(" ".join(subject.split()), body, to=[to]).send()


@jobs.handler("core.mail", attempts=10)
def _send(job: Job, to: str, subject: str, body: str) -> None:
    send_now(to, subject, body)
