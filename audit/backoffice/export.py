"""A back-office list as a sheet: its columns, and every row that its search and filters leave."""

import html
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.contrib.admin.utils import label_for_field, lookup_field
from django.contrib.admin.views.main import ChangeList
from django.db.models import Model
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst

from core.spreadsheets import Sheet

PART = 2000


def sheet_of(changelist: ChangeList) -> Sheet:
    model_admin = changelist.model_admin
    names: list[Any] = [name for name in changelist.list_display if name != "action_checkbox"]
    header = [capfirst(str(label_for_field(name, changelist.model, model_admin))) for name in names]
    rows = ([_cell(name, row, model_admin) for name in names] for row in _rows(changelist))
    return Sheet(str(changelist.opts.verbose_name_plural), header, rows)


def _rows(changelist: ChangeList) -> Iterator[Model]:
    model_admin: Any = changelist.model_admin
    rest = changelist.queryset.iterator(chunk_size=PART)
    while part := list(islice(rest, PART)):
        model_admin.prepare(part)
        yield from part


def _cell(name: Any, row: Model, model_admin: Any) -> Any:
    field, _attribute, value = lookup_field(name, row, model_admin)
    if field is not None and field.flatchoices:
        return dict(field.flatchoices).get(value, value)
    return html.unescape(strip_tags(value)) if isinstance(value, SafeString) else value
