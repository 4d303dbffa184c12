"""Bringing a stale form up to date: what was typed stays, and the rest follows the record."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from core.templatetags.workbench import BLANK


def shown_by(page_forms: Iterable[forms.BaseForm]) -> dict[str, str]:
    """A digest of what each field holds as its form is opened. Empty fields are left out."""
    return {
        field.html_name: digest
        for form in page_forms
        for field in form
        if (digest := _digest(_texts(field, field.initial)))
    }


def merge(form: forms.BaseForm, shown: Mapping[str, str]) -> None:
    """Mark each field whose stored value has changed, and take that value where none was typed."""
    given: Any = form.data
    data = MultiValueDict(
        dict(given.lists()) if hasattr(given, "lists") else {k: [v] for k, v in given.items()}
    )
    for field in form:
        was = shown.get(field.html_name, "")
        now, typed = _texts(field, field.initial), _texts(field, field.data)
        if _digest(now) == was or now == typed or isinstance(field.field, forms.FileField):
            continue
        if _digest(typed) == was:
            data.setlist(field.html_name, now)
            note = _("This was changed meanwhile. The form now has the new value: %s")
        else:
            note = _("This was changed meanwhile, to: %s. Sending the form would replace that.")
        if not field.is_hidden:
            form.add_error(field.name, note % _in_words(field, now))
    form.data = data


def _texts(field: forms.BoundField, value: Any) -> list[str]:
    """What a browser sends for a field that holds this value."""
    widget = _widget(field)
    if isinstance(widget, forms.CheckboxInput):
        return ["on"] if widget.check_test(value) else []
    printed = widget.format_value(field.field.prepare_value(value))
    parts = printed if isinstance(printed, list) else [printed]
    return sorted(str(part).replace("\r\n", "\n") for part in parts if part)


def _widget(field: forms.BoundField) -> Any:
    return getattr(field.field.widget, "widget", field.field.widget)  # the admin wraps some


def _digest(texts: list[str]) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:10] if texts else ""


def _in_words(field: forms.BoundField, texts: list[str]) -> str:
    widget = _widget(field)
    if isinstance(widget, forms.CheckboxInput):
        return _("Yes") if texts else _("No")
    if hasattr(widget, "options"):
        options = widget.options(field.html_name, texts)
        texts = [str(option["label"]) for option in options if str(option["value"]) in texts]
    return ", ".join(texts)[:200] or BLANK
