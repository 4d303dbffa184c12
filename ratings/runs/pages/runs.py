"""Runs: the list, starting and discarding one, its results, and one result explained."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.grades import Grade
from core.web import columns
from core.web.downloads import workbook_download
from core.web.forms import DateInput, ReasonForm
from core.web.lists import Action, ListPage
from core.web.pages import FormPage, Page
from funds.categories import Category
from ratings.catalogue import versions
from ratings.models.runs import Result, Run
from ratings.runs import events, finding, services, spreads, storage
from ratings.runs.pages import cells, parts
from ratings.runs.pages.spreads import spread_table


class RunTable(tables.Table):
    id = tables.Column(_("Run"), linkify=True)
    method = tables.Column(
        _("Method"), accessor="version__title", order_by="version__method_id", linkify=True
    )
    number = tables.Column(_("Version"), accessor="version__number")
    as_of = columns.WhenColumn(_("As of"))
    purpose = tables.Column(_("Purpose"))
    status = columns.StatusColumn(_("Status"), tones=parts.RUN_TONES)
    classes = columns.NumberColumn(_("Share classes"), accessor="counts__classes", orderable=False)
    provisional = columns.NumberColumn(
        Result.Status.PROVISIONAL.label, accessor="counts__provisional", orderable=False
    )
    requested_by = tables.Column(_("Started by"))
    requested_at = columns.WhenColumn(_("Started at"))


class RunFilter(filters.FilterSet):
    method = filters.ChoiceFilter("version__method_id", label=_("Method"), choices=versions.choices)
    purpose = filters.ChoiceFilter(label=_("Purpose"), choices=Run.Purpose.choices)
    status = filters.ChoiceFilter(label=_("Status"), choices=Run.Status.choices)


class RunList(ListPage):
    ability = Ability.READ_FUNDS
    title = _("Runs")
    lead = _("A run changes no grade in force until it is submitted and approved.")
    table_class = RunTable
    filterset_class = RunFilter
    search_fields = ("version__method_id", "as_of", "requested_by", "note")
    search_hint = _("Method, date or user")
    export_name = "runs"
    empty_text = _("There are no runs yet. Load funds and NAV, then start one.")
    actions = (
        Action(_("Start a run"), reverse_lazy("ratings:run_start"), Ability.RUN_METHODS, True),
    )

    def get_rows(self) -> QuerySet:
        return Run.objects.defer("funds").prefetch_related("version").order_by("-pk")


class RunForm(forms.Form):
    method = forms.ChoiceField(label=_("Method"), choices=versions.choices)
    as_of = forms.DateField(
        label=_("As of"),
        widget=DateInput,
        help_text=_("Only what was known on this date counts."),
    )


class StartRun(FormPage):
    ability = Ability.RUN_METHODS
    template_name = "ratings/run_form.html"
    title = _("Start a run")
    lead = RunList.lead
    form_class = RunForm
    submit_label = _("Start now")
    cancel_url = reverse_lazy("ratings:runs")

    def get_initial(self) -> dict[str, Any]:
        method = self.request.GET.get("method") or finding.method_to_offer()
        return {"method": method, "as_of": services.latest_data_date()}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(offer_to_try=True, **spread_table(), **kwargs)

    def perform(self, form: RunForm) -> str:
        method, as_of = form.cleaned_data["method"], form.cleaned_data["as_of"]
        return services.request_run(method, as_of, actor=self.actor).get_absolute_url()


class DiscardRun(FormPage):
    ability = Ability.PROPOSE
    lead = _(
        "A discarded run can still be read, but is used nowhere and can never be published. "
        "A pending request to publish it lapses."
    )
    form_class = ReasonForm
    submit_label = pgettext_lazy("run", "Discard")

    @cached_property
    def run(self) -> Run:
        return finding.run_numbered(self.kwargs["pk"])

    @property
    def title(self) -> str:
        text = gettext("Discard run %(run)s: %(method)s, as of %(date)s")
        return text % {"run": self.run.pk, "method": self.run.version.title, "date": self.run.as_of}

    @property
    def cancel_url(self) -> str:
        return self.run.get_absolute_url()

    def perform(self, form: ReasonForm) -> str:
        services.discard(self.run, actor=self.actor, reason=form.cleaned_data["reason"])
        return self.run.get_absolute_url()


class ResultTable(tables.Table):
    code = columns.CodeColumn(_("Code"), linkify=True)
    name = tables.Column(
        _("Name"), accessor="record__name", order_by="share_class__name", linkify=True
    )
    category = cells.CategoryThen(_("Category"))
    grade = columns.GradeColumn(_("Grade"))
    sub_grade = columns.CodeColumn(_("Sub-grade"))
    status = columns.StatusColumn(_("Status"), tones=parts.RESULT_TONES)
    score = columns.NumberColumn(_("Score"), places=2)
    reason = tables.Column(
        _("What decided it"),
        empty_values=(),
        orderable=False,
        attrs={"td": {"class": "muted small remark"}},
    )

    def render_status(self, record: Result, value: str, column: Any, bound_column: Any) -> str:
        badge = column.render(value, record, bound_column)
        return cells.with_range(badge, record.grade_low, record.grade)

    def value_status(self, value: str) -> str:
        return value

    def render_reason(self, record: Result) -> str:
        from ratings.runs.explaining import grounds

        return grounds(record)


class ResultFilter(filters.FilterSet):
    grade = filters.ChoiceFilter(label=_("Grade"), choices=Grade.choices)
    status = filters.ChoiceFilter(label=_("Status"), choices=Result.Status.choices)
    category = filters.ChoiceFilter(label=_("Category"), choices=Category.choices)
    missing = filters.CharFilter(method="lacking", widget=forms.HiddenInput)

    def lacking(self, rows: QuerySet, _name: str, value: str) -> QuerySet:
        return rows.filter(missing__contains=f" {value} ")


class RunPage(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "ratings/run.html"
    filterset_class = ResultFilter
    search_fields = ("code", "share_class__name", "share_class__initials")
    search_hint = parts.SEARCH_HINT
    empty_text = _("No fund is rated on this date. Load funds, or choose a later date.")

    @cached_property
    def run(self) -> Run:
        return finding.run_numbered(self.kwargs["pk"])

    @property
    def title(self) -> str:
        return gettext("Run %(number)s") % {"number": self.run.pk}

    @property
    def export_name(self) -> str:  # type: ignore[override]
        return f"run-{self.run.pk}"

    @cached_property
    def panels(self) -> list[events.Panel]:
        done = self.run.status == Run.Status.DONE
        return parts.in_order(events.run_panels(self.request, self.run)) if done else []

    @property
    def actions(self) -> Iterable[Action]:
        run = self.run
        if run.has_results:
            yield Action(_("Workbook with factors"), "?export=factors")
        if run.status == Run.Status.DONE and not run.is_trial:
            if run.funds is None:
                yield Action(_("Show in the fund list"), f"{reverse('ratings:funds')}?run={run.pk}")
            if not run.publications.exists():
                address = reverse("ratings:run_discard", args=[run.pk])
                yield Action(DiscardRun.submit_label, address, DiscardRun.ability)
        yield from (action for panel in self.panels for action in panel.actions)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.GET.get("export") == "factors":
            from ratings.runs.sheets import workbook

            sheets = workbook(self.run, list(storage.records(self.run)))
            return workbook_download(f"{self.export_name}.xlsx", sheets)
        return super().get(request, *args, **kwargs)

    def get_rows(self) -> QuerySet:
        results = cells.by_category_then(self.request, self.run.results.all(), self.run)
        return results.prefetch_related("block").order_by("code")

    def get_table(self, rows: Any) -> tables.Table:
        return ResultTable(
            rows, exclude=() if self.run.version.method.sub_grades else ["sub_grade"]
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        run = self.run
        context = super().get_context_data(
            run=run,
            job=run.job,
            discarding=run.is_discarded and services.discarding_of(run),
            spread=spreads.stretches(run),
            warnings=services.warnings_for(run),
            **kwargs,
        )
        return context | {"panels": parts.rendered(self, self.panels, context)}


class ResultPage(Page):
    ability = Ability.READ_FUNDS
    template_name = "ratings/result.html"

    @cached_property
    def result(self) -> Result:
        return finding.result_in(finding.run_numbered(self.kwargs["pk"]), self.kwargs["code"])

    @property
    def title(self) -> str:
        return f"{self.result.code} {self.result.record['name']}"

    @property
    def actions(self) -> list[Action]:
        if self.result.share_class.former_code:
            return []
        return [Action(_("Open the fund"), parts.fund_url(self.result))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        from ratings.runs.edges import distances
        from ratings.runs.explaining import illustrated

        result = self.result
        return super().get_context_data(
            result=result,
            why=illustrated(result),
            distances=distances(result),
            discarding=result.run.is_discarded and services.discarding_of(result.run),
            **kwargs,
        )
