"""The list of investors, one investor, and the forms that change them."""

from dataclasses import fields
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from audit import signoff
from core.abilities import Ability
from core.web.lists import Action
from core.web.pages import FormPage, Page
from investors import forms, offers, tables
from investors.models import Conversion, Investor
from investors.models.people import Route
from investors.rules import texts
from investors.rules.professional import Means
from investors.services import assessments, conversions, corrections, profiles
from investors.views.base import AboutInvestor, InvestorFormPage, OwnedList

SHOWN = 20


class Investors(OwnedList):
    title = _("Investors")
    table_class = tables.InvestorTable
    filterset_class = tables.InvestorFilters
    export_name = "investors"
    empty_text = _("No investors yet. A distributor adds them here, or loads an investors file.")
    actions = [
        Action(
            _("Add an investor"),
            reverse_lazy("investors:add"),
            Ability.MANAGE_INVESTORS,
            primary=True,
        )
    ]

    def get_rows(self) -> QuerySet:
        return Investor.seen_by(self.actor).prefetch_related("organisation").order_by("-pk")


class InvestorPage(AboutInvestor, Page):
    template_name = "investors/investor.html"

    @property
    def title(self) -> str:
        return self.investor.name

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        investor = self.investor
        held = investor.holdings.filter(units__gt=0).select_related("share_class")
        holdings = list(held.order_by("-pk")[:SHOWN])
        grades = offers.grades_of({holding.share_class_id for holding in holdings})
        notices = {n.holding_id: n for n in investor.notices.filter(closed_at=None)}
        return super().get_context_data(
            investor=investor,
            form=forms.MatchForm(),
            holdings=[(h, grades.get(h.share_class_id), notices.get(h.pk)) for h in holdings],
            matches=investor.matches.select_related("conclusion").order_by("-pk")[:SHOWN],
            history=_history(investor),
            confirmed=assessments.confirmed_one(investor),
            warnings=profiles.warnings(investor),
            may_correct=corrections.correctable(investor, self.actor),
            may_convert_down=investor.conversion and investor.conversion.route != Route.STATUS,
            **kwargs,
        )


def _history(investor: Investor) -> list[dict[str, Any]]:
    """Assessments, requests and entries as one timeline, the latest first."""
    items: list[dict[str, Any]] = [
        {"assessment": a, "record": a} for a in investor.assessments.all()
    ]
    for conversion in investor.conversions.prefetch_related("proposal__decisions"):
        items.append(
            {"conversion": conversion, "record": conversion, "proposal": conversion.proposal}
        )
    asked = signoff.about(investor).filter(kind=corrections.KIND).prefetch_related("decisions")
    proposals = {proposal.payload["entry"]: proposal for proposal in asked}
    for entry in investor.history.all():
        corrected = entry.kind == entry.Kind.CORRECTED
        changes = [
            (corrections.Mistake(name).label if corrected else profiles.field_title(name), *ends)
            for name, ends in (entry.changes or {}).items()
        ]
        proposal = proposals.get(entry.pk)
        items.append({"entry": entry, "record": entry, "changes": changes, "proposal": proposal})
    return sorted(items, key=lambda item: item["record"].recorded_at)[::-1]


class Conversions(OwnedList):
    """Everyone in one proposal, which may be a whole file."""

    title = _("Professional status requested")
    table_class = tables.ConversionTable
    filterset_class = tables.ConversionFilters
    export_name = "professional-requests"
    empty_text = _("There is no such record.")

    def get_rows(self) -> QuerySet:
        rows = Conversion.seen_by(self.actor).filter(proposal__pk=self.kwargs["pk"])
        return rows.prefetch_related("organisation", "investor").order_by("pk")


class AddInvestor(FormPage):
    ability = Ability.MANAGE_INVESTORS
    title = _("Add an investor")
    form_class = forms.NewInvestorForm
    cancel_url = reverse_lazy("investors:investors")

    def perform(self, form: forms.NewInvestorForm) -> str:
        return profiles.add_investor(actor=self.actor, **form.cleaned_data).get_absolute_url()


class EditInvestor(InvestorFormPage):
    title = _("Change the profile")
    form_class = forms.EditInvestorForm
    success_message = _("The profile is saved.")

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.investor, name) for name in profiles.EDITABLE}

    def get_form_kwargs(self) -> dict[str, Any]:
        with_basis = bool(self.investor.capacity_basis) or profiles.may_have_basis(self.investor)
        return super().get_form_kwargs() | {"with_basis": with_basis}

    def perform(self, form: forms.EditInvestorForm) -> str:
        given = form.cleaned_data
        given["id_number"] = given["id_number"] or self.investor.id_number
        profiles.edit_investor(self.investor, given, actor=self.actor, reason=given["reason"])
        return self.cancel_url


class ReportChange(InvestorFormPage):
    title = _("Record a change of circumstances")
    lead = _("This ends the current assessment: the investor must be assessed again before buying.")
    form_class = forms.ReportedChangeForm

    def perform(self, form: forms.ReportedChangeForm) -> str:
        assessments.report_change(self.investor, actor=self.actor, **form.cleaned_data)
        return self.cancel_url


class ConvertUp(InvestorFormPage):
    title = _("Ask for professional status")
    lead = _("Compliance decides. Until it agrees, the investor stays ordinary.")
    form_class = forms.ConversionForm
    submit_label = _("Send to compliance")
    success_message = _("The request awaits sign-off.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"person": self.investor.kind == Investor.Kind.PERSON}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(warning=texts.catalogue()["conversion_warning"], **kwargs)

    def perform(self, form: forms.ConversionForm) -> str:
        given = dict(form.cleaned_data)
        figures = {field.name: given.pop(field.name, None) for field in fields(Means)}
        means = Means(**{name: value for name, value in figures.items() if value})
        asked = conversions.request_conversion(
            self.investor, actor=self.actor, means=means, **given
        )
        self.pass_on_warnings(asked.proposal)
        return self.cancel_url


class ConvertDown(InvestorFormPage):
    title = _("Return to ordinary status")
    lead = _("It takes effect at once. The investor needs a valid assessment before buying.")
    form_class = forms.ConvertDownForm

    def perform(self, form: forms.ConvertDownForm) -> str:
        conversions.convert_down(self.investor, actor=self.actor, **form.cleaned_data)
        return self.cancel_url


class Correct(InvestorFormPage):
    title = _("Correct a mistake")
    form_class = forms.CorrectionForm

    @property
    def ability(self) -> Ability:  # type: ignore[override]
        return corrections.ability_for(self.actor)

    @property
    def lead(self) -> Any:
        if not corrections.correctable(self.investor, self.actor):
            return _("This investor has no status that you may correct.")
        return _(
            "Professional or qualified status ends at once. The lowest category ends only when "
            "compliance agrees. A wrong birth date is corrected in the profile."
        )

    def get_form_kwargs(self) -> dict[str, Any]:
        mistakes = corrections.correctable(self.investor, self.actor)
        return super().get_form_kwargs() | {"choices": [(one.value, one.label) for one in mistakes]}

    def perform(self, form: forms.CorrectionForm) -> str:
        if proposal := corrections.correct(self.investor, actor=self.actor, **form.cleaned_data):
            messages.success(self.request, _("The request awaits sign-off."))
            self.pass_on_warnings(proposal)
        else:
            messages.success(self.request, _("A mistake was corrected"))
        return self.cancel_url
