from collections.abc import Iterable
from typing import Any, ClassVar

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from audit.backoffice.admins import ReadOnlyAdmin
from audit.models import Event
from ratings.grades import account, reading
from ratings.grades.statements import Statement
from ratings.models import Adjustment, Finding, GradeRecord, Override, Publication

WHO_AND_WHY = ("asked_by", "why", "decided_by")
OF_CLASS = ("share_class__code", "share_class__name")


class SignedOffAdmin(ReadOnlyAdmin):
    """Shows the proposal behind each row."""

    readonly_fields: ClassVar[Any] = WHO_AND_WHY
    exclude = ("proposal",)  # `asked_by` links to it

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).prefetch_related("proposal__decisions")

    @admin.display(description=_("Asked for by"))
    def asked_by(self, row: Any) -> str:
        link, proposal = '<a href="{}">{}</a>', row.proposal
        if not proposal:
            return ""
        return format_html(link, proposal.get_absolute_url(), proposal.proposer_name)

    @admin.display(description=_("Reason"))
    def why(self, row: Any) -> str:
        return row.proposal.why if row.proposal else ""

    @admin.display(description=_("Decided by"))
    def decided_by(self, row: Any) -> str:
        decisions = row.proposal.decisions.all() if row.proposal else ()
        return "; ".join(f"{one.actor_name}: {one.why}" for one in decisions)


def _lines(statements: list[Statement]) -> str:
    linked = (
        (one.proposal.get_absolute_url(), one) if one.proposal else ("", one) for one in statements
    )
    lines = (format_html('<a href="{}">{}</a>', url, one) if url else one for url, one in linked)
    return format_html_join("\n", "<div>{}</div>", ([line] for line in lines))


@admin.register(GradeRecord)
class GradeRecordAdmin(SignedOffAdmin):
    list_display = ("share_class", "grade", "starts_at", "recorded_at", "cause", *WHO_AND_WHY)
    readonly_fields = (*WHO_AND_WHY, "grounds")
    list_filter = ("grade", "source", "cause")
    list_select_related = ("share_class",)
    search_fields = OF_CLASS

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).exclude(stage=GradeRecord.Stage.CANCELLED)

    def prepare(self, rows: Iterable[Any]) -> None:
        entries = account.of_records(rows)
        for row in rows:
            row.entry = entries[row.pk]

    @admin.display(description=_("Asked for by"))
    def asked_by(self, row: Any) -> str:
        asked = [one for one in self._acts(row) if not one.decides]
        return ", ".join(dict.fromkeys(one.who for one in asked))

    @admin.display(description=_("Reason"))
    def why(self, row: Any) -> str:
        return _lines([one for one in self._acts(row) if not one.decides])

    @admin.display(description=_("Decided by"))
    def decided_by(self, row: Any) -> str:
        return _lines([one for one in self._acts(row) if one.decides])

    @admin.display(description=_("The grade rests on"))
    def grounds(self, row: Any) -> str:
        return _lines(self._entry(row).grounds)

    def _acts(self, row: Any) -> list[Statement]:
        return self._entry(row).acts

    def _entry(self, row: Any) -> account.Entry:
        if not hasattr(row, "entry"):
            self.prepare([row])
        return row.entry

    def events_of(self, obj: GradeRecord) -> QuerySet:
        event = reading.event_of(obj)
        return Event.objects.filter(pk=event.pk if event else 0).order_by("pk")


@admin.register(Override)
class OverrideAdmin(SignedOffAdmin):
    list_display = ("share_class", "grade", "status", "starts", "expires", *WHO_AND_WHY)
    list_filter = ("status", "grade")
    list_select_related = ("share_class",)
    search_fields = OF_CLASS


@admin.register(Publication)
class PublicationAdmin(SignedOffAdmin):
    list_display = ("run", "effective_at", *WHO_AND_WHY)
    list_select_related = ("run__version",)


@admin.register(Adjustment)
class AdjustmentAdmin(SignedOffAdmin):
    list_display = ("__str__", "starts", "expires", *WHO_AND_WHY)
    list_select_related = ("fund", "company")
    search_fields = ("fund__code", "fund__name", "company__name")


@admin.register(Finding)
class FindingAdmin(SignedOffAdmin):
    list_display = ("fund", "like", "starts", *WHO_AND_WHY)
    list_select_related = ("fund",)
    search_fields = ("fund__code", "fund__name")
