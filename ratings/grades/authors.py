"""Who stands behind a fall that the system proposed.

Compliance officers both edit fund data and approve. Were one to approve the fall that their own
edit brought, a grade would fall on one person's word.
"""

from collections.abc import Iterable

from django.contrib.auth import get_user_model

from accounts.roles import Role
from audit import ledger
from audit.models import Event, Proposal
from core.actor import Actor
from funds.actions import ACTIONS, OF_OUTSIDE_GRADES
from ratings.grades import publishing, reading
from ratings.models import GradeRecord, Run

MANAGER = GradeRecord.Source.MANAGER


def of_fall(proposal: Proposal) -> list[int]:
    """Whoever last entered, changed or removed a grade of the manager's that set the floor."""
    if not _is_automatic(proposal) or reading.state_of(int(proposal.subject_id)).source != MANAGER:
        return []
    events = ledger.search(funds=[proposal.subject.code]).filter(action__in=OF_OUTSIDE_GRADES)
    for event in events.reverse():
        if MANAGER in (values["source"] for values in (event.before, event.after) if values):
            return _users([event.actor_name])
    return []


def of_publication(proposal: Proposal) -> list[int]:
    """Whoever edited a falling class's data between the run that it rests on and this one."""
    if not _is_automatic(proposal) or not proposal.payload["lowered"]:
        return []
    run = proposal.subject
    rests_on = {
        pk: before.run_id
        for (before, after), class_ids in publishing.preview(run).groups.items()
        if publishing.direction(before, after) == "lowered"
        for pk in class_ids
    }
    seen = dict(Run.objects.filter(pk__in=set(rests_on.values())).values_list("pk", "data_seen"))
    since = {
        ledger.keys(funds=[code])[0]: seen.get(rests_on[pk] or 0) or 0
        for pk, code in reading.codes_of(rests_on).items()
    }
    edits = Event.objects.filter(
        action__in=ACTIONS,
        actor_role=Role.COMPLIANCE,
        pk__range=(min(since.values(), default=0), run.data_seen),
    )
    return _users(
        edit.actor_name
        for edit in edits.only("actor_name", "keys_json")
        if any(edit.pk > since[key] for key in edit.keys if key in since)
    )


def _is_automatic(proposal: Proposal) -> bool:
    """A proposal that a person made has its second person already."""
    return proposal.proposer_name == Actor.scheduler().name


def _users(names: Iterable[str]) -> list[int]:
    users = get_user_model().objects.filter(username__in=set(names))
    return list(users.values_list("pk", flat=True))
