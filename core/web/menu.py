"""The side menu. Each app adds its entries from its `hooks` module."""

from dataclasses import dataclass
from typing import Any

from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.abilities import Ability


class Section(models.IntegerChoices):
    TODAY = 1, ""
    GRADES = 2, pgettext_lazy("menu", "Grades")
    METHODS = 3, pgettext_lazy("menu", "Methods")
    DATA = 4, pgettext_lazy("menu", "Data")
    INVESTORS = 5, pgettext_lazy("menu", "Investors")
    AUDIT = 6, pgettext_lazy("menu", "Audit")
    SYSTEM = 7, _("System")


@dataclass(frozen=True)
class Entry:
    section: Section
    order: int
    label: Any
    route: str
    ability: Ability


_entries: list[Entry] = []


def add(section: Section, order: int, label: Any, route: str, ability: Ability) -> None:
    _entries.append(Entry(section, order, label, route, ability))
    _entries.sort(key=lambda entry: (entry.section, entry.order))


def links(request: HttpRequest) -> list[dict[str, Any]]:
    """The user's entries; the one whose address is the longest start of the page's is current."""
    allowed = [(e, reverse(e.route)) for e in _entries if request.user.has_perm(e.ability)]
    above = [url for _, url in allowed if request.path.startswith(url) and url != "/"]
    current = max(above, key=len, default=request.path)
    return [
        {"section": e.section.label, "label": e.label, "url": url, "current": url == current}
        for e, url in allowed
    ]
