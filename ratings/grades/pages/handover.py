"""Downloading the file for distributors."""

from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core import clock
from core.abilities import Ability
from core.errors import Refusal
from core.spreadsheets import Sheet
from core.web.downloads import workbook_download
from core.web.pages import Page
from ratings.grades import handover


class Handover(Page):
    ability = Ability.READ_FUNDS
    template_name = "ratings/grades/handover.html"
    title = _("File for distributors")
    lead = _("A manager must give its distributors its funds' grades, and the factors behind them.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.GET.get("export") != "xlsx":
            return super().get(request, *args, **kwargs)
        from funds.reading import FUND_KINDS
        from funds.uploads import papers

        plain = handover.sheet(actor=self.actor, company=request.GET.get("company", ""))
        sheet = papers.in_readers_words(FUND_KINDS["grades"], plain)
        header = [_("Name") if title == "name" else title for title in sheet.header]
        named = Sheet(sheet.title, header, sheet.rows)
        return workbook_download(f"grades-{clock.today()}.xlsx", [named])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        try:
            handover.require_manager()
        except Refusal as refusal:
            return super().get_context_data(refusal=refusal, **kwargs)
        return super().get_context_data(companies=handover.companies(), **kwargs)
