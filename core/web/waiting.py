"""How long a request waits for its turn to write, and what it is told when that runs out."""

from collections.abc import Callable
from contextvars import ContextVar

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.log import log_response
from django.utils.translation import gettext as _

from core import turns
from core.errors import Refusal
from core.web.middleware import answer_refusal

LEAST_SECONDS = 0.1
RETRY_AFTER = "5"

queued_for: ContextVar[float] = ContextVar("queued_for", default=0.0)
"""The seconds that this request has already waited for a thread. The server sets it."""


class Busy(Refusal):
    status = 503
    code = "busy"


class BoundedWaits:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with turns.patience(max(settings.WAIT_SECONDS - queued_for.get(), LEAST_SECONDS)):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not turns.is_busy(error):
            return None
        cause = _("Other work is being saved, so this was not. Send it again in a few seconds.")
        response = answer_refusal(request, Busy(cause))
        response["Retry-After"] = RETRY_AFTER
        log_response("no turn to write", response=response, request=request, level="warning")
        return response
