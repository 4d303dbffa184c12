"""Names, in `X-Ignored`, the fields and parameters of an API call that its reference lacks."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import quote

from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse, QueryDict
from rest_framework.exceptions import APIException

HEADER = "X-Ignored"
LONGEST_NAME, LONGEST_HEADER = 100, 1000  # a proxy refuses an answer whose headers pass 4 kB
_NOT_READ = (401, 403, 413, 429)  # no body is parsed for a caller who was turned away
DESCRIBING = threading.Lock()
"""Held while a schema is made: drf-spectacular sets itself up on first use, for one thread."""


@dataclass(frozen=True)
class _Call:
    """What the OpenAPI schema says that one call takes."""

    parameters: set[str]
    body: dict[str, Any]
    components: dict[str, Any]

    def unknown(self, value: Any, schema: dict[str, Any], path: str = "") -> Iterator[str]:
        """The items of a list share a path, so a batch names each field once."""
        schema = self._resolved(schema)
        if isinstance(value, list) and "items" in schema:
            for item in value:
                yield from self.unknown(item, schema["items"], path)
        elif isinstance(value, dict) and "properties" in schema:
            for name, part in value.items():
                if name not in schema["properties"]:
                    yield path + name
                elif isinstance(part, dict | list):
                    yield from self.unknown(part, schema["properties"][name], f"{path}{name}.")

    def unknown_in_form(self, names: Iterable[str]) -> list[str]:
        """A form spells the parts of a field as `columns.nav` or `orders[0]code`."""
        known = self._resolved(self.body).get("properties", {})
        return [name for name in names if re.split(r"[.\[]", name)[0] not in known]

    def _resolved(self, schema: dict[str, Any]) -> dict[str, Any]:
        (schema,) = schema.get("allOf", [schema])
        return self.components[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema


def name_ignored(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. What is unknown is not refused, since a released program may send it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        view = request.resolver_match and request.resolver_match.func
        described = hasattr(getattr(view, "cls", None), str(request.method).lower())
        if described and request.method != "OPTIONS":
            names = _listed(_ignored(request, response, view))
            if names:
                response[HEADER] = names
        return response

    return middleware


def _ignored(request: HttpRequest, response: HttpResponse, view: Any) -> Iterator[str]:
    if request.GET:
        known = _call(view, request.method).parameters
        yield from (name for name in request.GET if name not in known)
    read = getattr(response, "renderer_context", {}).get("request")
    if read is None or response.status_code in _NOT_READ:
        return
    with suppress(APIException, SuspiciousOperation):  # a body that cannot be read names nothing
        if read.data and isinstance(read.data, QueryDict):
            yield from _call(view, request.method).unknown_in_form(read.data)
        elif read.data:
            call = _call(view, request.method)
            yield from call.unknown(read.data, call.body)


@cache
def _call(callback: Any, method: str) -> _Call:
    with DESCRIBING:
        return _described(callback, method)


def _described(callback: Any, method: str) -> _Call:
    from drf_spectacular.generators import SchemaGenerator

    generator = SchemaGenerator()
    inspector = generator.create_view(callback, method, None).schema
    operation = inspector.get_operation("/", "/", "", method, generator.registry)
    in_query = {one["name"] for one in operation.get("parameters", ()) if one["in"] == "query"}
    bodies = operation.get("requestBody", {}).get("content", {}).values()
    return _Call(
        in_query | {"format"},  # which the framework reads
        next((body["schema"] for body in bodies), {"properties": {}}),
        generator.registry.build({}).get("schemas", {}),
    )


def _listed(names: Iterable[str]) -> str:
    """Percent-encoded, so that no name can end the header or pass for two."""
    found: dict[str, None] = {}
    for name in names:
        found[quote(name[:LONGEST_NAME], safe="[]", errors="replace") or "%00"] = None
        if len(", ".join(found)) > LONGEST_HEADER:
            return ", ".join([*list(found)[:-1], "..."])
    return ", ".join(found)
