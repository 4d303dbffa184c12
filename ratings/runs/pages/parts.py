"""What several pages share."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.web.pages import Page
from funds import finding
from funds.models import ShareClass
from ratings.models.runs import Result, Run
from ratings.runs.events import Panel

SEARCH_HINT = _("Code, name or pinyin initials")
RUN_TONES: dict[str, str] = {
    Run.Status.DONE: "ok",
    Run.Status.FAILED: "bad",
    Run.Status.RUNNING: "info",
}
RESULT_TONES: dict[str, str] = {Result.Status.RATED: "ok", Result.Status.PROVISIONAL: "warn"}


def fund_url(record: Any) -> str:
    return reverse("ratings:fund", args=[record.code])


def search_classes(rows: QuerySet, text: str, path: str = "") -> QuerySet:
    """The rows whose share class, found by `path`, has each word in its code, name or initials."""
    if path and text.split():  # the classes first: they are fewer than the rows about them
        return rows.filter(**{f"{path}in": search_classes(ShareClass.objects.all(), text)})
    return rows.filter(finding.search(text))


def in_order(answers: Iterable[Iterable[Panel]]) -> list[Panel]:
    return sorted(chain(*answers), key=lambda panel: panel.order)


def rendered(page: Page, panels: Iterable[Panel], context: dict[str, Any]) -> list[str]:
    return [
        render_to_string(panel.template, {**context, **panel.context}, page.request)
        for panel in panels
        if panel.template
    ]
