"""What spreadsheets and typing do to an investor's ref, and which spellings mean one ref."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from decimal import Decimal

SPREADSHEET_DIGITS = 15  # a spreadsheet turns any further digits of a number into zeros
_PLAIN = re.compile(r"[1-9]\d*|[A-Z][A-Z\d_-]*", re.ASCII)
_ALL_PLAIN = re.compile(rf"(?:(?:{_PLAIN.pattern})\n)*+", re.ASCII)
_NUMBER = re.compile(r"(\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.0+)?", re.ASCII)
_SCIENTIFIC = re.compile(r"\d(?:\.(\d+)E\+?|E\+)(\d\d?)", re.ASCII | re.IGNORECASE)
_AS_TEXT = re.compile(r"""="(\w+)"|[`'](\w+)""", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([ .'])\d{3}(?:\1\d{3})*", re.ASCII)
_ERROR = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]+!)")
_LAST_LETTER = re.compile(r"(?<=\d)[a-z]$")


def tidy(ref: str) -> str:
    """Without full-width characters, and without the form that a spreadsheet gives a number."""
    text = _fold(ref)
    if number := _NUMBER.fullmatch(text):
        return number[1].replace(",", "")
    if (power := _SCIENTIFIC.fullmatch(text)) and len(power[1] or "") == int(power[2]):
        return str(int(Decimal(text)))
    return text if text and text.isascii() else ref


def is_rounded(ref: str) -> bool:
    """Whether it is in scientific notation that has lost digits, as 8.80012E+11 has."""
    return bool(_SCIENTIFIC.fullmatch(tidy(ref)))


def is_error(ref: str) -> bool:
    """Whether it is what a failed formula leaves in a cell, as #REF! is."""
    return bool(_ERROR.fullmatch(ref))


def may_be_cut(ref: str) -> bool:
    """Whether it is too long a number for a spreadsheet, and ends in the zeros that one leaves."""
    return ref.isdigit() and set(ref[SPREADSHEET_DIGITS:]) == {"0"}


def likeness(ref: str) -> str:
    """What all look-alikes share: the tidy ref, in capitals, ungrouped, with no leading zeros."""
    if _PLAIN.fullmatch(ref):
        return ref
    if ref.isascii() and ref.isdigit():
        return ref.lstrip("0") or "0"
    text = _fold(tidy(ref)).upper()
    if grouped := _GROUPED.fullmatch(text):
        return text.replace(grouped[1], "")
    return (text.lstrip("0") or "0") if text.isdigit() else text


def likenesses(refs: Sequence[str]) -> Sequence[str]:
    """`likeness` of each, at once where all are plain."""
    lines = "\n".join(refs)
    plain = _ALL_PLAIN.fullmatch(f"{lines}\n") and lines.count("\n") < len(refs)
    return refs if plain else list(map(likeness, refs))


def meant(ref: str, stored: Collection[str]) -> str | None:
    """The stored ref that this surely is: itself, or the only one that is the same once tidy.

    Leading zeros and the case of inner letters can tell two customers apart, so they must agree.
    """
    if ref in stored:
        return ref
    same = [one for one in stored if spelling(one) == spelling(ref)]
    return same[0] if len(same) == 1 else None


def spelling(ref: str) -> str:
    """The tidy ref, with a check letter at its end in capitals."""
    return _LAST_LETTER.sub(lambda letter: letter[0].upper(), _fold(tidy(ref)))


def _fold(ref: str) -> str:
    """Not the reader's own, which may change: likenesses are stored."""
    narrow = unicodedata.normalize("NFKC", ref)
    text = "".join(one for one in narrow if unicodedata.category(one) != "Cf").strip()
    marked = _AS_TEXT.fullmatch(text)
    return marked[1] or marked[2] if marked else text
