from audit.models.base import AppendOnly, Sealed
from audit.models.events import Event, EventKey
from audit.models.proposals import Decision, Evidence, EvidenceContent, Proposal
from audit.models.watch import Watch

__all__ = [
    "AppendOnly",
    "Decision",
    "Event",
    "EventKey",
    "Evidence",
    "EvidenceContent",
    "Proposal",
    "Sealed",
    "Watch",
]
