"""A log that ties each line to its request or job, and holds no personal data.

Addresses, query strings and the text of exceptions can all hold an investor's reference or name.
So a request is logged by its route's pattern, and an exception by its type and its stack.
"""

import logging
import re
import time
import traceback
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from zoneinfo import ZoneInfo

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils.functional import empty

logger = logging.getLogger("suitability.requests")

Respond = Callable[[HttpRequest], HttpResponseBase]

REQUEST_ID = re.compile(r"[0-9a-fA-F-]{16,64}")
METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
# These libraries put addresses, user names or exception text among their messages' arguments.
INDISCREET = ("axes", "celery.app.trace", "django", "waitress")
PLACEHOLDER = re.compile(r"%(\(\w+\))?[-.\d]*[sdrf]")

current_id: ContextVar[str] = ContextVar("current_id", default="-")


@contextmanager
def identified(name: str) -> Iterator[None]:
    """Mark all that is logged within the block."""
    token = current_id.set(name)
    try:
        yield
    finally:
        current_id.reset(token)


def log_requests(respond: Respond) -> Respond:
    """Middleware. It keeps a proxy's `X-Request-ID` if that is hexadecimal or a UUID."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = given if REQUEST_ID.fullmatch(given) else uuid.uuid4().hex
        started = time.perf_counter()
        with identified(request_id):
            response = respond(request)
            if not request.path.startswith(settings.STATIC_URL):
                logger.info(
                    "%s %s %d %.0fms user=%s",
                    request.method if request.method in METHODS else "?",
                    f"/{request.resolver_match.route}" if request.resolver_match else "(no route)",
                    response.status_code,
                    (time.perf_counter() - started) * 1000,
                    _user_id(request) or "-",
                )
        response["X-Request-ID"] = request_id
        return response

    return middleware


def _user_id(request: HttpRequest) -> object:
    """Only of a user who was looked up already: logging must not need the database."""
    user = getattr(request, "user", None)
    if getattr(user, "_wrapped", None) is empty:
        return None
    return getattr(user, "pk", None)


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, ZoneInfo(settings.TIME_ZONE))
        head = f"{moment.isoformat(timespec='milliseconds')} {record.levelname}"
        message = record.getMessage() if settings.DEBUG else _discreet_message(record)
        lines = [f"{head} [{current_id.get()}] {record.name}: {' '.join(message.split())}"]
        if record.exc_info and (error := record.exc_info[1]):
            lines += traceback.format_exception(error) if settings.DEBUG else _stack(error)
        return "\n".join(line.rstrip("\n") for line in lines)


def _discreet_message(record: logging.LogRecord) -> str:
    if record.name.startswith("django.security"):  # these come with the values filled in
        return "A suspicious request was refused."
    if record.name.startswith(INDISCREET):
        return PLACEHOLDER.sub("…", str(record.msg))
    return record.getMessage()


def _stack(error: BaseException | None) -> Iterator[str]:
    """The exception, then its causes: types, error codes and code, but never their text."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        kind = type(error)
        codes = (getattr(error, name, None) for name in ("sqlstate", "sqlite_errorname", "errno"))
        yield f"{kind.__module__}.{kind.__qualname__}" + "".join(f" [{c}]" for c in codes if c)
        yield from traceback.format_tb(error.__traceback__)
        error = error.__cause__ or error.__context__
