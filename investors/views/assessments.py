"""Answering the questionnaire, and its result."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.errors import Conflict
from core.web.pages import Page
from investors import forms
from investors.models import Assessment, Questionnaire
from investors.services import assessments, questionnaires
from investors.views.base import InvestorFormPage
from investors.wording import said


class Assess(InvestorFormPage):
    template_name = "investors/assess.html"
    form_class = forms.AssessmentForm
    lead = _("The investor answers for themselves. Nobody may suggest an answer.")

    @cached_property
    def questionnaire(self) -> Questionnaire:
        return questionnaires.current(self.investor.kind)

    @property
    def title(self) -> str:
        return said(self.questionnaire.form.title)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:  # before ten questions are answered, not after
            assessments.check_limits(self.investor)
        except Conflict as refusal:
            messages.warning(request, str(refusal))
            return redirect(self.investor)
        return super().get(request, *args, **kwargs)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"questionnaire": self.questionnaire}

    def perform(self, form: forms.AssessmentForm) -> str:
        version = form.cleaned_data["version"]
        done = assessments.assess(self.investor, form.answers, actor=self.actor, version=version)
        return done.get_absolute_url()


class AssessmentPage(Page):
    ability = Ability.READ_INVESTORS
    write_ability = Ability.MANAGE_INVESTORS
    template_name = "investors/assessment.html"
    title = _("Result of the assessment")

    @cached_property
    def assessment(self) -> Assessment:
        return Assessment.find(self.actor, self.kwargs["pk"], "investor", "questionnaire")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        assessment = self.assessment
        return super().get_context_data(
            assessment=assessment, investor=assessment.investor, **kwargs
        )

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        assessments.confirm_class(self.assessment, actor=self.actor)
        messages.success(request, _("The investor confirmed the new class"))
        return redirect(self.assessment.investor)
