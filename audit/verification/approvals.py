"""The rules of sign-off, checked on what is stored."""

import hashlib
from collections.abc import Iterator
from typing import Any

from django.db.models.expressions import RawSQL
from django.utils.translation import gettext as _

from audit.models import Decision, Evidence, EvidenceContent, Proposal
from audit.verification.faults import Fault

# Those for which any rule below may fail, so that the many others need not be read.
_DOUBTFUL = """
SELECT p.id FROM audit_proposal p LEFT JOIN audit_decision d ON d.proposal_id = p.id GROUP BY p.id
HAVING count(*) FILTER (WHERE d.outcome <> 'pending') <> CAST(p.status <> 'pending' AS integer)
OR (p.status = 'pending') <> (p.decided_at IS NULL)
OR count(*) FILTER (WHERE d.outcome <> 'pending' AND (d.outcome <> p.status OR d.at <> p.decided_at)
    OR d.verdict = 'approve' AND coalesce(d.user_id = p.proposer_id, d.user_id IS NULL)) > 0
OR p.status = 'approved'
    AND count(DISTINCT d.user_id) FILTER (WHERE d.verdict = 'approve') < p.approvals_needed
"""


def check_proposals() -> Iterator[Fault]:
    """A proposal's status is not sealed, since it changes; its sealed decisions must give it."""
    doubtful = Proposal.objects.filter(pk__in=RawSQL(_DOUBTFUL, []))
    proposals = doubtful.order_by("pk").defer("payload", "concerns")
    for proposal in proposals.prefetch_related("decisions").iterator(500):
        name = f"{Proposal._meta.verbose_name} {proposal.pk} ({proposal.label})"
        decisions = list(proposal.decisions.all())
        final: list[Any] = [
            (d.outcome, d.at) for d in decisions if d.outcome != Proposal.Status.PENDING
        ]
        approvers = {d.user_id for d in decisions if d.verdict == Decision.Verdict.APPROVE}
        if [(proposal.status, proposal.decided_at)] != (final or [(Proposal.Status.PENDING, None)]):
            yield Fault(name, _("its status does not follow from its decisions"))
        elif proposal.proposer_id in approvers:
            yield Fault(name, _("approved by its own proposer"))
        elif (
            proposal.status == Proposal.Status.APPROVED
            and len(approvers) < proposal.approvals_needed
        ):
            yield Fault(name, _("approved by too few people"))


def check_evidence() -> Iterator[Fault]:
    files = Evidence.objects.values_list("name", "proposal", "content")
    for name, proposal, sha256 in files.iterator():
        data = EvidenceContent.objects.filter(pk=sha256).values_list("data", flat=True).first()
        if not isinstance(data, bytes | memoryview) or hashlib.sha256(data).hexdigest() != sha256:
            record = _("evidence file %(name)s of proposal %(number)s")
            yield Fault(record % {"name": name, "number": proposal}, _("altered or removed"))
