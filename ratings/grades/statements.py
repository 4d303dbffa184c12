"""What people did to some share classes' grades, and the reasons that they gave.

It is all read from proposals and the ledger, so it is the same for records of any age.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from audit import changes, ledger
from audit.actions import PROPOSED
from audit.models import Event, EventKey, Proposal
from core import clock
from core.actor import Actor
from funds import bulk
from funds.actions import ACTIONS, OF_OUTSIDE_GRADES
from funds.models import OutsideGrade
from ratings.grades import actions
from ratings.models import GradeRecord, Override, Run

INPUTS = (actions.ADJUST, actions.UNADJUST, actions.FIND)
KINDS = (actions.PUBLISH, actions.SET, actions.REVOKE, actions.FALL, *INPUTS)
DETAIL = 200  # characters


@dataclass(frozen=True)
class Statement:
    """One person's act, with their own reason: a step of a proposal, or an edit in the ledger."""

    at: datetime
    who: str
    act: str
    reason: str
    detail: str = ""
    proposal: Proposal | None = None
    event: Event | None = None
    decides: bool = False  # on another's proposal

    def __str__(self) -> str:
        return f"{self.act} · {self.who}: {self.reason}".removesuffix(": ")


def of_proposal(proposal: Proposal) -> list[Statement]:
    """Its proposer's, then each decider's."""
    what = f"#{proposal.pk} {proposal.rules.title}"
    if proposal.kind == actions.SET:
        what += " R{grade}, {starts} – {expires}".format(**proposal.payload)
    elif proposal.kind in INPUTS:
        what += f" {proposal.summary}"
    made = Statement(
        proposal.proposed_at,
        proposal.proposer_name,
        _("Proposal made"),
        proposal.why,
        what,
        proposal,
    )
    decided = (
        replace(
            made,
            at=one.at,
            who=one.actor_name,
            act=str(one.get_verdict_display()),
            reason=one.why,
            decides=True,
        )
        for one in proposal.decisions.all()
    )
    return [made, *decided]


def of_edit(event: Event) -> Statement:
    detail = changes.in_brief(event, DETAIL)
    return Statement(event.at, event.actor_name, event.title, event.why, detail, event=event)


def of_renewal(record: GradeRecord) -> Statement:
    reason = _(actions.RENEWED_BY) % record.run
    return Statement(record.recorded_at, Actor.scheduler().name, _("Grade recorded"), reason)


class Sources:
    """The proposals and edits that concern some classes, in the same few queries for any number."""

    def __init__(self, codes: Collection[str], proposal_ids: Collection[int]) -> None:
        self._codes = {ledger.keys(funds=[code])[0]: code for code in codes}
        made = self._index().filter(event__action=PROPOSED.name)
        pairs = [(key, int(pk)) for key, pk in made.values_list("key", "event__subject_id")]
        wanted = Q(pk__in=bulk.listed({*proposal_ids, *(pk for _key, pk in pairs)}))
        wanted |= Q(kind=actions.PUBLISH, status=Proposal.Status.REJECTED)
        found = Proposal.objects.filter(wanted, kind__in=KINDS).order_by("pk")
        self.proposals = {one.pk: one for one in found.prefetch_related("decisions")}
        self.about: dict[str, list[Proposal]] = defaultdict(list)
        for key, pk in sorted(pairs):
            if pk in self.proposals:
                self.about[self._codes[key]].append(self.proposals[pk])
        self._said: dict[int, list[Statement]] = {}

    def signed(self, proposal_id: int | None) -> list[Statement]:
        """A proposal's steps; for a revocation, those of the override come first."""
        if proposal_id is None:
            return []
        if proposal_id not in self._said:
            proposal = self.proposals[proposal_id]
            earlier: list[Statement] = []
            if proposal.kind == actions.REVOKE:
                earlier = self.signed(self._revoked[int(proposal.subject_id)])
            self._said[proposal_id] = [*earlier, *of_proposal(proposal)]
        return self._said[proposal_id]

    def behind_manager_grade(self, record: GradeRecord) -> list[Statement]:
        """The edit that entered the manager's grade of a record, and any that uncovered it by
        removing or correcting another."""
        day = clock.business_date(record.starts_at)
        rows: dict[tuple[str, str], tuple[dict[str, Any], Event]] = {}
        latest: Event | None = None
        turned: list[Event] = []
        for event in self._edits[record.code]:
            if event.action not in OF_OUTSIDE_GRADES or event.at > record.recorded_at:
                continue
            if _is_managers(event.before, record.code):
                rows.pop(_row_key(event.before), None)
            if _is_managers(event.after, record.code):
                rows[_row_key(event.after)] = event.after, event
            earlier, latest = latest, _latest(rows.values(), day)
            if latest != earlier:
                turned = [event]
        return [of_edit(one) for one in dict.fromkeys([*filter(None, [latest]), *turned])]

    def between_runs(self, code: str, earlier: Run, later: Run) -> Iterator[Statement]:
        """The edits and signed-off inputs that the later run had, and the earlier had not."""
        seen = range((earlier.data_seen or 0) + 1, (later.data_seen or 0) + 1)
        edits = [one for one in self._edits[code] if one.pk in seen]
        # A file changes many rows for one reason: its last one stands for them all.
        alike = {(one.actor_name, one.action, one.reason, one.at): one for one in edits}
        yield from map(of_edit, alike.values())
        for proposal in self.about[code]:
            if proposal.kind in INPUTS and _counts(proposal, earlier) != _counts(proposal, later):
                yield from self.signed(proposal.pk)

    @cached_property
    def _revoked(self) -> dict[int, int]:
        """The proposal of each override that someone asked to revoke."""
        asked = (one for one in self.proposals.values() if one.kind == actions.REVOKE)
        rows = Override.objects.values_list("pk", "proposal")
        return dict(bulk.among(rows, "pk", {int(one.subject_id) for one in asked}))

    @cached_property
    def _edits(self) -> dict[str, list[Event]]:
        index = self._index().filter(event__action__in=list(ACTIONS))
        pairs = list(index.order_by("event").values_list("key", "event"))
        rows = Event.objects.defer("keys_json", "seals_json")
        events = {one.pk: one for one in bulk.among(rows, "pk", {pk for _key, pk in pairs})}
        found = defaultdict(list)
        for key, pk in pairs:
            found[self._codes[key]].append(events[pk])
        return found

    def _index(self) -> Any:
        return EventKey.objects.filter(key__in=bulk.listed(self._codes))


def _counts(proposal: Proposal, run: Run) -> bool:
    """Whether a run was given this adjustment, its revocation or this finding."""
    made_at = run.finished_at or run.requested_at
    if proposal.status != Proposal.Status.APPROVED or (proposal.decided_at or made_at) > made_at:
        return False
    if proposal.kind == actions.FIND:
        return True
    within = proposal.payload["starts"] <= run.as_of.isoformat() <= proposal.payload["expires"]
    return bool(within and run.version.method.score.adjustments)


def _is_managers(values: dict[str, Any] | None, code: str) -> bool:
    values = values or {}
    return (values.get("source"), values.get("share_class")) == (OutsideGrade.Source.MANAGER, code)


def _row_key(values: dict[str, Any]) -> tuple[str, str]:
    return values["date"], values.get("publisher", "")


def _latest(rows: Iterable[tuple[dict[str, Any], Event]], day: date) -> Event | None:
    """The edit that wrote the row which counts on a day: the latest, and of those the highest."""
    dated = [row for row in rows if row[0]["date"] <= day.isoformat()]
    return max(dated, key=lambda row: (row[0]["date"], row[0]["grade"]))[1] if dated else None
