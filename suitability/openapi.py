"""The API's OpenAPI schema, and a page to read and try it with no outside file.

Both are open to all, since they hold no data and a token's owner may have no password.
"""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView, View

from core import ignored

IGNORED = (
    "The query parameters and body fields that this call does not know, percent-encoded and "
    "separated by commas. A nested one reads `orders.colour`. A list that was cut ends in `...`."
)
REFUSALS = {
    "400": "The input is invalid, or a rule forbids the request.",
    "401": "The token is missing, unknown, expired or revoked.",
    "403": "The role of the token's user does not allow this.",
    "404": "There is no such record, or it is not this user's to see.",
    "409": "The records are not in the state that the request assumed.",
    "429": "Too many requests: wait for as many seconds as `Retry-After` says.",
}
REFUSALS_OF_WRITES = {
    "503": "Nothing was saved, for now: wait for as many seconds as `Retry-After` says.",
    "413": "The body is too large.",
    "415": "The body is not of a type that this call takes.",
}


def add_refusals(result: dict[str, Any], generator: Any, **kwargs: Any) -> dict[str, Any]:
    """Any call can be refused, always with the same body."""
    from drf_spectacular.openapi import AutoSchema
    from rest_framework.views import APIView

    from core.api import RefusalSerializer

    inspector = AutoSchema()
    inspector.view, inspector.registry = APIView(request=None), generator.registry
    component = inspector.resolve_serializer(RefusalSerializer(), "response")
    result["components"].setdefault("schemas", {})[component.name] = component.schema
    for operations in result["paths"].values():
        for method, operation in operations.items():
            for status, meaning in (
                REFUSALS | (REFUSALS_OF_WRITES if method != "get" else {})
            ).items():
                operation["responses"].setdefault(
                    status,
                    {
                        "description": meaning,
                        "content": {"application/json": {"schema": component.ref}},
                    },
                )
    return result


def add_ignored(result: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
    """Any answer can name what the call was sent and does not know."""
    result["components"]["headers"] = {
        ignored.HEADER: {"description": IGNORED, "schema": {"type": "string"}}
    }
    header = {"$ref": f"#/components/headers/{ignored.HEADER}"}
    for operations in result["paths"].values():
        for operation in operations.values():
            for response in operation["responses"].values():
                response.setdefault("headers", {})[ignored.HEADER] = header
    return result


@cache
def _document(language: str) -> bytes:
    from drf_spectacular.generators import SchemaGenerator
    from drf_spectacular.renderers import OpenApiJsonRenderer

    with ignored.DESCRIBING:
        return OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True))


class Schema(View):
    def get(self, request: HttpRequest) -> HttpResponse:
        return HttpResponse(_document(translation.get_language()), content_type="application/json")


class Docs(TemplateView):
    template_name = "suitability/api_docs.html"
    title = _("API reference")
