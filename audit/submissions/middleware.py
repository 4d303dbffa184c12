"""Stamps the forms of each page, and checks those that come back."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from contextvars import ContextVar
from typing import Any

from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse

from audit import ledger
from audit.submissions import keeping, merging, sending, stamps
from core.errors import Refusal
from core.web.middleware import answer_refusal


class Submissions:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        if request.path.startswith("/api/") or not request.user.is_authenticated:
            return self.get_response(request)
        with ExitStack() as request.leaving:
            # Read before the view reads anything, so the page has seen at least this much.
            _set(request, stamps.current, stamps.Stamp(ledger.head()))
            response = self.get_response(request)
            sent = sending.current.get()
            return sent.answer(response) if sent else response

    def process_view(self, request: Any, view: Any, *arguments: Any) -> HttpResponse | None:
        """By now the request has passed the check against forgery."""
        if request.method != "POST" or not stamps.current.get():
            return None
        try:
            keeping.restore(request)
            if stamps.FIELD in request.POST:
                lenient = getattr(getattr(view, "view_class", None), "accepts_stale", False)
                sent = sending.Sending(request, accepts_stale=lenient)
                _set(request, sending.current, sent)
                _set(request, ledger.around_writing, sent.turn)
                if sent.row.exists():  # the view would take an old password for a wrong guess
                    return HttpResponse()  # which `sent.answer` replaces
        except Refusal as refusal:
            return answer_refusal(request, refusal)
        return None

    def process_template_response(self, request: HttpRequest, response: Any) -> Any:
        if (stamp := stamps.current.get()) is None:
            return response
        page_forms, sent = list(_forms(response.context_data or {})), sending.current.get()
        returned = [form for form in page_forms if form.is_bound and request.method == "POST"]
        stamp.shown = merging.shown_by(page_forms)
        for form in returned:
            keeping.keep(form, request.user.pk)
            if sent and sent.stale:
                merging.merge(form, sent.stamp.shown)
        if sent and not (sent.stale or sent.claimed):
            # A form that returns for a slip has seen no more than when it was opened.
            stamp.head = sent.stamp.head
            stamp.shown = sent.stamp.shown if returned else stamp.shown
        return response


def _set(request: Any, variable: ContextVar, value: Any) -> None:
    request.leaving.callback(variable.reset, variable.set(value))


def _forms(context: dict[str, Any]) -> Iterator[BaseForm]:
    """All but a list's filters, which write nothing."""
    if admin_form := context.get("adminform"):
        yield admin_form.form
    for name, value in context.items():
        if issubclass(type(value), BaseForm) and name not in ("filters", "action_form"):
            yield value
