"""One proposal: what it would change, why, and the form that decides it."""

from collections.abc import Callable
from functools import cached_property
from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from audit import ledger, signoff
from audit.models import Decision, Proposal
from audit.signoff import queries
from audit.views.inbox import TONES
from core.abilities import Ability
from core.errors import Forbidden, Refusal
from core.web.forms import ReasonForm
from core.web.pages import Guarded, Page

EVENTS_LINKED = 12  # publishing a market writes dozens


class ProposalPage(Page):
    ability = Ability.READ_GRADES  # each kind of proposal then says who may see it
    template_name = "audit/proposal.html"

    @cached_property
    def proposal(self) -> Proposal:
        return signoff.find(self.kwargs["pk"], self.actor)

    @property
    def title(self) -> str:
        return f"{self.proposal.rules.title} · {self.proposal.label}"

    @cached_property
    def options(self) -> Any:
        if not self.proposal.is_pending:
            return None
        approving = self.request.POST.get("verdict") == Decision.Verdict.APPROVE
        return self.proposal.rules.options_form(
            self.proposal, self.request.POST if approving else None
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        proposal = self.proposal
        context = {
            "proposal": proposal,
            "tone": TONES.get(proposal.status, ""),
            "decisions": list(proposal.decisions.all()),
            "form": ReasonForm(),
        }
        if self.actor.can(Ability.READ_LEDGER):
            context["events"] = ledger.about(proposal).only("id")[:EVENTS_LINKED]
        if proposal.is_pending:
            context |= self._pending_context()
        return super().get_context_data(
            **{**proposal.rules.context(proposal, self.request), **context, **kwargs}
        )

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        proposal, form = self.proposal, ReasonForm(request.POST)
        verdict = request.POST.get("verdict")
        if verdict != Decision.Verdict.WITHDRAW:
            queries.require_second_person(proposal, self.actor)
        try:
            if form.is_valid():
                decision = self._decide(verdict, form.cleaned_data["reason"])
                messages.success(request, _outcome(decision))
                return redirect(proposal)
        except Forbidden:
            raise
        except Refusal as refusal:
            form.add_error(None, str(refusal))
            del self.proposal  # it may hold a change that was rolled back
        return self.render_to_response(self.get_context_data(form=form))

    def _decide(self, verdict: str | None, reason: str) -> Decision:
        if verdict == Decision.Verdict.APPROVE:
            chosen = self.request.POST.copy()
            for name in set(chosen) - set(self.options.fields if self.options else ()):
                del chosen[name]
            return signoff.approve(self.proposal, actor=self.actor, reason=reason, options=chosen)
        if verdict == Decision.Verdict.REJECT:
            return signoff.reject(self.proposal, actor=self.actor, reason=reason)
        if verdict == Decision.Verdict.WITHDRAW:
            return signoff.withdraw(self.proposal, actor=self.actor, reason=reason)
        raise Refusal(_("Choose whether to approve, reject or withdraw."))

    def _pending_context(self) -> dict[str, Any]:
        proposal, actor = self.proposal, self.actor
        may_reject = not _refusal(queries.require_second_person, proposal, actor)
        barred = may_reject and _refusal(queries.require_fresh_approver, proposal, actor)
        stale = _refusal(proposal.rules.check, proposal)
        return {
            "stale": stale,
            "barred": barred,
            "notes": signoff.notes_on(proposal, actor),
            "options": self.options,
            "may_reject": may_reject,
            "may_approve": may_reject and not barred and not stale,
            "may_withdraw": proposal.proposer_id == actor.user.pk
            and actor.can(proposal.rules.propose_ability),
        }


class EvidenceDownload(Guarded):
    """Always a download of no type, so that a browser never runs what someone uploaded."""

    ability = Ability.READ_GRADES

    def get(self, request: HttpRequest, pk: int, file: int) -> FileResponse:
        evidence = get_object_or_404(signoff.find(pk, self.actor).evidence, pk=file)
        return FileResponse(
            BytesIO(evidence.read()),
            as_attachment=True,
            filename=evidence.name,
            content_type="application/octet-stream",
            headers={"Content-Security-Policy": "default-src 'none'; sandbox"},
        )


def _refusal(check: Callable[..., None], *arguments: Any) -> str:
    try:
        check(*arguments)
    except Refusal as refusal:
        return str(refusal)
    return ""


def _outcome(decision: Decision) -> str:
    return {
        "pending": _("Your approval is recorded. One more person must approve."),
        "approved": _("Proposal approved"),
        "rejected": _("Proposal rejected"),
        "withdrawn": _("Proposal withdrawn"),
    }[decision.outcome]
