"""The forms that propose a change, one override's page, and the evidence pack."""

import tempfile
from contextlib import suppress
from functools import cached_property
from typing import Any

from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from audit import ledger, signoff
from core import clock
from core.abilities import Ability
from core.errors import Refusal
from core.web.downloads import workbook_download
from core.web.forms import ReasonForm
from core.web.lists import Action
from core.web.pages import FormPage, Guarded, Page
from funds import finding as funds
from funds.models import ShareClass
from ratings.grades import evidence, forms, inputs, overrides, publishing, reading, reviews
from ratings.grades.pages import proposals
from ratings.grades.pages.lists import TONES
from ratings.models import Adjustment, Override, Review, Run
from ratings.runs import finding


class Proposing(FormPage):
    ability = Ability.PROPOSE
    form_class: Any = forms.ProposalForm
    submit_label = _("Submit for sign-off")
    success_message = _("Submitted. Nothing changes until someone else approves it.")


class ProposingByCode(Proposing):
    template_name = "ratings/grades/propose.html"
    cancel_url = reverse_lazy("ratings:grades")

    def get_initial(self) -> dict[str, Any]:
        last_day = clock.add_months(clock.today(), overrides.LONGEST_MONTHS)
        return {"code": self.request.GET.get("code", ""), "expires": last_day}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        named = None
        with suppress(Refusal):
            named = funds.share_class(self.request.GET.get("code", ""))
        record = named and reading.grade_in_force(named)
        return super().get_context_data(share_class=named, record=record, **kwargs)

    def perform(self, form: Any) -> str:
        asked = dict(form.cleaned_data)
        return self.propose(asked.pop("code"), asked).get_absolute_url()

    def propose(self, share_class: ShareClass, asked: dict[str, Any]) -> Any:
        raise NotImplementedError


class NewOverride(ProposingByCode):
    title = _("Propose an override")
    lead = _("It outlives later runs. Lowering a grade needs two approvers.")
    form_class = forms.OverrideForm

    def propose(self, share_class: ShareClass, asked: dict[str, Any]) -> Any:
        return overrides.propose_override(share_class, actor=self.actor, **asked).proposal


class NewAdjustment(ProposingByCode):
    title = _("Adjust a score")
    lead = _("Signed-off points. Methods that take them add them to the score in later runs.")
    form_class = forms.AdjustmentForm

    def propose(self, share_class: ShareClass, asked: dict[str, Any]) -> Any:
        subject = inputs.adjusted(share_class.fund, whole_company=asked.pop("whole_company"))
        return inputs.propose_adjustment(subject, actor=self.actor, **asked)


class NewFinding(ProposingByCode):
    title = _("Change an asset finding")
    lead = _("Later runs take an alternative fund's main asset to be like this.")
    form_class = forms.FindingForm

    def propose(self, share_class: ShareClass, asked: dict[str, Any]) -> Any:
        return inputs.propose_finding(share_class.fund, actor=self.actor, **asked)


class Submit(Proposing):
    title = _("Submit for publication")
    template_name = "ratings/grades/submit.html"

    @cached_property
    def run(self) -> Run:
        return finding.run_numbered(self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        publishing.require_publishable(self.run)
        return super().get_context_data(**proposals.foreseen(self.run, self.request), **kwargs)

    def perform(self, form: Any) -> str:
        return publishing.submit(self.run, actor=self.actor, **form.cleaned_data).get_absolute_url()


class Revoke(Proposing):
    title = _("Revoke an override")

    @cached_property
    def override(self) -> Override:
        return reading.override_numbered(self.kwargs["pk"])

    @property
    def lead(self) -> str:
        return ", ".join(map(str, self.override.together))

    def perform(self, form: Any) -> str:
        proposal = overrides.propose_revocation(
            self.override, actor=self.actor, **form.cleaned_data
        )
        return proposal.get_absolute_url()


class Unadjust(Proposing):
    title = _("Revoke a score adjustment")
    cancel_url = reverse_lazy("ratings:adjustments")

    @cached_property
    def lead(self) -> Adjustment:
        return inputs.adjustment_numbered(self.kwargs["pk"])

    def perform(self, form: Any) -> str:
        proposal = inputs.propose_unadjustment(self.lead, actor=self.actor, **form.cleaned_data)
        return proposal.get_absolute_url()


class Fall(Proposing):
    title = _("Let a grade fall")
    form_class = ReasonForm

    @cached_property
    def lead(self) -> ShareClass:
        return funds.share_class(self.kwargs["code"])

    def perform(self, form: Any) -> str:
        proposal = overrides.propose_fall(self.lead, actor=self.actor, **form.cleaned_data)
        return proposal.get_absolute_url()


class CloseReview(FormPage):
    ability = Ability.APPROVE
    title = submit_label = _("Close the review")
    form_class = ReasonForm
    cancel_url = reverse_lazy("ratings:reviews")

    @cached_property
    def lead(self) -> Review:
        return get_object_or_404(Review, pk=self.kwargs["pk"])

    def perform(self, form: Any) -> str:
        reviews.close(self.lead, actor=self.actor, **form.cleaned_data)
        return reverse("ratings:reviews")


class OneOverride(Page):
    ability = Ability.READ_FUNDS
    template_name = "ratings/grades/override.html"

    @cached_property
    def title(self) -> Override:
        return reading.override_numbered(self.kwargs["pk"])

    @property
    def actions(self) -> list[Action]:
        if self.title.state != Override.Status.APPROVED:
            return []
        url = reverse("ratings:override_revoke", args=[self.title.pk])
        return [Action(_("Revoke an override"), url, Ability.PROPOSE)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        override = self.title
        return super().get_context_data(
            override=override,
            tone=TONES.get(override.state, ""),
            events=signoff.with_proposals(ledger.about(override)),
            others=override.together.exclude(pk=override.pk),
            **kwargs,
        )


class ForeseenMoves(Guarded):
    """What publishing a run now would change, as a workbook."""

    ability = Ability.READ_FUNDS

    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        run = get_object_or_404(finding.real_runs(), pk=pk)
        return workbook_download(f"run-{pk}-moves.xlsx", [proposals.foreseen_sheet(run, request)])


class EvidencePack(Guarded):
    ability = Ability.READ_LEDGER

    def get(self, request: HttpRequest, code: str) -> FileResponse:
        fund, period = funds.fund(code), forms.checked(forms.PeriodForm(request.GET))
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        evidence.write_pack(file, fund, **period, actor=self.actor)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=f"evidence-{fund.code}.zip")
