"""Which grade is in force after each thing that can happen to a share class. No I/O."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

METHOD, OVERRIDE, MANAGER = "method", "override", "manager"


class State(NamedTuple):
    """A grade and all that it rests on. A `GradeRecord` stores one, under the same names."""

    grade: int | None = None
    source: str = ""
    since: datetime | None = None
    reviewed_on: date | None = None
    computed: int | None = None  # the method's grade, as last published
    run_id: int | None = None
    rated_on: date | None = None
    publication_id: int | None = None
    override_id: int | None = None
    override_grade: int | None = None
    override_replaced: int | None = None
    override_approved_on: date | None = None
    outrun: bool = False  # a published grade has risen past the override
    manager_grade: int | None = None
    factors_received: bool = False
    held_since: datetime | None = None  # the grade would fall, and stands until that is signed off
    falls_to: int | None = None


@dataclass(frozen=True, kw_only=True)
class Event:
    at: datetime
    signed_at: datetime | None = None
    proposal_id: int | None = None
    cause = ""

    def applied_to(self, state: State) -> State | None:
        """The state with this event's facts, its grade not yet settled; None if it is moot."""
        return state


@dataclass(frozen=True, kw_only=True)
class Published(Event):
    grade: int
    run_id: int
    rated_on: date
    publication_id: int
    cause = "published"

    def applied_to(self, state: State) -> State | None:
        if (state.publication_id or 0) > self.publication_id:
            return None  # one approved later has taken effect sooner
        return state._replace(
            computed=self.grade,
            run_id=self.run_id,
            rated_on=self.rated_on,
            publication_id=self.publication_id,
        )


@dataclass(frozen=True, kw_only=True)
class Renewed(Event):
    grade: int
    run_id: int
    rated_on: date
    cause = "renewed"

    def applied_to(self, state: State) -> State | None:
        if state.computed != self.grade or self.rated_on < (state.rated_on or date.min):
            return None
        return state._replace(run_id=self.run_id, rated_on=self.rated_on)


@dataclass(frozen=True, kw_only=True)
class OverrideStarted(Event):
    override_id: int
    grade: int
    replaced: int | None
    approved_on: date
    cause = "override"

    def applied_to(self, state: State) -> State | None:
        return state._replace(
            override_id=self.override_id,
            override_grade=self.grade,
            override_replaced=self.replaced,
            override_approved_on=self.approved_on,
            outrun=False,
        )


@dataclass(frozen=True, kw_only=True)
class OverrideResumed(OverrideStarted):
    outrun: bool = False
    cause = "resumed"

    def applied_to(self, state: State) -> State | None:
        started = state.override_id != self.override_id and super().applied_to(state)
        return started._replace(outrun=self.outrun) if started else None


@dataclass(frozen=True, kw_only=True)
class OverrideExpired(Event):
    override_id: int
    cause = "expired"

    def applied_to(self, state: State) -> State | None:
        if state.override_id != self.override_id:
            return None
        return state._replace(
            override_id=None,
            override_grade=None,
            override_replaced=None,
            override_approved_on=None,
            outrun=False,
        )


@dataclass(frozen=True, kw_only=True)
class OverrideRevoked(OverrideExpired):
    then: Event | None = None  # the resumption of one that it had displaced
    cause = "revoked"

    def applied_to(self, state: State) -> State | None:
        ended = super().applied_to(state)
        return self.then.applied_to(ended) if ended and self.then else ended


@dataclass(frozen=True, kw_only=True)
class ManagerGraded(Event):
    grade: int | None
    factors_received: bool = False
    cause = "manager"

    def applied_to(self, state: State) -> State | None:
        if (state.manager_grade, state.factors_received) == (self.grade, self.factors_received):
            return None
        return state._replace(manager_grade=self.grade, factors_received=self.factors_received)


@dataclass(frozen=True, kw_only=True)
class FallApproved(Event):
    cause = "fall"


class Step(NamedTuple):
    at: datetime
    state: State
    previous: int | None
    cause: str
    proposal_id: int | None


def after(before: State, event: Event) -> State:
    state = event.applied_to(before)
    if state is None:
        return before
    if state.override_grade and (state.computed or 0) > max(
        state.override_grade, state.override_replaced or 0
    ):
        state = state._replace(outrun=True)
    grade, source = _called_for(state)
    if (grade or 0) < (before.grade or 0) and not _may_lower(before, event):
        waiting = before.held_since is not None and before.falls_to == grade
        return state._replace(
            reviewed_on=max(filter(None, [before.reviewed_on, _reviewed_on(state)]), default=None),
            held_since=before.held_since if waiting else event.at,
            falls_to=grade,
        )
    return state._replace(
        grade=grade,
        source=source,
        since=before.since if grade == before.grade else event.at,
        reviewed_on=_reviewed_on(state),
        held_since=None,
        falls_to=None,
    )


def steps(state: State, events: Iterable[Event]) -> Iterator[Step]:
    """One step for each moment at which something changes; one moment's events keep their order."""
    for at, together in groupby(sorted(events, key=lambda one: one.at), key=lambda one: one.at):
        start, decisive = state, None
        for event in together:
            earlier, state = state, after(state, event)
            if state.grade != earlier.grade or (state != earlier and state.grade == start.grade):
                decisive = event
        # The manager's grade is only a floor: alone, it gives a class no history.
        if decisive and state != start and (state.grade or start.grade):
            yield Step(at, state, start.grade, decisive.cause, decisive.proposal_id)


def _called_for(state: State) -> tuple[int | None, str]:
    grade, source = state.computed, METHOD
    if state.override_grade and not (state.outrun and (grade or 0) > state.override_grade):
        grade, source = state.override_grade, OVERRIDE
    if grade is None:
        return None, ""
    if (state.manager_grade or 0) > grade:
        return state.manager_grade, MANAGER
    return grade, source


def _may_lower(before: State, event: Event) -> bool:
    """A sign-off covers a waiting fall only if that fall was there for the approver to see."""
    if event.signed_at is None:
        return False
    if isinstance(event, OverrideStarted) and before.source == OVERRIDE:
        return True  # the later of their approvers saw one override follow the other
    return before.held_since is None or before.held_since <= event.signed_at


def _reviewed_on(state: State) -> date | None:
    return max(filter(None, [state.rated_on, state.override_approved_on]), default=None)
