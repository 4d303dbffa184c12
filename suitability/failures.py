"""Answers for a request that no view answered: JSON under /api/, and a page elsewhere."""

import errno
import sys

from django.core.exceptions import RequestDataTooBig
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from suitability.operations.logs import Respond


def keep_method_on_redirect(respond: Respond) -> Respond:
    """Middleware, for a call that lacks its last slash or its TLS.

    After a 301 a client turns its POST into a GET, and takes the list that it gets for success.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = respond(request)
        if response.status_code == 301 and _is_api(request):
            response.status_code = 308
        return response

    return middleware


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not _is_api(request):
        return defaults.bad_request(request, exception)
    if isinstance(exception, RequestDataTooBig):
        return _refusal(413, "too_large", _("The request's body is too large."))
    return _refusal(400, "bad_request", _("The request's host name, query or form is not valid."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not _is_api(request):
        return defaults.page_not_found(request, exception)
    return _refusal(404, "not_found", _("There is no such call. /api/v1/docs/ lists them all."))


def server_error(request: HttpRequest) -> HttpResponse:
    """A database that is away or a disk that is full is worth trying again, so it is a 503."""
    full = _is_disk_full(sys.exception())
    away = full or isinstance(sys.exception(), OperationalError | InterfaceError)
    response: HttpResponse
    if full:
        detail = _("The server's disk is full, so nothing was saved. Tell whoever runs it.")
        page = HttpResponse(render_to_string("500.html", {"cause": detail}))
        response = _refusal(503, "disk_full", detail) if _is_api(request) else page
    elif not _is_api(request):
        response = defaults.server_error(request)
    elif away:
        response = _refusal(503, "unavailable", _("The database does not answer. Try again soon."))
    else:
        detail = _("An unexpected error. The server's log has it under this X-Request-ID.")
        response = _refusal(500, "server_error", detail)
    if away:
        response.status_code = 503
        response["Retry-After"] = "5"
    return response


def _is_disk_full(error: BaseException | None) -> bool:
    """As the operating system, SQLite or PostgreSQL says it."""
    return error is not None and (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(error, "sqlite_errorname", None) == "SQLITE_FULL"
        or getattr(error, "sqlstate", None) == "53100"
        or _is_disk_full(error.__cause__)
    )


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _refusal(status: int, code: str, detail: str) -> HttpResponse:
    return JsonResponse({"detail": detail, "code": code}, status=status)
