"""Bounds on what a call may send, checked before its parts are, and on the faults sent back."""

from itertools import islice
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

DEEPEST = 32
MOST_FIELDS = 1000  # of one object, as Django allows a form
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
            if any(isinstance(part, dict) and len(part) > MOST_FIELDS for part in level):
                raise ParseError(_("An object in the body has over %d fields.") % MOST_FIELDS)
            level = [x for part in level for x in (part.values() if type(part) is dict else part)]
        raise ParseError(too_deep)


def check_lengths(given: serializers.Serializer) -> None:
    """The framework looks at every item of a list before it counts them."""
    body = given.initial_data
    for name, value in body.items() if isinstance(body, dict) else ():
        field = given.fields.get(name) if isinstance(value, list) else None
        if isinstance(field, serializers.ListField) and len(value) > (field.max_length or 1 << 30):
            cause = field.error_messages["max_length"].format(max_length=field.max_length)
            raise serializers.ValidationError({name: [cause]}, "max_length")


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
