"""Entering the values of one of the methods' own inputs, for funds or for companies."""

from datetime import date
from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.errors import Refusal
from core.web import columns
from core.web.forms import DateInput, ReasonForm
from core.web.lists import ListPage
from funds import declared
from funds.categories import Category
from funds.declared import Declared
from funds.models import Company, Fund, InputValue, ShareClass
from funds.services import inputs
from ratings.runs import services
from ratings.runs.pages import parts

HINTS = {
    "percent": _("A share, such as 35%."),
    "yuan": _("In yuan, such as 5000万 or 1.2亿."),
    "months": _("In months."),
}


class ValueField(forms.CharField):
    """Cleans to a text that the input allows, or to a blank."""

    def __init__(self, one: Declared, label: str) -> None:
        options = one.choices or (one.holds == "flag" and [("true", _("Yes")), ("false", _("No"))])
        attrs = {"aria-label": label, "autocomplete": "off"}
        widget: forms.Widget = forms.TextInput(attrs)
        if options:
            widget = forms.Select(attrs, [("", "—"), *((key, str(text)) for key, text in options)])
        super().__init__(required=False, max_length=40, widget=widget, label=label)
        self.declared = one

    def validate(self, value: str) -> None:
        try:
            if value:
                inputs.read(self.declared, value)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class ValuesForm(ReasonForm):
    """A new value for each row on the page, and one for all of the list that have none."""

    date = forms.DateField(
        label=_("The values hold from"),
        widget=DateInput,
        help_text=_(
            "Runs as of an earlier date do not use them. To correct a value, give its date."
        ),
    )

    def __init__(self, one: Declared, subjects: list[Any], data: Any = None) -> None:
        super().__init__(data, initial={"date": services.latest_data_date()})
        self.subjects = subjects
        self.fields["reason"].widget.attrs["rows"] = 1
        self.fields["all"] = ValueField(
            one, gettext("Fill every blank in this list, on all its pages, with")
        )
        for subject in subjects:
            self.fields[f"value-{subject.pk}"] = ValueField(one, f"{subject} {one.title}")

    def typed(self, lacking: QuerySet) -> dict[Any, str]:
        given = self.cleaned_data
        typed = dict.fromkeys(lacking, given["all"]) if given["all"] else {}
        return typed | {one: text for one in self.subjects if (text := given[f"value-{one.pk}"])}


class CompanyTable(tables.Table):
    name = tables.Column(_("Name"))
    value = tables.Column(_("Latest value"), orderable=False)
    since = columns.WhenColumn(_("Holds from"))

    def __init__(self, rows: Any, one: Declared) -> None:
        super().__init__(rows)
        self.declared = one

    def render_value(self, value: str, record: Any) -> str:
        shown = self.declared.shown(value)
        return gettext("%s (too old to count)") % shown if record.lacking else shown


class FundTable(CompanyTable):
    code = columns.CodeColumn(_("Code"), linkify=("ratings:fund", [tables.A("code")]))
    category = tables.Column(_("Category"))

    class Meta:
        sequence = ("code", "name", "category", "...")


class CompanyFilter(filters.FilterSet):
    lacking = filters.BooleanFilter(
        label=_("Only those with a blank"), method="with_blanks", widget=forms.CheckboxInput
    )

    def with_blanks(self, rows: QuerySet, _name: str, wanted: bool) -> QuerySet:
        return rows.filter(lacking=True) if wanted else rows


class FundFilter(CompanyFilter):
    category = filters.ChoiceFilter(label=_("Category"), choices=Category.choices)


def _oldest_valid(one: Declared) -> date:
    return clock.add_months(clock.today(), -one.valid_months) if one.valid_months else date.min


class InputPage(ListPage):
    ability = Ability.READ_FUNDS
    write_ability = Ability.EDIT_FUNDS
    template_name = "ratings/own_input.html"
    lead = _("A blank changes nothing. Every method that declares this input reads these values.")
    search_fields = ("name",)
    empty_text = _("There are no funds yet. Load a fund list, then its NAV.")

    @cached_property
    def input(self) -> Declared:
        if not (one := declared.by_name().get(self.kwargs["name"])):
            raise Http404
        return one

    @property
    def title(self) -> str:
        return str(self.input.title)

    @property
    def export_name(self) -> str:  # type: ignore[override]
        return self.input.name

    @property
    def search_hint(self) -> Any:
        return _("Name") if self.input.of_company else parts.SEARCH_HINT

    @property
    def filterset_class(self) -> Any:
        return CompanyFilter if self.input.of_company else FundFilter

    def get_table(self, rows: Any) -> tables.Table:
        return (CompanyTable if self.input.of_company else FundTable)(rows, self.input)

    def get_rows(self) -> QuerySet:
        one = self.input
        own = Q(company=OuterRef("pk")) if one.of_company else Q(fund=OuterRef("pk"))
        values = InputValue.objects.filter(own, input=one.name).order_by("-date")
        rows: Any = (
            Company.objects.all() if one.of_company else Fund.objects.current().order_by("code")
        )
        return rows.annotate(
            value=Subquery(values.values("value")[:1]),
            since=Subquery(values.values("date")[:1]),
            lacking=~Exists(values.filter(date__gte=_oldest_valid(one))),
        )

    def search(self, rows: QuerySet, text: str) -> QuerySet:
        if self.input.of_company:
            return super().search(rows, text)
        classes = parts.search_classes(ShareClass.objects.all(), text)
        return rows.filter(pk__in=classes.values("fund"))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(hint=HINTS.get(self.input.holds), **kwargs)
        subjects = [row.record for row in context["rows"]]
        form = context.setdefault("form", ValuesForm(self.input, subjects))
        names = [f"value-{subject.pk}" for subject in subjects]
        fields = [form[name] if name in form.fields else None for name in names]
        return context | {"lines": list(zip(context["rows"], fields, strict=True))}

    def post(self, request: HttpRequest, name: str) -> HttpResponseBase:
        shown = [pk for pk in request.POST.getlist("row") if pk.isdecimal() and len(pk) < 18]
        subjects = list(self.get_rows().filter(pk__in=shown[: self.per_page]))
        form = ValuesForm(self.input, subjects, request.POST)
        if form.is_valid():
            typed = form.typed(self.table.data.data.filter(lacking=True))
            day, reason = form.cleaned_data["date"], form.cleaned_data["reason"]
            try:
                stated = inputs.enter(name, day, typed, actor=self.actor, reason=reason)
            except Refusal as refusal:
                form.add_error(None, str(refusal))
            else:
                text = gettext("Values saved: %d. Start a run to use them.")
                messages.success(request, text % (len(stated.added) + len(stated.corrected)))
                for warning in stated.warnings:
                    messages.warning(request, warning)
                return redirect(request.get_full_path())
        return self.render_to_response(self.get_context_data(form=form))
