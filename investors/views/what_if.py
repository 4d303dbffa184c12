"""A what-if's mismatched holders: counted for all staff, and named for those who read investors."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.counts import Counted
from investors import tables, what_if
from investors.views.aftercare import RELATED
from investors.views.base import OwnedList
from ratings.lab.pages.what_if import AboutWhatIf

NOBODY = _("No holder of the share classes that move would be mismatched.")


class Tallies(AboutWhatIf):
    template_name = "investors/tallies.html"
    table_class = tables.TallyTable
    filterset_class = tables.TallyFilters
    search_fields = ("code", "name")
    search_hint = _("Code or name")
    export_name = "mismatched-holders-by-fund"
    empty_text = NOBODY

    @cached_property
    def counted(self) -> Counted:
        return what_if.counted_tallies(self.what_if) if self.is_done else Counted()

    def get_rows(self) -> list[what_if.Tally]:
        if self.is_done and "export" in self.request.GET:  # a file cannot say how old it is
            return what_if.tallies(self.what_if)
        return [what_if.Tally(*fields) for fields in self.counted.value or ()]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(counted=self.counted, **kwargs)


class Holders(AboutWhatIf, OwnedList):
    ability = Ability.READ_ALL_INVESTORS
    table_class = tables.MismatchedHoldingTable
    filterset_class = tables.HoldingFilters
    export_name = "mismatched-holders"
    empty_text = NOBODY

    def get_rows(self) -> QuerySet:
        rows = what_if.holdings(self.what_if, self.actor).order_by("share_class", "pk")
        return rows.prefetch_related(*RELATED) if self.is_done else rows.none()
