"""An event's before and after, as rows that a person can read."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from audit import actions, titles
from audit.models import Event, Proposal
from core.templatetags.workbench import BLANK, when

MINOR = frozenset({"read_as", "sha256", "size"})


@dataclass(frozen=True)
class Change:
    name: str
    before: str
    after: str
    minor: bool = False  # left out of a summary

    def __str__(self) -> str:
        values = self.after if self.before == BLANK else f"{self.before} → {self.after}"
        return f"{self.name}: {values}" if self.name else values


def changes(event: Event) -> Iterator[Change]:
    return between(event.before, event.after, event.subject_type)


def between(before: Any, after: Any, model: str = "") -> Iterator[Change]:
    """Values that are fields of `model` take the field's title, and its titles for choices."""
    old, new = dict(_leaves(before)), dict(_leaves(after))
    for path in {**new, **old}:
        was, now = (_show(side.get(path), path, model) for side in (old, new))
        if not was == now == BLANK:
            name = " · ".join(titles.of_key(key, model) for key in path)
            yield Change(name, was, now, minor=not MINOR.isdisjoint(path))


def subject_of(event: Event) -> str:
    """An investor's record is stored as its model's name and its id, as in "match 71"."""
    model, words = event.subject_type, event.subject_label.split(" ")
    if words == [model.rpartition(".")[2], str(event.subject_id)]:
        with suppress(LookupError):
            return f"{titles.of_model(model)} #{event.subject_id}"
    if place := titles.code_in_label(model):
        key, at = place
        words[at] = str(titles.of_codes(key, model).get(words[at], words[at]))
    return " ".join(words)


def in_brief(event: Event, length: int = 120) -> str:
    if event.action == actions.PROPOSED.name:
        proposal = Proposal(kind=event.after["kind"], payload=event.after.get("payload"))
        with suppress(LookupError, TypeError, AttributeError, ObjectDoesNotExist):
            return f"{proposal.rules.title} {proposal.summary}"
    text = ""
    for change in changes(event):
        if change.before == change.after or change.minor:
            continue
        text += f"; {change}" if text else str(change)
        if len(text) > length:
            break
    return Truncator(text).chars(length)


def _leaves(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _leaves(part, (*path, key))
    elif isinstance(value, list) and any(isinstance(part, Mapping) for part in value):
        for number, part in enumerate(value, start=1):
            yield from _leaves(part, (*path, str(number)) if len(value) > 1 else path)
    elif value is not None:
        yield path, value


def _show(value: Any, path: tuple[str, ...], model: str) -> str:
    if value in (None, "", []):
        return BLANK
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return ", ".join(_show(part, path, model) for part in value)
    if isinstance(value, Mapping):
        return "; ".join(map(str, between(None, value, model)))
    if isinstance(value, str) and value.endswith("+00:00"):
        with suppress(ValueError, OverflowError):
            return when(datetime.fromisoformat(value))
    if isinstance(value, str) and titles.names_fields(*path, model):
        return " ".join(titles.of_field(part, model) for part in value.split(":"))  # "units:万"
    return str(titles.of_codes(path[-1], model).get(value, value) if path else value)
