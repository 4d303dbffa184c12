"""A what-if's mismatched holders: counted for all staff, and named for those who read investors."""

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from investors import tables, what_if
from investors.views.aftercare import RELATED
from investors.views.base import OwnedList
from ratings.lab.pages.what_if import AboutWhatIf

NOBODY = _("No holder of the share classes that move would be mismatched.")


class Tallies(AboutWhatIf):
    table_class = tables.TallyTable
    filterset_class = tables.TallyFilters
    search_fields = ("code", "name")
    search_hint = _("Code or name")
    export_name = "mismatched-holders-by-fund"
    empty_text = NOBODY

    def get_rows(self) -> list[what_if.Tally]:
        return what_if.tallies(self.what_if) if self.is_done else []


class Holders(AboutWhatIf, OwnedList):
    ability = Ability.READ_ALL_INVESTORS
    table_class = tables.MismatchedHoldingTable
    filterset_class = tables.HoldingFilters
    export_name = "mismatched-holders"
    empty_text = NOBODY

    def get_rows(self) -> QuerySet:
        rows = what_if.holdings(self.what_if, self.actor)
        return rows.prefetch_related(*RELATED).order_by("pk") if self.is_done else rows.none()
