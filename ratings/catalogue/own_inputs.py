"""The inputs that the firm's methods declare. Values are stored by an input's name, for all
methods and versions, so a name must mean one thing."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core.errors import Conflict
from funds.declared import Declared, Words
from funds.models import InputValue
from ratings.catalogue import versions
from ratings.models.runs import MethodVersion

if TYPE_CHECKING:
    from ratings.engine import Method, Text


def of_method(method: "Method") -> list[Declared]:
    return [
        Declared(
            name,
            _words(one.title),
            holds=one.quantity.unit,
            of_company=one.of == "company",
            low=float(one.quantity.low),
            high=float(one.quantity.high),
            choices=tuple((key, _words(title)) for key, title in one.choices.items()),
            valid_months=one.valid_months,
        )
        for name, one in method.inputs.items()
    ]


def in_use() -> list[Declared]:
    """Those of active versions and drafts, and any other that still has values."""
    return _merged(one for _version, one in _standing())


def check(method: "Method", replaced: MethodVersion | None) -> None:
    """Refuse a draft that would give stored values another meaning, or make a file ambiguous."""
    if not (own := {one.name: one for one in of_method(method)}):
        return
    from funds.reading.input_kind import mistakable

    standing = list(_standing(without=replaced))
    for version, other in standing:
        if other.name in own and not own[other.name].agrees_with(other):
            cause = _(
                "%(version)s has an input named %(name)s of another type, unit or owner. Values "
                "are stored by name, so declare it alike, or choose another name."
            )
            raise Conflict(cause % {"version": version, "name": other.name})
    others = _merged(one for _version, one in standing if one.name not in own)
    for one, word in mistakable([*others, *own.values()]):
        cause = _(
            "In a file, “%(word)s” would head both the input %(name)s and another column. Give "
            "it a name and titles of its own or, to share another method's input, the same name."
        )
        raise Conflict(cause % {"word": word, "name": one.name})


def _standing(without: MethodVersion | None = None) -> Iterator[tuple[MethodVersion, Declared]]:
    """The declarations of live versions, active ones first; then, for each other name that has
    values, the last that was made."""
    declaring = _declaring()
    live = [one for one in declaring.filter(status__in=versions.LIVE) if one != without]
    names = set()
    for version in sorted(live, key=lambda one: one.status != MethodVersion.Status.ACTIVE):
        for one in of_method(version.method):
            names.add(one.name)
            yield version, one
    left = set(
        InputValue.objects.exclude(input__in=names).values_list("input", flat=True).distinct()
    )
    for version in declaring if left else ():
        for one in of_method(version.method):
            if one.name in left:
                left.remove(one.name)
                yield version, one


def _declaring() -> QuerySet[MethodVersion]:
    """Newest first. The pattern only spares reading the files that cannot have the key."""
    return MethodVersion.objects.filter(text__regex=r"""inputs["']?\s*:""").order_by("-pk")


def _merged(declarations: Iterable[Declared]) -> list[Declared]:
    found: dict[str, Declared] = {}
    for one in declarations:
        found[one.name] = found.get(one.name, one).widened_by(one)
    return list(found.values())


def _words(text: "Text") -> Words:
    return Words(text.zh, text.en)
