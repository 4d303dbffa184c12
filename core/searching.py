"""The spellings under which a search box looks for a word."""

import unicodedata
from collections.abc import Iterable

from django.db.models import Q

from core.queries import containing
from core.registry import Hook

codes_meant: Hook[[str], str | None] = Hook()
"""The fund code that a word such as 000054.OF stands for."""


def spellings(word: str) -> list[str]:
    """As typed, and in half-width characters with brackets of either width."""
    narrow = unicodedata.normalize("NFKC", word).strip() or word
    return sorted({word, narrow, narrow.replace("(", "（").replace(")", "）")})


def codes(word: str) -> list[str]:
    """Plain digits are found as they are, within the code."""
    plain = word.isascii() and word.isdigit()
    return [] if plain else [code for code in codes_meant(word) if code]


def in_any(fields: Iterable[str], word: str) -> Q:
    """The word stands in one of the fields, or means the fund code that one of them holds."""
    fields = list(fields)
    ways = [containing(field, spelling) for field in fields for spelling in spellings(word)]
    for field in filter(holds_codes, fields):
        ways += [Q(**{field: code}) for code in codes(word)]
    return Q(*ways, _connector=Q.OR)


def holds_codes(field: str) -> bool:
    return field.rpartition("__")[2] == "code"
