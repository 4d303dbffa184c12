"""A draft becomes active only through sign-off."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit import ledger, signoff
from audit.models import Decision, Proposal
from core.actor import Actor
from ratings import engine
from ratings.catalogue import drafts, versions
from ratings.models.lab import WhatIf
from ratings.models.runs import MethodVersion, language

Status = MethodVersion.Status


@ledger.writing()
def propose(version: MethodVersion, *, actor: Actor, reason: str) -> Proposal:
    actor.require(Activation.propose_ability)
    version.refresh_from_db()
    drafts.require_draft(version)
    payload = {
        "version": version.number,
        "digest": version.digest,
        "replaces": _active_number(version),
    }
    proposal = signoff.propose(
        Activation.name, version, actor=actor, reason=reason, payload=payload
    )
    versions.set_status(version, Status.PENDING)
    return proposal


def latest_proposal(version: MethodVersion) -> Proposal | None:
    return signoff.about(version).last()


def _active_number(version: MethodVersion) -> int | None:
    active = versions.active_or_none(version.method_id)
    return active.number if active else None


def _version(proposal: Proposal) -> MethodVersion:
    return MethodVersion.objects.get(pk=proposal.subject_id)


class Activation(signoff.Kind):
    name = "method"
    title = _("Activation of a method version")
    template_name = "ratings/methods/proposal.html"

    def check(self, proposal: Proposal) -> None:
        version = _version(proposal)
        if versions.digest_of(version.text) != proposal.payload["digest"]:
            raise signoff.Stale(
                gettext("The text of %s is not the one that was proposed.") % version
            )
        if _active_number(version) != proposal.payload["replaces"]:
            raise signoff.Stale(
                gettext(
                    "Another version of this method has been activated since this was proposed."
                )
            )

    def stale_among(self, proposals: Any) -> Any:
        return self.refused(proposals)

    def authors(self, proposal: Proposal) -> Iterator[int]:
        """Whoever wrote any of the drafts that led to it."""
        draft: MethodVersion | None = _version(proposal)
        while draft and not draft.activated_at:
            if draft.author_id:
                yield draft.author_id
            draft = draft.based_on

    def apply(
        self, proposal: Proposal, decision: Decision, options: dict[str, Any], actor: Actor
    ) -> None:
        versions.activate(_version(proposal), actor=actor, reason=decision.reason)

    def drop(self, proposal: Proposal, decision: Decision, actor: Actor) -> None:
        versions.set_status(_version(proposal), Status.DRAFT)

    def summary(self, proposal: Proposal) -> str:
        new, old = proposal.payload["version"], proposal.payload["replaces"]
        return f"v{old} → v{new}" if old else gettext("A new method")

    def context(self, proposal: Proposal, request: Any) -> dict[str, Any]:
        from ratings.catalogue.difference import changed_lines, changes

        version = _version(proposal)
        replaced = proposal.payload["replaces"]
        old = (
            versions.numbered(version.method_id, replaced)
            if replaced
            else versions.predecessor(version)
        )
        what_ifs = WhatIf.objects.filter(trial__version=version).order_by("-pk")
        return {
            "version": version,
            "official": version.method_id == versions.official_method_id(),
            "old": old,
            "changes": old and changes(old, version),
            "lines": old and changed_lines(old, version),
            "check": engine.check_rules(version.method, language()),
            "what_ifs": what_ifs.select_related("trial", "baseline__version")[:5],
        }
