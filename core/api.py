"""What every API route shares: abilities, paging, and refusals as 4xx answers."""

import re
from typing import TYPE_CHECKING, Any

from rest_framework import serializers
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response

from core import bodies
from core.actor import Actor, Channel
from core.errors import NotFound, Refusal, shortened

if TYPE_CHECKING:  # DRF's views import this module, through the settings
    from rest_framework.views import APIView


def actor_of(request: Request) -> Actor:
    return Actor.of(request.user, Channel.API)


def body_of(request: Request, serializer: Any, **options: Any) -> dict[str, Any]:
    return _checked(serializer(data=request.data, **options))


def query_of(request: Request, serializer: Any) -> dict[str, Any]:
    """A parameter left empty counts as left out."""
    return _checked(serializer(data={k: v for k, v in request.query_params.items() if v}))


def _checked(given: serializers.Serializer) -> dict[str, Any]:
    bodies.check_lengths(given)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


class HasAbility(BasePermission):
    """A view names its `ability`, and a `write_ability` where writing needs another.

    A view that names none is closed to all.
    """

    def has_permission(self, request: Request, view: "APIView") -> bool:
        needed = getattr(view, "ability", None)
        if request.method not in SAFE_METHODS:
            needed = getattr(view, "write_ability", needed)
        if needed and request.user.is_authenticated and request.user.bar(needed):
            actor_of(request).require(needed)  # which says why
        return needed is not None and request.user.has_perm(needed)


class Pages(CursorPagination):
    """Paging by cursor costs the same on any page of any size of table."""

    ordering = "-pk"
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        return (getattr(view, "ordering", self.ordering),)

    def decode_cursor(self, request: Request) -> Cursor | None:
        """The framework hands a damaged cursor's position to the database unchecked."""
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None:
            shape = r"[0-9]{1,18}" if self.ordering[0].endswith("pk") else r"[^\0]*"
            if not re.fullmatch(shape, str(cursor.position)):
                raise NotFound(self.invalid_cursor_message)
        return cursor


class RefusalSerializer(serializers.Serializer):
    """The body of every 4xx answer."""

    detail = serializers.CharField()
    code = serializers.CharField()
    invalid = serializers.DictField(required=False, help_text="The faults of the input, by field.")


def answer_refusal(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler

    if isinstance(error, Refusal):
        return Response({"detail": str(error), "code": error.code}, status=error.status)
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, serializers.ValidationError):
        faults = error.detail if isinstance(error.detail, dict) else {"input": error.detail}
        faults = bodies.first_faults(faults)
        response.data = {
            "detail": shortened(" ".join(_causes(faults))),
            "code": "invalid",
            "invalid": faults,
        }
    else:
        detail = response.data["detail"]
        response.data = {"detail": shortened(detail), "code": getattr(detail, "code", "refused")}
    return response


def _causes(faults: Any, place: str = "") -> list[str]:
    if isinstance(faults, dict):
        return [text for key, part in faults.items() for text in _causes(part, f"{place}{key}: ")]
    if isinstance(faults, list):
        return [text for part in faults for text in _causes(part, place)]
    return [f"{place}{faults}"]
