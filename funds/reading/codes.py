"""Codes of funds, indices and securities, without the marks that vendors add."""

import re

from django.utils.translation import gettext as _

from funds.reading.problems import BadCell
from funds.reading.spelling import TOTAL, fold

LENGTH = 32
_INDEX_VENUES = ("CSI", "CNI", "WI", "SI", "GI", "HI", "MI", "CI", "CS")
_VENUE = "|".join(
    ("OFCN", "OF", "SH", "SZ", "SS", "BJ", "XSHG", "XSHE", "JJ", "SGE", *_INDEX_VENUES)
)
_SUFFIXED = re.compile(rf"(?P<code>.+)\.(?P<venue>{_VENUE})")
_PREFIXED = re.compile(r"(?P<venue>SH|SZ|BJ|OF)\.?(?P<code>\d{6})")
_SHAPE = re.compile(r"[A-Z0-9][A-Z0-9._-]*")
_AS_NUMBER = re.compile(r"(\d+)\.0+")
_ROUNDED = re.compile(r"\d\.\d+(E\+?\d+)?")
_IN_TEXT = re.compile(
    rf"(?<![A-Z0-9])(?:(?:SH|SZ|OF)\.?|[FH])?\d{{6}}(?:\.(?:{_VENUE})(?![A-Z])|[A-C](?![A-Z]))?"
    r"(?!!?\d)"
)
_AS_TITLE = re.compile(rf"[A-Z]{{0,2}}\d{{1,7}}(?:[A-Z]|\.0)?|[A-Z0-9]+\.(?:{_VENUE})")
_MONTH = re.compile(r"20[0-3]\d(0[1-9]|1[0-2])")
_TIME_STAMP = re.compile(r"(?<=20\d{6})[-_ T](0[6-9]|1\d|2[0-3])[0-5]\d[0-5]\d(?!\d|\.(OF|S[HZ]))")
_WORDS = ("symbol", "ticker", "source", "note", "notes")
_SUPERSEDED = re.compile(r"[A-Z0-9]{1,12}!\d{1,3}")
_HONG_KONG = re.compile(r"(\d{1,5})\.HK")


def parse_code(folded: str, *, security: bool = False) -> str:
    """Six digits where a spreadsheet dropped the zeros. Hong Kong `security` codes keep five."""
    code = _split(folded.upper())[0]
    if security:
        code = re.sub("[ /]", ".", code)  # AAPL US, BRK/B
        if listed := _HONG_KONG.fullmatch(code):
            return listed[1].zfill(5)
        if _SUPERSEDED.fullmatch(code):
            return code
    if number := _AS_NUMBER.fullmatch(code):
        code = number[1]
    if not _SHAPE.fullmatch(code) or _ROUNDED.fullmatch(code) or _is_a_word(code.lower()):
        raise BadCell(_("This is not a code. A code has letters and digits, such as 000001."))
    if len(code) > LENGTH:
        raise BadCell(_("This is longer than %s characters.") % LENGTH)
    if code.isdigit() and not (security and len(code) == 5 and code.startswith("0")):
        return code.zfill(6)
    return code


def is_superseded(folded: str) -> bool:
    """Wind writes 001235!1.OF for a fund that once had the code which another has today."""
    return bool(_SUPERSEDED.fullmatch(_split(folded.upper())[0]))


def names_an_index(folded: str) -> bool:
    """000985.CSI and 000300.SH are indices, though funds have the same digits."""
    code, venue = _split(folded.upper())
    return (
        venue in _INDEX_VENUES
        or (venue in ("SH", "SS", "XSHG") and code.startswith("000"))
        or (venue in ("SZ", "XSHE") and code.startswith("399"))
    )


def names_a_fund(folded: str) -> bool:
    return _split(folded.upper())[1] in ("OF", "OFCN", "JJ")


def codes_in(text: str) -> list[str]:
    """The distinct codes in a title or a file's name, as written there."""
    found = {parse_code(code): code for code in _IN_TEXT.findall(fold(text).upper())}
    return list(found.values())


def code_in_name(name: str) -> str | None:
    """The one code in a file's name. Digits that could be a month or a time of day are none."""
    name = _TIME_STAMP.sub("", name)
    found = [c for c in codes_in(name) if not _MONTH.fullmatch(c) or name.startswith(c)]
    return found[0] if len(found) == 1 else None


def code_in_title(title: str) -> str | None:
    """The code that heads a column of a wide file."""
    text = fold(title).upper()
    if _AS_TITLE.fullmatch(text):
        return text
    found = codes_in(text)
    return found[0] if len(found) == 1 else None


def _is_a_word(text: str) -> bool:
    """As in a line of totals, or a header that is repeated further down."""
    return bool(TOTAL.fullmatch(text)) or text.endswith("code") or text in _WORDS


def _split(code: str) -> tuple[str, str | None]:
    found = _SUFFIXED.fullmatch(code) or _PREFIXED.fullmatch(code)
    return (found["code"], found["venue"]) if found else (code, None)
