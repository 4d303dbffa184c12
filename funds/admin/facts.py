"""Companies, reports, portfolios, violations and outside grades; and NAV, to read only."""

from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit import ledger
from audit.backoffice.admins import AuditedAdmin, ReadOnlyAdmin, bulk_action
from core.actor import Actor
from funds.models import Company, Fund, OutsideGrade, Position, Report, Series, Violation
from funds.services import facts


class FactAdmin(AuditedAdmin):
    actions = ("remove",)

    def write(self, obj: Any, form: forms.ModelForm, *, actor: Actor, reason: str) -> Any:
        facts.save_fact(obj, actor=actor, reason=reason)
        return obj

    def events_of(self, obj: Any) -> QuerySet:
        events = ledger.about(facts.subject_of(obj))
        return events.filter(action__startswith=f"{facts.ledger_name(obj)}.")

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "fund":
            kwargs["queryset"] = Fund.objects.current()
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    @bulk_action(_("Remove, as entered by mistake"))
    def remove(self, records: QuerySet, *, actor: Actor, reason: str) -> None:
        facts.remove_facts(list(records), actor=actor, reason=reason)


@admin.register(Company)
class CompanyAdmin(FactAdmin):
    search_fields = ("name",)


class FundFactAdmin(FactAdmin):
    autocomplete_fields: ClassVar[Any] = ("fund",)
    list_select_related: ClassVar[Any] = ("fund",)
    search_fields: ClassVar[Any] = ("fund__code", "fund__name")
    ordering = ("-date", "-pk")

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).filter(fund__merged_into=None)


@admin.register(Report)
class ReportAdmin(FundFactAdmin):
    list_display = ("fund", "date", "published", "net_assets", "stock_position")


@admin.register(Position)
class PositionAdmin(FundFactAdmin):
    list_display = ("fund", "date", "holding", "kind", "weight")


@admin.register(Violation)
class ViolationAdmin(FundFactAdmin):
    autocomplete_fields = list_select_related = ("fund", "company")
    list_display = ("date", "kind", "fund", "company", "note")
    list_filter = ("kind",)
    search_fields = ("fund__code", "fund__name", "company__name", "note")


@admin.register(OutsideGrade)
class OutsideGradeAdmin(FactAdmin):
    autocomplete_fields = list_select_related = ("share_class",)
    list_display = ("share_class", "date", "grade", "source", "publisher", "factors_received")
    list_filter = ("source", "grade")
    search_fields = ("share_class__code", "share_class__name", "publisher")
    ordering = ("-pk",)


@admin.register(Series)
class SeriesAdmin(ReadOnlyAdmin):
    list_display = ("code", "kind", "first_date", "last_date", "rows")
    list_filter = ("kind",)
    search_fields = ("code",)
    ordering = ("kind", "code")
    fields = (*list_display, "values")
    readonly_fields = ("values",)

    @admin.display(description=_("Values"))
    def values(self, series: Series) -> str:
        return format_html(
            '<a href="{}?{}">Excel</a> · <a href="{}?{}">{}</a>',
            reverse("funds:export", args=[series.kind]),
            urlencode({"code": series.code}),
            reverse("funds:corrections"),
            urlencode({"q": series.code}),
            gettext("Corrected values"),
        )
