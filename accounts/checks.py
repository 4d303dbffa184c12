"""What `verify` asks of decisions: each was made by someone who was an officer at the time."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from accounts import actions
from accounts.models import User
from accounts.roles import APPROVING
from audit import ledger
from audit.actions import APPROVED, ENDORSED, REJECTED
from audit.models import Decision, Event
from audit.verification import Fault

_DECISIONS = [ENDORSED.name, APPROVED.name, REJECTED.name]


def approvers_were_officers() -> Iterator[Fault]:
    decisions = Decision.objects.exclude(verdict=Decision.Verdict.WITHDRAW).order_by()
    same = User.objects.filter(pk=OuterRef("user"), username=OuterRef("actor_name"))
    for decision in decisions.filter(~Exists(same)).iterator():
        yield _fault(decision.proposal_id, decision.actor_name)
    for user in User.objects.filter(pk__in=decisions.values("user")):
        own = Event.objects.filter(actor_name=user.username, action__in=_DECISIONS)
        for span in _spans_as_no_officer(user):
            for proposal in own.filter(pk__range=span).values_list("subject_id", flat=True):
                yield _fault(proposal, user.username)


def _spans_as_no_officer(user: User) -> Iterator[tuple[int, int]]:
    """In events' numbers. For an account that no event added, changes are undone from today."""
    names = [actions.USER_ADDED.name, actions.USER_CHANGED.name]
    events = list(ledger.about(user).filter(action__in=names))
    state, since = {"role": user.role, "is_active": user.is_active}, 0
    for event in reversed(events):
        state |= event.before or {"is_active": False}
    for event in events:
        if not _is_officer(state):
            yield since, event.pk
        state, since = state | event.after, event.pk
    if not _is_officer(state):
        yield since, ledger.head()


def _is_officer(state: dict[str, Any]) -> bool:
    return state["role"] in APPROVING and state["is_active"]


def _fault(proposal: Any, name: str) -> Fault:
    cause = _("decided by %s, who by the ledger was no compliance officer then") % name
    return Fault(f"{_('proposal')} {proposal}", cause)
