"""The one sign-off mechanism: a change is proposed, and someone else approves or rejects it."""

from audit.proposal_kinds import Kind, Note, Stale, notes, register
from audit.signoff.effects import with_proposals
from audit.signoff.evidence import EvidenceField
from audit.signoff.queries import (
    about,
    find,
    notes_on,
    stale_among,
    visible_to,
    waiting_for,
    warnings,
)
from audit.signoff.services import (
    approve,
    approve_many,
    escalate,
    propose,
    reject,
    supersede,
    withdraw,
)

__all__ = [
    "EvidenceField",
    "Kind",
    "Note",
    "Stale",
    "about",
    "approve",
    "approve_many",
    "escalate",
    "find",
    "notes",
    "notes_on",
    "propose",
    "register",
    "reject",
    "stale_among",
    "supersede",
    "visible_to",
    "waiting_for",
    "warnings",
    "with_proposals",
    "withdraw",
]
