"""Ways of writing that mean the same: widths, cases, padding and the words for a blank."""

import re
import unicodedata

_INVISIBLE = "\ufeff\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\x1a"
_PADDING = " \t\r\n\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u202f\u3000" + _INVISIBLE
_FOLDED = str.maketrans("−–—‐‑’‘", "-----''", _INVISIBLE)
_AS_TEXT = re.compile(r"""="(.*)"|[`'](.*?)'?""")
_NOT_A_LETTER = re.compile(r"[\W_]+")

BLANK_TEXTS = frozenset(
    {"", "-", "--", "---", "—", "——", "－", "－－", "nan", "NaN", "None", "null", "NULL", "\\N"}
    | {"N/A", "#N/A", "<NA>"}
)
"""Blank even in a name or a note, where "Nan" or "NA" could be meant."""

_BLANKS = {text.lower() for text in BLANK_TEXTS} | {"/", "na", "n.a.", "nat", "暂无", "暂无数据"}
_BLANKS |= {"不适用", "未披露", "未公布", "空"}

TOTAL = re.compile(
    r"(合计|总计|小计|汇总|平均值?|均值|最[大小]值|中位数|(grand|sub)?total|sum|average)s?"
)


def trim(text: str) -> str:
    return text.strip(_PADDING)


def fold(text: str) -> str:
    """Half-width, trimmed, and without the marks that make a spreadsheet keep a cell as text."""
    text = unicodedata.normalize("NFKC", text).translate(_FOLDED).strip()
    if marked := _AS_TEXT.fullmatch(text):
        return (marked[1] or marked[2] or "").strip()
    return text


def squash(text: str) -> str:
    """Letters and digits alone, in lower case: the form in which names are compared."""
    return _NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", text).lower())


def is_blank(folded: str) -> bool:
    return folded.lower() in _BLANKS
