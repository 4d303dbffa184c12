"""What names say about which classes belong together. Staff have the last word."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from funds.models import ClassRole

_CURRENCY = r"\(?(?:人民币|美元现汇|美元现钞|美元|美汇|美钞|现汇|现钞|港币|港元)(?:份额)?\)?"
_FEE_TIME = r"\(?[前后]端(?:收费)?\)?"
_LETTER = (
    r"(?:(?<![A-Z])|(?<=ETF|LOF|FOF)|(?<=QDII))\(?([A-IORY])(?:/[A-E])?[类级端份基]?(?:份额)?\)?"
)
_MARK = re.compile(rf"-?(?:{_CURRENCY}|{_FEE_TIME}|{_LETTER})$")
_WRAPPER = re.compile(r"\((?:LOF|QDII|FOF|QDII-LOF|QDII-FOF|FOF-LOF)\)")
_GRADED_WORD = re.compile("(优先|稳健|稳进|进取|积极|锐进)(?:份额)?$")
_ROLES = {
    **dict.fromkeys(["A", "优先", "稳健", "稳进"], ClassRole.SENIOR.value),
    **dict.fromkeys(["B", "进取", "积极", "锐进"], ClassRole.LEVERAGED.value),
}
_LISTED_GRADED = ("150", "502")  # the exchanges' codes for graded shares


class Named(NamedTuple):
    id: int
    code: str
    name: str
    role: str
    main: str  # the code of its main class
    company: int | None
    category: str


class _Parsed(NamedTuple):
    one: Named
    marks: int
    letter: str
    role: str


def suggest(classes: Iterable[Named]) -> Iterator[tuple[Named, Named, str]]:
    """For classes that stand alone as ordinary funds, and for fee classes that look like graded
    shares: each with a main class and a role."""
    families = defaultdict(list)
    by_code = {one.code: one for one in classes}
    for one in by_code.values():
        stem, parsed = _parse(one)
        families[stem].append(parsed)
    for family in families.values():
        heads = [p for p in family if p.role == ClassRole.ORDINARY and p.one.main == p.one.code]
        head = min(heads, key=lambda p: (p.letter, p.marks, p.one.code), default=None)
        for member in family:
            one = member.one
            if member is head or one.role != ClassRole.ORDINARY:
                continue
            if one.main != one.code:
                if member.role != ClassRole.ORDINARY:
                    yield one, by_code[one.main], member.role
            elif head and _may_join(member, head):
                yield one, head.one, member.role
            elif member.role != ClassRole.ORDINARY:
                yield one, one, member.role


def _parse(one: Named) -> tuple[str, _Parsed]:
    stem = _WRAPPER.sub("", "".join(unicodedata.normalize("NFKC", one.name).upper().split()))
    marks, letter = 0, ""
    while (mark := _MARK.search(stem)) and mark.start():
        stem, marks, letter = stem[: mark.start()], marks + 1, mark[1] or letter
    graded = "分级" in stem or (one.code.startswith(_LISTED_GRADED) and "货币" not in stem)
    if graded and not letter and (word := _GRADED_WORD.search(stem)):
        stem, marks, letter = stem[: word.start()], marks + 1, word[1]
    role = _ROLES.get(letter, one.role) if graded and one.role == ClassRole.ORDINARY else one.role
    return stem.replace("分级", ""), _Parsed(one, marks, letter, role)


def _may_join(member: _Parsed, head: _Parsed) -> bool:
    """Two funds can have one name: a mark must tell classes apart, and nothing else may."""
    one, main = member.one, head.one
    if not member.marks or (one.company and main.company and one.company != main.company):
        return False
    differ = one.category and main.category and one.category != main.category
    return member.role != ClassRole.ORDINARY or not differ
