"""Reasons that the system gives: stored in English, and shown in each reader's language."""

import re
from functools import cache

from django.conf import settings
from django.utils import translation

_PATTERNS: dict[str, str] = {}


def system(text: str, value: str = r"\d+") -> str:
    """Declare a reason in an `actions` module, as `system(gettext_noop("It lapsed."))`.

    It may hold one `%s`, and `value` is the pattern of what stands there.
    """
    _PATTERNS[text] = value
    _spellings.cache_clear()
    return text


def shown(stored: str) -> str:
    """A system's reason in the reader's language, whichever it was stored in; others as typed."""
    for spelling, text in _spellings():
        if found := spelling.fullmatch(stored):
            return translation.gettext(text) % found.groups()
    return stored


def saying(word: str) -> list[str]:
    """The stored texts of the system's fixed reasons that a reader would see this word in."""
    fitting = (text for text in _PATTERNS if word.lower() in translation.gettext(text).lower())
    return [one for text in fitting if "%s" not in text for one in _in_each_language(text)]


@cache
def _spellings() -> list[tuple[re.Pattern[str], str]]:
    return [
        (re.compile(f"({value})".join(map(re.escape, one.split("%s")))), text)
        for text, value in _PATTERNS.items()
        for one in _in_each_language(text)
    ]


def _in_each_language(text: str) -> set[str]:
    found = {text}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found.add(translation.gettext(text))
    return found
