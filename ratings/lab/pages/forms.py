"""Choosing a method version to try."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from ratings.catalogue import versions
from ratings.models.runs import MethodVersion


class VersionField(forms.TypedChoiceField):
    """Any version that is active or may become so."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("label", _("Method"))
        super().__init__(
            choices=_choices, coerce=lambda pk: MethodVersion.objects.get(pk=pk), **kwargs
        )


def _choices() -> list[tuple[int, str]]:
    return [
        (one.pk, f"{one.title} · v{one.number} · {one.get_status_display()}")
        for one in versions.live_versions()
    ]
