"""The indices in funds' benchmarks, where staff say what one holds."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Case, F, Q, QuerySet, When
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from funds.benchmark.assets import Asset
from funds.models import BenchmarkIndex
from funds.services.indices import name_indices
from funds.views.settling import ChoosingTable, SettlingForm, SettlingList

_UNKNOWN, _BY_NAME = "unknown", "by_name"


class IndexTable(ChoosingTable):
    name = tables.Column(_("Index or rate"))
    funds = tables.Column(_("Funds"), attrs={"td": {"class": "num"}, "th": {"class": "num"}})
    by_name = tables.Column(_("Holds, by its name"), default=_("Not understood"))
    stated = tables.Column(_("Holds, as staff say"))


class IndexFilter(django_filters.FilterSet):
    holds = django_filters.ChoiceFilter(
        label=_("Holds"), choices=[(_UNKNOWN, _("Not understood")), *Asset.choices], method="held"
    )

    def held(self, rows: Any, _name: str, asset: str) -> QuerySet[BenchmarkIndex]:
        if asset == _UNKNOWN:
            return rows.unknown()
        return rows.filter(Q(stated=asset) | Q(stated="", by_name=asset))


class AssetForm(SettlingForm):
    asset = forms.ChoiceField(
        label=_("Holds"), choices=[("", "—"), *Asset.choices, (_BY_NAME, _("As its name says"))]
    )
    field_order = ["everything", "asset"]


class Indices(SettlingList):
    title = _("Benchmark indices")
    lead = _(
        "An index that is not understood, or that mixes stocks with other assets, leaves a "
        "benchmark's equity weight a range. What you say of one here holds for every fund, and "
        "beats what its name says."
    )
    table_class = IndexTable
    filterset_class = IndexFilter
    form_class = AssetForm
    buttons = {"set": _("Say what they hold")}
    search_fields = ("name", "key")
    search_hint = _("Index or rate")
    empty_text = _("No fund has a benchmark yet. Load a funds file with that column.")
    export_name = "benchmark-indices"

    def get_rows(self) -> QuerySet[BenchmarkIndex]:
        waiting_first = Case(
            When(by_name="", stated="", then=0), When(stated="", then=2), default=1
        )
        return BenchmarkIndex.objects.order_by(waiting_first, F("funds").desc(), "key")

    def settle(self, rows: QuerySet, answers: dict[str, Any], button: str) -> str:
        asset = "" if answers["asset"] == _BY_NAME else answers["asset"]
        ids = rows.values_list("pk", flat=True)
        count = name_indices(ids, asset, actor=self.actor, reason=answers["reason"])
        done = ngettext(
            "The benchmark of %d fund now reads otherwise.",
            "The benchmarks of %d funds now read otherwise.",
            count,
        )
        return done % count
