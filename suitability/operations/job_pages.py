"""The administrator's list of background jobs, and trying a failed one again."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.abilities import Ability
from core.models import Job
from core.web.columns import CodeColumn, NumberColumn, StatusColumn, WhenColumn
from core.web.lists import ListPage
from core.web.pages import Guarded
from suitability.operations import retrying

TONES: dict[str, str] = {
    Job.Status.DONE: "ok",
    Job.Status.FAILED: "bad",
    Job.Status.RUNNING: "info",
}
KIND_TITLES = {
    "accounts.clear_sessions": pgettext_lazy("job", "Clear ended sessions"),
    "audit.verify": pgettext_lazy("job", "Verify the ledger"),
    "core.count": pgettext_lazy("job", "Count for a page"),
    "core.mail": pgettext_lazy("job", "Send mail"),
    "core.prune": pgettext_lazy("job", "Clear old jobs"),
    "funds.prune_uploads": pgettext_lazy("job", "Clear unconfirmed uploads"),
    "funds.upload": pgettext_lazy("job", "Check or load a file"),
    "investors.file": pgettext_lazy("job", "File the rows of a large load"),
    "investors.file_again": pgettext_lazy("job", "Finish or clear interrupted loads"),
    "investors.mail": pgettext_lazy("job", "Mail notices"),
    "investors.mail_again": pgettext_lazy("job", "Mail notices again"),
    "investors.sweep": pgettext_lazy("job", "Check holdings"),
    "investors.sweep_minors": pgettext_lazy("job", "Check the holdings of minors"),
    "investors.sweep_again": pgettext_lazy("job", "Make up for failed checks of holdings"),
    "ratings.backtest": pgettext_lazy("job", "Back-test"),
    "ratings.catch_up": pgettext_lazy("job", "Follow up grades that have taken effect"),
    "ratings.prepare": pgettext_lazy("job", "Prepare the pages of large runs"),
    "ratings.renew": pgettext_lazy("job", "Renew unchanged grades"),
    "ratings.review": pgettext_lazy("job", "Review grades"),
    "ratings.run": pgettext_lazy("job", "Run a method"),
    "ratings.schedule": pgettext_lazy("job", "Keep the rating schedule"),
    "ratings.watchlist": pgettext_lazy("job", "Find funds near a higher grade"),
}


class JobTable(tables.Table):
    id = CodeColumn(pgettext_lazy("job", "Number"))
    kind = tables.Column(pgettext_lazy("job", "Kind"), orderable=False)
    status = StatusColumn(pgettext_lazy("job", "Status"), tones=TONES)
    actor_name = tables.Column(pgettext_lazy("job", "Asked for by"), orderable=False)
    created_at = WhenColumn(pgettext_lazy("job", "Asked for at"), order_by="id")
    finished_at = WhenColumn(pgettext_lazy("job", "Ended at"), orderable=False)
    attempts = NumberColumn(pgettext_lazy("job", "Attempts"), orderable=False)
    error = tables.Column(pgettext_lazy("job", "Cause"), orderable=False)
    retry = tables.Column("", empty_values=(), orderable=False, exclude_from_export=True)

    def render_kind(self, value: str) -> Any:
        return KIND_TITLES.get(value, value)

    def render_error(self, record: Job) -> Any:
        """The cause of a failed load may quote investors, whom an administrator may not see."""
        if retrying.has_own_record(record):
            return _("Shown to the person who asked for it, who can ask again.")
        return record.error

    def render_retry(self, record: Job) -> str:
        if not retrying.can_retry(record):
            return ""
        return render_to_string("suitability/retry_job.html", {"job": record}, self.request)


class JobFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(
        label=pgettext_lazy("job", "Status"), choices=Job.Status.choices
    )
    kind = django_filters.ChoiceFilter(
        label=pgettext_lazy("job", "Kind"), choices=list(KIND_TITLES.items())
    )


class Jobs(ListPage):
    ability = Ability.MANAGE_USERS
    title = _("Background jobs")
    lead = _("Runs, loads, mail and scheduled work. Each is tried several times before it fails.")
    empty_text = _("No job has been asked for yet. Start a run, or wait for scheduled work.")
    export_name = "jobs"
    table_class = JobTable
    filterset_class = JobFilter
    search_fields = ("actor_name",)
    search_hint = pgettext_lazy("job", "Asked for by")

    def get_rows(self) -> QuerySet[Job]:
        return Job.objects.defer("arguments").order_by("-pk")


class Retry(Guarded):
    ability = Ability.MANAGE_USERS

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        retrying.retry(pk, actor=self.actor)
        messages.success(request, _("Job %d is queued again.") % pk)
        return redirect(f"{reverse('jobs')}?status={Job.Status.FAILED}")
