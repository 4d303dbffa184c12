"""The run that the fund list, fund pages and Missing inputs show: the latest, or a user's choice.

`?run=N` chooses one and `?run=latest` goes back. The choice lasts until the user signs out.
"""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from ratings.models.runs import Result, Run
from ratings.runs import finding

SESSION_KEY = "ratings.run"
LATEST = "latest"
OFFERED = 30  # an older run is chosen from its own page
DROPPED = ("run", "method", "page", "export")  # of an address, when the choice changes


def _choosable() -> QuerySet[Run]:
    return finding.real_runs().filter(funds__isnull=True)


class RunChoice:
    """For `ratings/run_choice.html`. `run` is None where the user follows the latest."""

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        kept = request.session.get(SESSION_KEY, LATEST)
        asked = request.GET.get("run", kept) or LATEST
        self.run: Run | None = None
        if asked.isdecimal() and len(asked) < 10:
            self.run = _choosable().select_related("version").filter(pk=int(asked)).first()
        if not self.run and asked != LATEST:
            cause = _(
                "The run that you chose was discarded, or is no finished run of the whole market. "
                "The latest is shown instead."
            )
            messages.warning(request, cause)
        if (chosen := str(self.run.pk) if self.run else LATEST) != kept:
            request.session[SESSION_KEY] = chosen

    def results(self, code: str) -> dict[str, Result]:
        """A class's latest result by method id. For its own method, only the chosen run counts."""
        results = finding.latest_results(code)
        if self.run:
            results.pop(self.run.version.method_id, None)
            if own := self.run.results.in_use().select_related("block").filter(code=code).first():
                results[self.run.version.method_id] = own
        return results

    @cached_property
    def offered(self) -> list[Run]:
        runs = _choosable().prefetch_related("version")
        recent = list(runs.order_by("-pk")[:OFFERED])
        return [*recent, self.run] if self.run and self.run not in recent else recent

    @property
    def other_parameters(self) -> list[tuple[str, Any]]:
        return [pair for pair in self.request.GET.items() if pair[0] not in DROPPED]
