"""Which managers' grades came with their factors, and attaching a manager's document."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.web.columns import CodeColumn, GradeColumn, WhenColumn
from core.web.forms import DateInput, ReasonField
from core.web.lists import Action, ListPage
from core.web.pages import FormPage
from funds.models import Company
from funds.services import receipts

RECEIPT = {"yes": _("Factors received"), "no": _("Factors not received")}


class ReceiptTable(tables.Table):
    code = CodeColumn(_("Code"), accessor="share_class__code")
    name = tables.Column(_("Name"), accessor="share_class__name")
    date = WhenColumn(_("Date"))
    grade = GradeColumn(_("Grade"))
    factors_received = tables.Column(_("Status"), empty_values=())
    document = tables.Column(
        _("Manager's document"), linkify=("funds:load", [tables.A("document_id")])
    )
    factors = tables.TemplateColumn(
        verbose_name=_("Grading factors"), template_name="funds/factors.html", orderable=False
    )

    def render_factors_received(self, value: bool | None) -> str:
        return str(RECEIPT["yes" if value else "no"])

    def value_factors(self, record: Any) -> str:
        return record.factors


class ReceiptFilters(django_filters.FilterSet):
    company = django_filters.ModelChoiceFilter(
        "share_class__fund__company", label=_("Fund company"), queryset=Company.objects.all()
    )
    received = django_filters.ChoiceFilter(
        label=_("Status"), choices=list(RECEIPT.items()), method="by_receipt"
    )

    def by_receipt(self, rows: QuerySet, name: str, value: str) -> QuerySet:
        return (rows.filter if value == "yes" else rows.exclude)(factors_received=True)


class Receipts(ListPage):
    ability = Ability.READ_FUNDS
    title = _("Managers' grades")
    lead = _("A distributor may sell a fund only with its manager's latest grade and its factors.")
    table_class = ReceiptTable
    filterset_class = ReceiptFilters
    search_fields = ("share_class__code", "share_class__name")
    empty_text = _("No manager's grade has been loaded.")
    export_name = "managers-grades"
    actions = (
        Action(_("Load a file"), reverse_lazy("funds:upload"), Ability.LOAD_DATA),
        Action(_("Attach a manager's document"), reverse_lazy("funds:attach"), Ability.EDIT_FUNDS),
    )

    def get_rows(self) -> QuerySet:
        grades = receipts.latest(clock.today()).select_related("share_class", "document")
        return grades.order_by("share_class__code")


class AttachForm(forms.Form):
    document = forms.FileField(label=_("Manager's document"))
    company = forms.ModelChoiceField(
        Company.objects.all(), label=_("For all funds of"), required=False
    )
    codes = forms.CharField(
        label=_("Or for these share classes"),
        help_text=_("Codes, with spaces between."),
        required=False,
        max_length=20_000,
    )
    on = forms.DateField(
        label=_("It explains the grades in force on"),
        help_text=_("A grade with a later date needs factors of its own."),
        widget=DateInput,
    )
    reason = ReasonField()


class Attach(FormPage):
    ability = Ability.EDIT_FUNDS
    title = _("Attach a manager's document")
    lead = _("It is kept as the record that the firm received the factors behind these grades.")
    form_class = AttachForm
    cancel_url = reverse_lazy("funds:receipts")
    success_message = _("The document is attached.")

    def perform(self, form: AttachForm) -> str:
        given = form.cleaned_data
        receipts.attach(
            given["document"],
            on=given["on"],
            company=given["company"].name if given["company"] else "",
            codes=given["codes"].translate(str.maketrans(",，、", "   ")).split(),
            actor=self.actor,
            reason=given["reason"],
        )
        return reverse("funds:receipts")
