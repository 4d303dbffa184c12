"""Find stored rows, remove those that are wrong, and see what has been removed."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit import canonical
from core.abilities import Ability
from core.errors import Refusal
from core.web.columns import CodeColumn, WhenColumn
from core.web.forms import DateInput, ReasonField
from core.web.pages import FormPage
from funds import finding
from funds.models import Removed
from funds.removing import rows, service
from funds.views.quality import QualityList, SinceFilter

TICKED_ONE_BY_ONE = 100  # more rows than this go together or not at all


class FindForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=Removed.Kind.choices)
    code = forms.CharField(
        label=_("Code or name"),
        max_length=finding.LONGEST,
        help_text=_(
            "Of a fund or an index; for a company's violations or inputs, the company's name."
        ),
    )
    date = forms.DateField(label=_("Date"), widget=DateInput)
    until = forms.DateField(label=_("And every day up to"), widget=DateInput, required=False)

    def asked(self) -> list[Any]:
        return [self.cleaned_data[name] for name in self.fields]


class RemoveForm(forms.Form):
    rows = forms.MultipleChoiceField(
        label=_("Rows to remove"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": _("Tick the rows to remove."),
            "invalid_choice": _("These rows have changed since they were shown. Look again."),
        },
    )
    reason = ReasonField()

    def __init__(self, *args: Any, choices: list[tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["rows"].choices = choices  # type: ignore[attr-defined]


class RemoveRows(FormPage):
    ability = Ability.EDIT_FUNDS
    title = _("Remove rows")
    lead = _(
        "For rows that should never have been loaded. They stop counting, and stay visible as "
        "removed. Runs that are stored and grades in force do not change until you rate again."
    )
    template_name = "funds/remove.html"
    form_class = RemoveForm
    submit_label = _("Remove the ticked rows")

    @cached_property
    def finder(self) -> FindForm:
        query = self.request.GET
        return FindForm(query) if "date" in query else FindForm(initial=query.dict())

    @cached_property
    def found(self) -> list[rows.Row]:
        if self.finder.is_valid():
            try:
                return service.chosen(*self.finder.asked())
            except Refusal as refusal:
                self.finder.add_error(None, str(refusal))
        return []

    def choices(self) -> list[tuple[str, str]]:
        found = self.found
        if len(found) > TICKED_ONE_BY_ONE:
            text = gettext("All %(count)d rows of %(code)s, from %(first)s to %(last)s") % {
                "count": len(found),
                "code": found[0].code,
                "first": found[0].date,
                "last": found[-1].date,
            }
            return [(canonical.digest([row.mark for row in found]), text)]
        kind = self.request.GET.get("kind", "")
        return [
            (row.mark, f"{row.code} · {row.date} · {rows.described(kind, row.values)}")
            for row in found
        ]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"choices": self.choices()}

    def perform(self, form: RemoveForm) -> str:
        marks, reason = form.cleaned_data["rows"], form.cleaned_data["reason"]
        if len(self.found) > TICKED_ONE_BY_ONE:
            marks = [row.mark for row in self.found]
        gone = service.remove(*self.finder.asked(), actor=self.actor, reason=reason, marks=marks)
        done = gettext("Rows removed: %d. Rate again for it to count.")
        messages.success(self.request, done % len(gone))
        return reverse("funds:removed")


class RemovedTable(tables.Table):
    code = CodeColumn(_("Code"))
    kind = tables.Column(_("Kind"))
    date = WhenColumn(_("Date"))
    held = tables.Column(_("Values"), "pk", orderable=False)
    reason = tables.Column(_("Reason"), empty_values=(), orderable=False)
    by = tables.Column(_("Removed by"))
    at = WhenColumn(_("Time"))

    def render_held(self, record: Removed) -> str:
        return rows.described(record.kind, record.values)

    def render_reason(self, record: Removed) -> str:
        if record.rested_on is None:
            return record.reason
        return gettext("It rested on the former NAV of %s.") % record.rested_on


class RemovedFilter(SinceFilter):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Removed.Kind.choices)


class RemovedList(QualityList):
    title = _("Removed rows")
    lead = _("What was taken out of use, as it stood. To bring a row back, load it again.")
    table_class = RemovedTable
    filterset_class = RemovedFilter
    search_fields = ("code", "reason")
    search_hint = _("Code or reason")
    empty_text = _("Nothing has been removed.")
    export_name = "removed"

    def get_rows(self) -> QuerySet[Removed]:
        return Removed.objects.order_by("-pk")
