"""The registry of what each kind of job does, and of which kinds recur."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

from core.models import Job

Handler = TypeVar("Handler", bound=Callable[..., None])


@dataclass(frozen=True)
class Kind:
    function: Callable[..., None]
    attempts: int
    on_failure: Callable[[Job], None] | None = None
    every: timedelta | None = None


KINDS: dict[str, Kind] = {}


def handler(
    name: str, *, attempts: int = 5, on_failure: Callable[[Job], None] | None = None
) -> Callable[[Handler], Handler]:
    """Register `function(job, **arguments)`.

    A `Refusal` fails the job at once; any other error is tried again, later each time.
    `on_failure` runs in the transaction that marks the job as failed for good.
    """

    def register(function: Handler) -> Handler:
        KINDS[name] = Kind(function, attempts, on_failure)
        return function

    return register


def periodic(name: str, *, every: timedelta) -> Callable[[Handler], Handler]:
    """Register `function(job)` to run once in each period, counted from midnight in Shanghai.

    Periods that passed while nothing ran are not replayed: the function should do all that is due.
    """

    def register(function: Handler) -> Handler:
        KINDS[name] = Kind(function, attempts=5, every=every)
        return function

    return register
