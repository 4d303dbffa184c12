"""Doubts about NAV, and values that were corrected."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.urls import reverse, reverse_lazy
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.web.columns import CodeColumn, StatusColumn, WhenColumn
from core.web.forms import DateInput
from core.web.lists import Action, ListPage
from funds.models import Correction, Doubt
from funds.quality import wording

_SERIES_SEARCH = ("series__code", "series__share_class__name", "series__share_class__initials")


class QualityList(ListPage):
    """One tab of the data-quality page."""

    ability = Ability.READ_FUNDS
    template_name = "funds/quality.html"
    search_hint = _("Code, name or pinyin initials")
    tabs = (
        ("funds:quality", _("Doubts about NAV")),
        ("funds:open_categories", _("Open categories")),
        ("funds:suggestions", _("Suggested groupings")),
        ("funds:indices", _("Benchmark indices")),
        ("funds:corrections", _("Corrected values")),
        ("funds:removed", _("Removed rows")),
    )
    actions = (Action(_("Remove rows"), reverse_lazy("funds:remove"), Ability.EDIT_FUNDS),)


def _fund_page(record: Any) -> str | None:
    is_class = record.series.share_class_id is not None
    return reverse("ratings:fund", args=[record.series.code]) if is_class else None


def _rows_page(record: Doubt) -> str:
    series = record.series
    days = {"date": str(record.since), "until": str(record.date)}
    asked = {"kind": series.kind, "code": series.code, **days}
    return f"{reverse('funds:remove')}?{urlencode(asked)}"


class SeriesTable(tables.Table):
    code = CodeColumn(_("Code"), "series__code", linkify=_fund_page)
    name = tables.Column(_("Name"), "series__share_class__name", empty_values=())
    date = WhenColumn(_("Date"))

    def render_name(self, record: Any, value: str | None) -> str:
        return value or record.series.get_kind_display()


class DoubtTable(SeriesTable):
    kind = StatusColumn(_("Kind"), tones=dict.fromkeys(Doubt.Kind.values, "warn"))
    seen = tables.Column(_("What was seen"), "pk", orderable=False)
    rows = tables.Column("", "pk", orderable=False, linkify=_rows_page, exclude_from_export=True)

    def render_seen(self, record: Doubt) -> str:
        return wording.describe(record)

    def render_rows(self) -> str:
        return str(_("Show the rows"))


class SinceFilter(django_filters.FilterSet):
    since = django_filters.DateFilter("date", "gte", label=_("Dated from"), widget=DateInput)


class DoubtFilter(SinceFilter):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Doubt.Kind.choices)


class DoubtList(QualityList):
    title = _("Data quality")
    lead = _(
        "What looks odd in NAV and index closes. It changes no measure, and shows in the "
        "explanation of each grade that it touches."
    )
    table_class = DoubtTable
    filterset_class = DoubtFilter
    search_fields = _SERIES_SEARCH
    empty_text = _("Nothing looks odd. Each load of NAV is checked, and what is found shows here.")
    export_name = "data-quality"

    def get_table(self, rows: Any) -> tables.Table:
        return DoubtTable(rows, exclude=() if self.actor.can(Ability.EDIT_FUNDS) else ("rows",))

    def get_rows(self) -> QuerySet[Doubt]:
        return Doubt.objects.select_related("series__share_class").order_by("-date")


class CorrectionTable(SeriesTable):
    column = tables.Column(_("Column"))
    before = tables.Column(_("Before"), attrs={"cell": {"class": "num"}})
    after = tables.Column(_("After"), attrs={"cell": {"class": "num"}})
    at = WhenColumn(_("Time"), "load__at", linkify=("funds:load", [tables.A("load_id")]))
    by = tables.Column(_("Loaded by"), "load__by")

    def render_column(self, record: Correction, value: str) -> str:
        from funds.reading import FUND_KINDS  # it brings pyarrow

        return FUND_KINDS[record.series.kind].label(value)


class CorrectionFilter(SinceFilter):
    load = django_filters.NumberFilter("load_id", widget=forms.HiddenInput, max_digits=15)


class CorrectionList(QualityList):
    title = _("Corrected values")
    lead = _("Stored NAV and closes that a later load replaced, with what they were.")
    table_class = CorrectionTable
    filterset_class = CorrectionFilter
    search_fields = _SERIES_SEARCH
    empty_text = _(
        "Nothing has been corrected. To correct NAV, load it again and choose to replace."
    )
    export_name = "corrections"

    def get_rows(self) -> QuerySet[Correction]:
        rows = Correction.objects.select_related("series__share_class", "load").order_by("-pk")
        return rows.defer("load__files", "load__names", "load__warnings", "load__counts")
