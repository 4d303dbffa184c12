"""Filters for a list whose rows are a sequence, which django-filter cannot narrow."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

import django_tables2 as tables
from django import forms
from django.conf import settings
from django.http import HttpRequest, QueryDict


def choice(label: Any, choices: Callable[[], Iterable[tuple[Any, Any]]]) -> forms.ChoiceField:
    def with_blank() -> list[tuple[Any, Any]]:
        return [("", settings.FILTERS_EMPTY_CHOICE_LABEL), *choices()]

    return forms.ChoiceField(label=label, required=False, choices=with_blank)


class SequenceFilters(forms.Form):
    """Stands in for a `FilterSet`. Each field is a `choice`, named after a value of the rows."""

    def __init__(self, data: QueryDict, rows: Sequence[Any], request: HttpRequest) -> None:
        super().__init__(data)
        self.rows = rows

    @property
    def form(self) -> Self:
        return self

    @property
    def qs(self) -> list[Any]:
        wanted = {name: value for name in self.fields if (value := self.data.get(name))}
        rows = list(self.rows)
        for name, value in wanted.items():
            rows = [row for row in rows if str(tables.A(name).resolve(row)) == value]
        return rows
