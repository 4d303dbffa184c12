"""An event's before and after, as rows that a person can read."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist, ObjectDoesNotExist
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _

from audit import actions
from audit.catalogue import VALUE_TITLES
from audit.key_titles import KEY_TITLES
from audit.models import Event, Proposal
from core.templatetags.workbench import BLANK, when


@dataclass(frozen=True)
class Change:
    name: str
    before: str
    after: str

    def __str__(self) -> str:
        values = self.after if self.before == BLANK else f"{self.before} → {self.after}"
        return f"{self.name}: {values}" if self.name else values


def changes(event: Event) -> Iterator[Change]:
    return between(event.before, event.after, event.subject_type)


def between(before: Any, after: Any, model: str = "") -> Iterator[Change]:
    """Values that are fields of `model` take the field's title, and its titles for choices."""
    old, new = dict(_leaves(before)), dict(_leaves(after))
    for path in {**new, **old}:
        if _show(old.get(path), {}) == _show(new.get(path), {}) == BLANK:
            continue
        names = [str(KEY_TITLES.get(key, key)) for key in path]
        titles = VALUE_TITLES.get(path[-1], {}) if path else {}
        with suppress(LookupError, ValueError, FieldDoesNotExist, AttributeError):
            field: Any = apps.get_model(model)._meta.get_field(path[-1])
            titles = titles | dict(field.flatchoices)
            if not isinstance(field.verbose_name, str):  # else Django made it of the field's name
                names[-1] = str(capfirst(field.verbose_name))
        yield Change(" · ".join(names), _show(old.get(path), titles), _show(new.get(path), titles))


def subject_of(event: Event) -> str:
    """An investor's record is stored as its model's name and its id, as in "match 71"."""
    name = event.subject_type.rpartition(".")[2]
    if name in KEY_TITLES and event.subject_label == f"{name} {event.subject_id}":
        return f"{KEY_TITLES[name]} #{event.subject_id}"
    return event.subject_label


def in_brief(event: Event, length: int = 120) -> str:
    if event.action == actions.PROPOSED.name:
        proposal = Proposal(kind=event.after["kind"], payload=event.after.get("payload"))
        with suppress(LookupError, TypeError, AttributeError, ObjectDoesNotExist):
            return f"{proposal.rules.title} {proposal.summary}"
    text = ""
    for change in changes(event):
        if change.before == change.after:
            continue
        text += f"; {change}" if text else str(change)
        if len(text) > length:
            break
    return Truncator(text).chars(length)


def _leaves(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _leaves(part, (*path, key))
    elif value is not None:
        yield path, value


def _show(value: Any, titles: Mapping[Any, Any]) -> str:
    if value in (None, "", []):
        return BLANK
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return ", ".join(_show(part, titles) for part in value)
    if isinstance(value, Mapping):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, str) and value.endswith("+00:00"):
        with suppress(ValueError, OverflowError):
            return when(datetime.fromisoformat(value))
    return str(titles.get(value, value))
