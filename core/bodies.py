"""Bounds on what a call may send, checked before its parts are, and on the faults sent back."""

from itertools import islice
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

DEEPEST = 32
MOST_ENTRIES = 1000  # of a field that takes any keys, as Django allows a form
MOST_FAULTS = 200  # one for each order of a full batch
LONGEST_FAULT = 500


class BoundedJSON(JSONParser):
    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        too_deep = _("The body is nested more than %d levels deep.") % DEEPEST
        try:
            body = super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise ParseError(too_deep) from None
        level: list[Any] = [body]
        for _depth in range(DEEPEST + 1):
            if not (level := [part for part in level if isinstance(part, dict | list)]):
                return body
            level = [x for part in level for x in (part.values() if type(part) is dict else part)]
        raise ParseError(too_deep)


def check_lengths(given: serializers.Serializer) -> None:
    """The framework looks at every item of a list before it counts them."""
    body = given.initial_data
    for name, value in body.items() if isinstance(body, dict) else ():
        field = given.fields.get(name)
        if isinstance(field, serializers.ListField | serializers.DictField):
            most = getattr(field, "max_length", MOST_ENTRIES)
            if most and isinstance(value, list | dict) and len(value) > most:
                cause = serializers.ListField.default_error_messages["max_length"]
                raise serializers.ValidationError({name: [cause.format(max_length=most)]})


def first_faults(faults: Any, room: int = MOST_FAULTS) -> Any:
    """In their own shape. A fault may quote its input, and a key may be any text."""
    if isinstance(faults, dict):
        kept = dict(islice(faults.items(), room))
        each = max(room // max(len(kept), 1), 10)
        return {_short(key): first_faults(part, each) for key, part in kept.items()}
    if isinstance(faults, list):
        return list(first_faults(dict(enumerate(faults)), room).values())
    return _short(faults)


def _short(text: Any) -> Any:
    too_long = isinstance(text, str) and len(text) > LONGEST_FAULT
    return text[: LONGEST_FAULT - 1] + "…" if too_long else text
