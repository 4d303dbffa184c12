"""Filters and tags that every template has without loading them."""

from datetime import date, datetime
from typing import Any

from django import template
from django.template import RequestContext
from django.utils.html import format_html

from core.clock import BUSINESS_ZONE
from core.grades import Grade
from core.web import menu

register = template.Library()

BLANK = "—"


@register.filter
def grade(value: int | str | None) -> str:
    """A grade as colour plus text."""
    if not value:
        return BLANK
    known = Grade.of(value)
    return format_html('<span class="grade grade-{}">{}</span>', known.value, known.label)


@register.filter
def grade_code(value: int | str | None) -> str:
    return Grade.of(value).name if value else ""


@register.filter
def badge(text: Any, tone: str = "") -> str:
    """`tone` is ok, warn, bad, info or blank."""
    return format_html('<span class="badge {}">{}</span>', tone, text)


@register.filter
def percent(value: float | None, places: int = 2) -> str:
    return BLANK if value is None or value == "" else f"{value:.{places}%}"


@register.filter
def when(value: date | datetime | None) -> str:
    if isinstance(value, datetime):
        return value.astimezone(BUSINESS_ZONE).strftime("%Y-%m-%d %H:%M")
    return value.isoformat() if value else BLANK


@register.filter
def can(user: Any, ability: str) -> bool:
    return bool(user.has_perm(ability))


@register.simple_tag(takes_context=True)
def menu_links(context: RequestContext) -> list[dict[str, Any]]:
    return menu.links(context.request)
