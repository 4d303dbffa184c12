from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.errors import Refusal


class RefusalMiddleware:
    """Shows a refusal that no form caught as a page that names the cause."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # PostgreSQL cannot hold or search for a NUL, and addresses pass through no form.
        query = "".join(value for _key, values in request.GET.lists() for value in values)
        if "\0" in request.path + query:
            return answer_refusal(request, Refusal(_("The address holds a NUL character.")))
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return answer_refusal(request, error) if isinstance(error, Refusal) else None


def answer_refusal(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": str(refusal), "code": refusal.code}, status=refusal.status)
    return render(request, "core/refusal.html", {"refusal": refusal}, status=refusal.status)
