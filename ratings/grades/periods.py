"""Which of a share class's approved overrides applies at each moment. No I/O."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from core import clock
from ratings.grades import rules


class Period(NamedTuple):
    """An approved override. Of two, the one with the greater `turn` was approved later."""

    override_id: int
    proposal_id: int
    grade: int
    replaced: int | None
    begins_at: datetime
    ends_at: datetime
    approved_at: datetime
    turn: float
    outrun: bool = False

    def overlaps(self, other: "Period") -> bool:
        return self.begins_at < other.ends_at and other.begins_at < self.ends_at

    def displaces(self, other: "Period") -> bool:
        """The later decision prevails, but does not lower one that is to begin within it."""
        spared = other.begins_at > self.begins_at and other.grade > self.grade
        return self.turn > other.turn and self.overlaps(other) and not spared

    def started(self, at: datetime) -> rules.Event:
        return rules.OverrideStarted(**self._facts(at))

    def resumed(self, at: datetime) -> rules.Event:
        return rules.OverrideResumed(**self._facts(at), outrun=self.outrun)

    def _facts(self, at: datetime) -> dict[str, Any]:
        return {
            "at": at,
            "signed_at": self.approved_at,
            "proposal_id": self.proposal_id,
            "override_id": self.override_id,
            "grade": self.grade,
            "replaced": self.replaced,
            "approved_on": clock.business_date(self.approved_at),
        }


def applying(periods: Sequence[Period], at: datetime) -> Period | None:
    running = [one for one in periods if one.begins_at <= at < one.ends_at]
    left = [one for one in running if not any(other.displaces(one) for other in running)]
    return max(left, key=lambda one: one.grade, default=None)


def turns(periods: Sequence[Period], now: datetime) -> Iterator[rules.Event]:
    """The one that applies now, then each start, resumption and end that lies ahead."""
    if current := applying(periods, now):
        yield current.resumed(now)
    edges = {edge for one in periods for edge in (one.begins_at, one.ends_at) if edge > now}
    for at in sorted(edges):
        earlier, current = current, applying(periods, at)
        if current and current != earlier:
            yield current.started(at) if current.begins_at == at else current.resumed(at)
        elif earlier and not current:
            yield rules.OverrideExpired(at=at, override_id=earlier.override_id)
