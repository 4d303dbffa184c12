"""Mail about proposals, to each person in their own language."""

from collections.abc import Iterable
from itertools import chain

from django.utils import translation
from django.utils.translation import gettext as _

from audit import lookups, reasons
from audit.models import Decision, Proposal
from core import mail
from core.abilities import Ability
from core.actor import Actor


def ask_approvers(proposal: Proposal, actor: Actor, urgency: str = "") -> None:
    barred = {
        proposal.proposer_id,
        *proposal.rules.authors(proposal),
        *proposal.decisions.values_list("user", flat=True),
    }
    for person in chain(*lookups.recipients(Ability.APPROVE)):
        if person.user_id not in barred:
            with translation.override(person.language):
                state = _("Urgent: waiting for sign-off") if urgency else _("Waiting for sign-off")
                _send(person, proposal, state, [reasons.shown(str(urgency))], actor)


def tell_proposer(proposal: Proposal, decision: Decision, actor: Actor) -> None:
    if proposal.proposer_id in (None, decision.user_id):
        return
    for person in chain(*lookups.recipients(proposal.rules.propose_ability)):
        if person.user_id == proposal.proposer_id:
            with translation.override(person.language):
                answer = _("Decided by %(name)s: %(reason)s") % {
                    "name": decision.actor_name,
                    "reason": decision.why,
                }
                _send(person, proposal, proposal.get_status_display(), [answer], actor)


def _send(
    person: lookups.Recipient, proposal: Proposal, state: str, more: Iterable[str], actor: Actor
) -> None:
    heading = f"{proposal.rules.title} #{proposal.pk} {proposal.label}"
    lines = [
        heading,
        proposal.summary,
        _("Proposed by %(name)s: %(reason)s")
        % {"name": proposal.proposer_name, "reason": proposal.why},
        *more,
        mail.absolute_url(proposal.get_absolute_url()),
    ]
    body = "\n\n".join(str(line) for line in lines if line)
    mail.send_later([person.address], f"[{state}] {heading}"[:200], body + "\n", actor=actor)
