"""What a version would do to the market, without publishing anything."""

from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.grades import Grade
from core.web import columns
from core.web.forms import DateInput
from core.web.lists import Action, ListPage
from core.web.pages import FormPage
from ratings.catalogue import versions
from ratings.lab import comparison, trials
from ratings.lab.pages.forms import VersionField
from ratings.models.lab import WhatIf
from ratings.models.runs import MethodVersion, Result, Run, language
from ratings.runs import services
from ratings.runs.pages import cells, parts

GRADES = [*Grade.choices, (comparison.UNRATED, Result.Status.UNRATED.label)]


class WhatIfForm(forms.Form):
    version = VersionField(label=_("Version to try"))
    baseline = VersionField(label=_("Compared with"))
    as_of = forms.DateField(label=_("As of"), widget=DateInput)


class StartWhatIf(FormPage):
    ability = Ability.RUN_METHODS
    title = _("Start a what-if")
    lead = _("Both versions grade the same data. Nothing is published.")
    form_class = WhatIfForm
    submit_label = _("Start now")

    def get_initial(self) -> dict[str, Any]:
        live = {str(one.pk): one for one in versions.live_versions()}
        version = live.get(self.request.GET.get("version", ""))
        active = {one.method_id: one for one in versions.active_versions() if one != version}
        baseline = active.get(version.method_id if version else "") or active.get(
            versions.official_method_id()
        )
        return {
            "version": version and version.pk,
            "baseline": baseline and baseline.pk,
            "as_of": services.latest_data_date(),
        }

    def perform(self, form: WhatIfForm) -> str:
        return trials.request_what_if(**form.cleaned_data, actor=self.actor).get_absolute_url()


class WhatIfTable(tables.Table):
    id = tables.Column(Run.Purpose.TRIAL.label, linkify=True)
    version = tables.Column(
        _("Version to try"),
        accessor="trial__version",
        linkify=lambda record: record.get_absolute_url(),
    )
    baseline = tables.Column(_("Compared with"), accessor="baseline__version")
    as_of = columns.WhenColumn(_("As of"), accessor="trial__as_of")
    status = columns.StatusColumn(_("Status"), accessor="trial__status", tones=parts.RUN_TONES)
    by = tables.Column(_("Started by"), accessor="trial__requested_by")
    at = columns.WhenColumn(_("Started at"), accessor="trial__requested_at")


class WhatIfFilter(filters.FilterSet):
    status = filters.ChoiceFilter("trial__status", label=_("Status"), choices=Run.Status.choices)


class WhatIfList(ListPage):
    ability = Ability.READ_FUNDS
    template_name = "ratings/lab/list.html"
    title = _("Method lab")
    lead = _("See what a draft would do to the market before anyone approves it.")
    table_class = WhatIfTable
    filterset_class = WhatIfFilter
    search_fields = ("trial__version__method_id", "trial__as_of", "trial__requested_by")
    search_hint = _("Method, date or user")
    export_name = "what-ifs"
    empty_text = _("There is no what-if yet. Draft a version of a method, then try it here.")

    @property
    def actions(self) -> list[Action]:
        return [
            Action(StartWhatIf.title, reverse("ratings:what_if_start"), Ability.RUN_METHODS, True)
        ]

    def get_rows(self) -> QuerySet:
        return WhatIf.objects.select_related("trial__version", "baseline__version").order_by("-pk")


class MoverTable(tables.Table):
    code = columns.CodeColumn(_("Code"), linkify=True)
    name = tables.Column(_("Name"), accessor="share_class__name", linkify=True)
    category = cells.CategoryThen(_("Category"))
    before = columns.GradeColumn(_("Before"))
    after = columns.GradeColumn(_("After"))
    why = tables.Column(
        _("What moved it"),
        empty_values=(),
        orderable=False,
        attrs={"td": {"class": "small remark"}},
    )

    def render_why(self, record: Any) -> str:
        return format_html_join("", "<div>{}</div>", zip(_moves(record)))

    def value_why(self, record: Any) -> str:
        return "; ".join(_moves(record))


def _moves(result: Any) -> list[str]:
    from ratings.engine import what_moved

    return [
        move.text
        for before in result.share_class.baseline
        for move in what_moved(
            result.run.version.method,
            before.record,
            result.record,
            language(),
            before.run.version.method,
        )
    ]


class MoverFilter(filters.FilterSet):
    before = filters.ChoiceFilter(label=_("Before"), choices=GRADES)
    after = filters.ChoiceFilter(label=_("After"), choices=GRADES)


class AboutWhatIf(ListPage):
    """One tab of a what-if. Until both runs are done it shows their progress or their failure."""

    ability = Ability.READ_FUNDS
    template_name = "ratings/lab/what_if_list.html"

    @cached_property
    def what_if(self) -> WhatIf:
        related = ("trial__version", "trial__job", "baseline__version", "baseline__job")
        return get_object_or_404(WhatIf.objects.select_related(*related), pk=self.kwargs["pk"])

    @property
    def title(self) -> str:
        return gettext("What if: %s") % self.what_if.trial.version

    @property
    def actions(self) -> list[Action]:
        version = self.what_if.trial.version
        if version.status != MethodVersion.Status.DRAFT:
            return []
        address = reverse("ratings:version_propose", args=[version.method_id, version.number])
        return [Action(_("Propose activation"), address, Ability.PROPOSE, True)]

    @property
    def is_done(self) -> bool:
        return all(run.status == Run.Status.DONE for run in self.what_if.runs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        runs = self.what_if.runs
        return super().get_context_data(
            what_if=self.what_if,
            job=next((run.job for run in runs if run.is_open), None),
            errors={run.error for run in runs if run.status == Run.Status.FAILED},
            **kwargs,
        )


class WhatIfPage(AboutWhatIf):
    template_name = "ratings/lab/what_if.html"
    table_class = MoverTable
    filterset_class = MoverFilter
    search_fields = ("code", "share_class__name", "share_class__initials")
    search_hint = parts.SEARCH_HINT
    export_name = "movers"
    empty_text = _("No grade moves.")

    def get_rows(self) -> QuerySet:
        movers = comparison.movers(self.what_if)
        return cells.by_category_then(self.request, movers, self.what_if.trial)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.is_done:
            kwargs |= _matrix(self.what_if) | trials.counted_holders(self.what_if).context(
                "holders"
            )
        return super().get_context_data(**kwargs)


def _matrix(what_if: WhatIf) -> dict[str, Any]:
    counts = comparison.migration_matrix(what_if)
    grades = [grade for grade, _label in GRADES]
    graded = {pair: count for pair, count in counts.items() if comparison.UNRATED not in pair}
    return {
        "grades": grades,
        "matrix": [
            (before, [(after, counts.get((before, after), 0)) for after in grades])
            for before in grades
        ],
        "raised": sum(count for (before, after), count in graded.items() if after > before),
        "lowered": sum(count for (before, after), count in graded.items() if after < before),
        "unchanged": sum(count for (before, after), count in counts.items() if after == before),
    }
