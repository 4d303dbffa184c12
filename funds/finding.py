"""The share class or fund that a person means by a code, however it is spelt, or by a name.

The reader's spelling rules are imported late: they bring in pyarrow, which an exact code spares.
"""

import re
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import searching
from core.errors import NotFound, Refusal
from core.queries import containing
from funds.models import Company, Fund, ShareClass

LONGEST = 240  # a code, a space and a name
MOST_WORDS = 6
CANDIDATES_SHOWN = 8
_CHINESE = re.compile(r"[\u4e00-\u9fff]+")


class Ambiguous(Refusal):
    """A name fits more than one share class or fund."""

    code = "ambiguous"


def share_class(text: str, rows: QuerySet[ShareClass] | None = None) -> ShareClass:
    """The one class that `text` names, taken from `rows`; an exact code costs one query."""
    rows = ShareClass.objects.select_related("fund") if rows is None else rows
    found = rows.filter(code=_storable(text)).first() or rows.filter(code=code_of(text)).first()
    if found is None:
        raise _unknown(text)
    return found


def code_of(text: str) -> str:
    """The stored code of the one class that `text` names."""
    fitting = _fitting(text)
    if len(fitting) > 1:
        raise _ambiguous(text, fitting)
    return fitting[0].code


def fund(text: str) -> Fund:
    """The one fund that `text` names, though a name may fit several of its classes."""
    fitting = _fitting(text)
    if len({one.fund_id for one in fitting}) > 1:
        raise _ambiguous(text, fitting)
    return Fund.objects.get(pk=fitting[0].fund_id)


def company(name: str) -> Company:
    if found := Company.objects.filter(name=_storable(name).strip()).first():
        return found
    raise NotFound(_("There is no fund company named %s.") % name[:LONGEST])


def as_code(text: str) -> str | None:
    """The code that a file's cell with this text would give, whether or not it is stored."""
    from funds.reading.cells import Code
    from funds.reading.habits import Context, Habits
    from funds.reading.problems import BadCell

    try:
        return Code().read(text, Context(Habits()))
    except BadCell:
        return None


def search(text: str, path: str = "") -> Q:
    """For a search box: each word is in the code, name or initials of the class at `path`."""
    found = Q()
    for word in _storable(text).split()[:MOST_WORDS]:
        found &= searching.in_any([f"{path}{name}" for name in ("code", "name", "initials")], word)
    return found


class ShareClassField(forms.CharField):
    """A code or a name, cleaned to the `ShareClass`, or to None where it is left blank."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("label", gettext_lazy("Fund code or name"))
        super().__init__(max_length=LONGEST, **kwargs)

    def find(self, text: str) -> Any:
        return share_class(text)

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.find(text) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal), code=refusal.code) from None


class FundField(ShareClassField):
    """A code or a name, cleaned to the `Fund`."""

    def find(self, text: str) -> Any:
        return fund(text)


def _fitting(text: str) -> list[Any]:
    """At least one class: the one with this code, or else those with this name."""
    rows = ShareClass.objects.order_by("code").values_list("code", "name", "fund_id", named=True)
    typed = _storable(text).strip()
    if found := list(rows.filter(code=typed)):
        return found
    code = as_code(typed)
    # An unknown code must not pass for part of a name, as 500 would for 中证500.
    found = list(rows.filter(Q(code=code) | Q(name=typed))) if code else _named(rows, typed)
    if not found:
        raise _unknown(text)
    return [one for one in found if one.code == code] or found


def _named(rows: QuerySet[ShareClass, Any], text: str) -> list[Any]:
    """Those whose whole name it is, or else part of it; a code may stand before the name."""
    from funds.reading.spelling import fold, squash

    first, _space, rest = fold(text).partition(" ")
    if squash(rest) and (code := as_code(first)):
        coded = [one for one in rows.filter(code=code) if squash(rest) in squash(one.name)]
        if coded:
            return coded
    wanted = squash(text)
    if not re.search(r"[^\W\d]", wanted):
        return []
    parts = _CHINESE.findall(text) or re.findall(r"[^\W_]+", fold(text))
    near = rows.filter(*(containing("name", part) for part in parts[:MOST_WORDS]))
    names = [(one, name) for one in near if wanted in (name := squash(one.name))]
    return [one for one, name in names if name == wanted] or [one for one, _name in names]


def _storable(text: str) -> str:
    """PostgreSQL refuses a query that holds a NUL."""
    return text.replace("\0", "\ufffd")


def _unknown(text: str) -> NotFound:
    if text.isascii() and " " not in text.strip():
        cause = _("No share class has the code %s.")
    else:
        cause = _("No share class has the code or name %s.")
    return NotFound(cause % _storable(text)[:LONGEST], code="unknown_code")


def _ambiguous(text: str, fitting: list[Any]) -> Ambiguous:
    shown = [f"{one.code} {one.name}" for one in fitting[:CANDIDATES_SHOWN]]
    if len(fitting) > CANDIDATES_SHOWN:
        shown.append(f"… ({len(fitting)})")
    return Ambiguous(
        _("“%(text)s” fits several share classes: %(classes)s. Give the code of one.")
        % {"text": text[:LONGEST], "classes": ", ".join(shown)}
    )
