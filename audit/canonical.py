"""The one spelling of a value that is hashed, whichever database it was read back from.

Stored hashes depend on every line here: a change makes old ledgers fail `verify`.
"""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any

from django.db import models

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_MANY = 100  # parts, past which it pays to ask whether all are plain text
_encode = json.JSONEncoder(ensure_ascii=False, sort_keys=True, separators=(",", ":")).encode


def storable(text: str) -> str:
    """PostgreSQL holds no NUL, and UTF-8 no lone surrogate."""
    return _UNSTORABLE.sub("\ufffd", text)


def plain(value: Any) -> Any:
    """A value as JSON's types, with one form for 1.0 and 1, 1.50 and 1.5, and each instant."""
    kind = type(value)  # the commonest first, since a sale's record has hundreds of parts
    if kind is str:
        return value if value.isprintable() else storable(value)
    if value is None or kind is int or kind is bool:
        return value
    if kind is dict and _are_plain_texts(tuple(value)):
        if len(value) > _MANY and _are_plain_texts(tuple(value.values())):
            return dict(value)
        return {key: plain(part) for key, part in value.items()}
    if kind is list:
        if len(value) > _MANY and _are_plain_texts(tuple(value)):
            return list(value)
        return [plain(part) for part in value]
    if isinstance(value, Enum):
        return plain(value.value)
    if isinstance(value, str):
        return storable(value)
    if isinstance(value, Mapping):
        return {str(plain(key)): plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if isinstance(value, set | frozenset):
        return sorted((plain(part) for part in value), key=_encode)
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(Decimal(repr(float(value)))) if value.is_integer() else float(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return f"{value.normalize():f}" if value else "0"
    if isinstance(value, bytes | bytearray | memoryview):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, models.Model):
        return storable(str(value))
    if hasattr(value, "tolist"):  # numpy's scalars and arrays
        return plain(value.tolist())
    return storable(str(value))


def _are_plain_texts(parts: tuple[Any, ...]) -> bool:
    return set(map(type, parts)) == {str} and "".join(parts).isprintable()


def text(value: Any) -> str:
    return _encode(plain(value))


def digest(value: Any) -> str:
    """The SHA-256 of a value's canonical text."""
    return hashlib.sha256(text(value).encode()).hexdigest()
