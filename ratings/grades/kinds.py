"""The changes of grades that go through sign-off."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.forms import Form
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit import signoff
from audit.models import Decision, Proposal
from core.actor import Actor
from ratings.grades import actions, authors, consequences, inputs, overrides, publishing
from ratings.grades.forms import PublicationOptions
from ratings.grades.outlook import Outlook
from ratings.grades.reading import grade_name
from ratings.models import Finding

Options = dict[str, Any]


class Publish(signoff.Kind):
    name = actions.PUBLISH
    title = _("Publish a run")
    template_name = "ratings/grades/proposal_run.html"

    def check(self, proposal: Proposal) -> None:
        publishing.check(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> Iterable[int]:
        return self.refused(proposals)

    def authors(self, proposal: Proposal) -> Iterable[int]:
        return authors.of_publication(proposal)

    def options_form(self, proposal: Proposal, data: Mapping[str, Any] | None) -> Form:
        return PublicationOptions(data, run_id=int(proposal.subject_id))

    def prepare(self, proposal: Proposal) -> Any:
        authors.of_publication(proposal)  # which remembers its pass over the run
        return publishing.prepare(proposal)

    def edition(self, proposal: Proposal) -> object:
        return publishing.edition()

    def apply(self, proposal: Proposal, decision: Decision, options: Options, actor: Actor) -> None:
        publishing.publish(
            proposal,
            actor=actor,
            held_back=options["hold_back"],
            effective_at=options["effective_at"],
        )

    def summary(self, proposal: Proposal) -> str:
        counts = publishing.outcome(proposal)
        words = gettext("%(first)s first, %(raised)s raised, %(lowered)s lowered") % counts
        return words + (gettext(", %(held)s held back") % counts if counts["held"] else "")

    def context(self, proposal: Proposal, request: Any) -> dict[str, Any]:
        from ratings.grades.pages import proposals

        return proposals.of_run(proposal, request)


class OfOneClass(signoff.Kind):
    template_name = "ratings/grades/proposal_class.html"
    stylesheets = ("ratings/ratings.css",)

    def summary(self, proposal: Proposal) -> str:
        return " → ".join(grade_name(proposal.payload[key]) for key in ("before", "grade"))

    def context(self, proposal: Proposal, request: Any) -> dict[str, Any]:
        from ratings.grades.pages import proposals

        return proposals.of_class(proposal)


class SetGrade(OfOneClass):
    name = actions.SET
    title = _("Override a grade")

    def check(self, proposal: Proposal) -> None:
        overrides.check_override(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> Iterable[int]:
        return self.refused(proposals, Outlook.of(proposals).check_override)

    def approvals_needed(self, proposal: Proposal) -> int:
        return 2 if overrides.lowers(proposal) else 1

    def apply(self, proposal: Proposal, decision: Decision, options: Options, actor: Actor) -> None:
        overrides.start(proposal, decision, actor)

    def drop(self, proposal: Proposal, decision: Decision, actor: Actor) -> None:
        for one in overrides.proposed_in(proposal):
            consequences.set_status(one, decision.outcome, actor=actor, reason=decision.reason)


class Revoke(OfOneClass):
    name = actions.REVOKE
    title = _("Revoke an override")

    def check(self, proposal: Proposal) -> None:
        overrides.check_revocation(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> Iterable[int]:
        return self.refused(proposals)

    def apply(self, proposal: Proposal, decision: Decision, options: Options, actor: Actor) -> None:
        overrides.revoke(proposal, actor)


class Fall(OfOneClass):
    name = actions.FALL
    title = _("Let a grade fall")

    def check(self, proposal: Proposal) -> None:
        overrides.check_fall(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> Iterable[int]:
        return self.refused(proposals, Outlook.of(proposals).check_fall)

    def authors(self, proposal: Proposal) -> Iterable[int]:
        return authors.of_fall(proposal)

    def apply(self, proposal: Proposal, decision: Decision, options: Options, actor: Actor) -> None:
        overrides.fall(proposal, decision, actor)


class Adjust(signoff.Kind):
    name = actions.ADJUST
    title = _("Adjust a score")
    template_name = "ratings/grades/proposal_input.html"

    def apply(self, proposal: Proposal, decision: Decision, options: Options, actor: Actor) -> None:
        inputs.adjust(proposal, actor)

    def summary(self, proposal: Proposal) -> str:
        return "{points:+g} ({starts} – {expires})".format(**proposal.payload)


class Unadjust(Adjust):
    name = actions.UNADJUST
    title = _("Revoke a score adjustment")
    template_name = "ratings/grades/proposal_unadjustment.html"

    def check(self, proposal: Proposal) -> None:
        inputs.check_unadjustment(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> Iterable[int]:
        return self.refused(proposals)

    def apply(self, proposal: Proposal, decision: Decision, options: Options, actor: Actor) -> None:
        inputs.unadjust(proposal, actor)


class Find(signoff.Kind):
    name = actions.FIND
    title = _("Change an asset finding")
    template_name = "ratings/grades/proposal_input.html"

    def check(self, proposal: Proposal) -> None:
        inputs.check_finding(proposal)

    def stale_among(self, proposals: Sequence[Proposal]) -> Iterable[int]:
        return self.refused(proposals)

    def apply(self, proposal: Proposal, decision: Decision, options: Options, actor: Actor) -> None:
        inputs.change_finding(proposal, actor)

    def summary(self, proposal: Proposal) -> str:
        likes = (proposal.payload[key] for key in ("before", "like"))
        return " → ".join(str(Finding.Like(like).label) if like else "–" for like in likes)


ALL = (Publish, SetGrade, Revoke, Fall, Adjust, Unadjust, Find)
