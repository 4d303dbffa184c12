"""The funds in a run whose higher stock cap got a lower grade."""

from functools import cached_property
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.web.lists import Action, ListPage
from ratings.catalogue.pages.reading import InversionTable
from ratings.models.runs import Run
from ratings.runs import finding, inversions


class RunInversions(ListPage):
    ability = Ability.READ_FUNDS
    title = _("Higher stock cap, lower grade")
    table_class = InversionTable
    search_fields = ("code", "name", "category")
    export_name = "stock-cap-inversions"
    empty_text = _("In this run no fund has a lower grade than one with a lower stock cap.")

    @cached_property
    def run(self) -> Run:
        return finding.run_numbered(self.kwargs["pk"])

    @property
    def lead(self) -> str:
        return gettext(
            "Within one category, a higher stock cap should not get a lower grade. Hedged funds, "
            "graded shares and grades raised for size are left out. Where a fund states no cap, "
            "its category's is taken."
        )

    @property
    def actions(self) -> list[Action]:
        return [Action(str(self.run), self.run.get_absolute_url())]

    def get_rows(self) -> list[dict[str, Any]]:
        return inversions.rows(self.run) if self.run.has_results else []
