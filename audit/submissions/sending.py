"""One sending of a stamped form: its write happens once, and only on what the form has seen."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from hashlib import file_digest
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from audit import ledger
from audit.submissions import keeping, unseen
from audit.submissions.stamps import FIELD, Stamp
from core import jobs
from core.errors import Conflict
from core.models import Job, Submission

WAIT_SECONDS = 20  # for the first of two sendings to say where it led


class Sending:
    """Its key covers the content too, so the same form with other answers is a new sending."""

    def __init__(self, request: HttpRequest, *, accepts_stale: bool) -> None:
        self.request, self.user_id, self.accepts_stale = request, request.user.pk, accepts_stale
        self.stamp = Stamp.read(request.POST[FIELD])
        self.key = _key(request)
        self.row = Submission.objects.filter(pk=self.key)
        self.claimed = self.stale = self.writing = self.asked_for_job = False

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Around the request's first write, within its transaction and under the ledger's lock."""
        if self.writing or self.claimed:
            yield
            return
        said = _messages_added(self.request)
        start, said_before, self.writing = ledger.head(), len(said), True
        try:
            yield
            if self.asked_for_job or ledger.head() > start:
                self._refuse_if_stale(start)
                self.claim()
        except Exception:
            del said[said_before:]  # the admin reports its success before the commit
            raise
        finally:
            self.writing = False

    def _refuse_if_stale(self, start: int) -> None:
        if not self.accepts_stale and (events := unseen.overruled(self.stamp.head, start)):
            self.stale = True
            raise unseen.Stale(events)

    def claim(self) -> None:
        """Of two sendings at once, the database lets one store the key; the other rolls back."""
        _row, self.claimed = Submission.objects.get_or_create(pk=self.key)
        if not self.claimed:
            raise Conflict(_sent_before())

    def answer(self, response: HttpResponse) -> HttpResponse:
        """Note where a write led, or lead a repeated sending there."""
        said = _messages_added(self.request)
        if self.claimed:
            here = (self.request.get_full_path(), "")
            address, note = getattr(response, "if_repeated", here)
            notes = [(one.level, str(one)) for one in said] + [(messages.WARNING, str(note))]
            self.row.update(address=response.get("Location", address), notes=notes)
            return response
        if (first := self._first()) is None:
            return response
        said.clear()  # whatever the view made of the repeat
        messages.info(self.request, _sent_before())
        for level, text in first.notes:
            messages.add_message(self.request, level, text)
        return HttpResponseRedirect(first.address or self.request.get_full_path())

    def _first(self) -> Submission | None:
        until = time.monotonic() + WAIT_SECONDS
        while (first := self.row.first()) and not first.address and time.monotonic() < until:
            time.sleep(0.05)
        return first


current: ContextVar[Sending | None] = ContextVar("sending", default=None)


def job_saved(instance: Job, created: bool, **signal: Any) -> None:
    """Asking for a job is the one write that may leave no event: an upload, or a verification."""
    sending = current.get()
    if created and sending and not sending.claimed and instance.user_id == sending.user_id:
        if sending.writing:
            sending.asked_for_job = True
        else:
            sending.claim()


@jobs.periodic("audit.forget_submissions", every=timedelta(hours=6))
def _forget(job: Job) -> None:
    """No form outlives the session that opened it."""
    Submission.objects.filter(at__lt=timezone.now() - 2 * settings.LONGEST_SESSION).delete()
    keeping.prune()


def _sent_before() -> str:
    return _("This form had been sent already, so nothing was done a second time.")


def _messages_added(request: Any) -> list[Any]:
    return request._messages._queued_messages


def _key(request: Any) -> str:
    """Keyed, since the content may hold a password."""
    files = []
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            files.append([name, upload.name, file_digest(upload.file, "sha256").hexdigest()])
            upload.seek(0)
    content = [request.user.pk, request.get_full_path(), sorted(request.POST.lists()), files]
    return salted_hmac(FIELD, json.dumps(content), algorithm="sha256").hexdigest()
