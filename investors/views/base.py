"""What the investors' pages share."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from audit import signoff
from audit.models import Proposal
from core.abilities import Ability
from core.web.lists import ListPage
from core.web.pages import FormPage, Guarded
from investors import lookup
from investors.models import Investor


class OwnedList(ListPage):
    """The newest first. The search finds an investor by the start of their ref or name."""

    ability = Ability.READ_INVESTORS
    template_name = "investors/list.html"
    search_fields = ("ref", "name")
    search_hint = _("Start of an investor's ref or name")
    tabs: Any = ()
    hidden: tuple[str, ...] = ()

    def search(self, rows: QuerySet, text: str) -> QuerySet:
        return lookup.search(rows, self.actor, text)

    def get_table(self, rows: QuerySet) -> Any:
        own = () if self.actor.can(Ability.READ_ALL_INVESTORS) else ("organisation",)
        return self.table_class(rows, exclude=(*own, *self.hidden))


class AboutInvestor(Guarded):
    ability = Ability.READ_INVESTORS

    @cached_property
    def investor(self) -> Investor:
        return lookup.by_id(self.actor, self.kwargs["pk"])


class InvestorFormPage(AboutInvestor, FormPage):
    ability = Ability.MANAGE_INVESTORS
    template_name = "investors/form.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(investor=self.investor, **kwargs)

    def pass_on_warnings(self, proposal: Proposal) -> None:
        for warning in signoff.warnings(proposal, self.actor):
            messages.warning(self.request, warning)

    @property
    def cancel_url(self) -> str:
        return self.investor.get_absolute_url()
