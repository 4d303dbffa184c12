"""Checking a purchase, walking through its confirmations, and its papers."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.errors import Refusal, named_in_input
from core.queries import containing
from core.web.lists import ListPage
from core.web.pages import Guarded, Page
from funds import finding
from funds.models import ShareClass
from investors import attempts, evidence, forms, offers, tables
from investors.models import Match
from investors.rules.decision import Stage
from investors.services import matching, sales
from investors.views.base import AboutInvestor, InvestorFormPage, OwnedList

SUGGESTIONS = 12
LONGEST_NUMBER_IN_A_NAME = 4  # as in 中证1000


class Matches(OwnedList):
    title = _("Matches")
    table_class = tables.MatchTable
    filterset_class = tables.MatchFilters
    export_name = "matches"
    empty_text = _("No matches yet. Open an investor and check a purchase.")

    def get_rows(self) -> QuerySet:
        related = ("organisation", "investor", "share_class", "conclusion")
        rows = Match.seen_by(self.actor).defer("record")
        return rows.prefetch_related(*related).order_by("-pk")


class NewMatch(InvestorFormPage):
    title = _("Check a purchase")
    form_class = forms.MatchForm
    submit_label = _("Check the match")
    accepts_stale = True  # a match overwrites nothing

    def get_initial(self) -> dict[str, Any]:
        return {"code": self.request.GET.get("code", "")}

    def perform(self, form: forms.MatchForm) -> str:
        given = dict(form.cleaned_data)
        form_key = given.pop("key")
        order = matching.Order(self.investor.ref, **given)
        # The order is part of the key: after "Back", the same form may carry another one.
        key = form_key and f"page:{form_key}:{matching.fingerprint([order])}"
        with named_in_input():
            return matching.match(order, actor=self.actor, key=key).get_absolute_url()


class Codes(Page):
    """The suggestions under a code field."""

    ability = Ability.MANAGE_INVESTORS
    template_name = "investors/codes.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        text = self.request.GET.get("code", "").strip()[:40]
        return {"classes": _suggested(text) if text else ()}


def _suggested(text: str) -> list[ShareClass]:
    """Most of a code is found by its index, without reading every name."""
    classes = ShareClass.objects.order_by("code")
    following = classes.filter(code__gte=text)[:SUGGESTIONS]
    coded = [one for one in following if one.code.startswith(text)]
    if coded and len(text) > LONGEST_NUMBER_IN_A_NAME:
        return coded
    found = containing("name", text)
    if text.isascii():
        found |= Q(code__startswith=text) | Q(initials__startswith=text.upper())
    rows = list(classes.filter(found)[:SUGGESTIONS])
    return rows or list(classes.filter(finding.search(text))[:SUGGESTIONS])


class SuitableProducts(AboutInvestor, ListPage):
    template_name = "investors/products.html"
    title = _("Products that suit this investor")
    lead = _("Those that may be recommended today, by the investor's class and goals.")
    table_class = tables.ProductTable
    filterset_class = tables.ProductFilters
    search_fields = ("code", "name", "initials")
    search_hint = _("Code, name or pinyin initials")
    export_name = "suitable-products"
    empty_text = _("Nothing can be recommended. Check that the investor has a valid assessment.")

    def get_rows(self) -> QuerySet:
        return offers.suitable(matching.buyer_of(self.investor)).order_by("code")

    def search(self, rows: QuerySet, text: str) -> QuerySet:
        return rows.filter(finding.search(text))

    def get_table(self, rows: QuerySet) -> Any:
        hidden = () if self.actor.can(Ability.MANAGE_INVESTORS) else ("action",)
        table = self.table_class(rows, exclude=hidden)
        table.investor = self.investor
        return table

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(investor=self.investor, **kwargs)


class AboutMatch(Guarded):
    ability = Ability.READ_INVESTORS

    @cached_property
    def match(self) -> Match:
        return Match.find(self.actor, self.kwargs["pk"], "investor", "conclusion", "follow_up")


class MatchPaper(AboutMatch, Page):
    """Shows only what the match stored, never today's profile, grade or texts."""

    template_name = "investors/match_notice.html"
    title = _("Matching notice")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        match = self.match
        done = {confirmation.stage: confirmation for confirmation in match.confirmations.all()}
        return super().get_context_data(
            match=match,
            buyer=match.record["buyer"],
            product=match.record["product"],
            stages=[(text, done.get(text["name"])) for text in match.texts["stages"]],
            conclusion=sales.conclusion_of(match),
            **kwargs,
        )


class MatchPage(MatchPaper):
    write_ability = Ability.MANAGE_INVESTORS
    template_name = "investors/match.html"
    title = _("Suitability match")
    accepts_stale = True  # a "no" from an old tab must reach the service

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        due = sales.next_stage(self.match)
        if due and "form" not in kwargs:
            kwargs["form"] = self._form(due)
        return super().get_context_data(
            due=due,
            attempts=attempts.before(self.match),
            investor=self.match.investor,
            cooling_off_ends=sales.cooling_off_ends(self.match),
            **kwargs,
        )

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        stages = {text["name"]: text for text in self.match.texts["stages"]}
        form = None
        try:
            if "stop" in request.POST:
                sales.stop(self.match, actor=self.actor)
            elif text := stages.get(request.POST.get("stage")):
                form = self._form(text, request.POST)
                if not form.is_valid():
                    return self.render_to_response(self.get_context_data(form=form))
                given = dict(form.cleaned_data)
                answers = {name: given.pop(name) for name in form.questions}
                sales.confirm(self.match, actor=self.actor, answers=answers, **given)
        except Refusal as refusal:
            del self.match  # the refusal may have ended the sale
            due = sales.next_stage(self.match)
            if form and due and due["name"] == form.cleaned_data["stage"]:
                form.add_error(None, str(refusal))
                return self.render_to_response(self.get_context_data(form=form))
            messages.error(request, str(refusal))
        return redirect(self.match)

    def _form(self, text: dict[str, Any], data: Any = None) -> forms.StageForm:
        last = text["name"] == Stage.ACKNOWLEDGEMENT
        recorded = last and self.match.channel == Match.Channel.BRANCH
        return forms.StageForm(data, text=text, recorded=recorded)


class EvidencePack(MatchPaper):
    template_name = "investors/evidence.html"
    title = _("Evidence pack of a sale")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.GET.get("export") != "json":
            return super().get(request, *args, **kwargs)
        name = f"match-{self.match.pk}-evidence.json"
        return JsonResponse(
            evidence.Pack(self.match).as_data(),
            json_dumps_params={"ensure_ascii": False, "indent": 2},
            headers={"Content-Disposition": f'attachment; filename="{name}"'},
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(pack=evidence.Pack(self.match), **kwargs)
