"""Figures that take a pass over many changing rows, for a page that must not wait for it.

A job counts them. The page shows the last count with its time, and asks for another once that is a
minute old. Nothing is decided by one, and none is evidence.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, TypeVar

from django.db import OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from core import jobs, turns
from core.actor import Actor
from core.database import one_moment
from core.models import Job, KeptCount

Counter = TypeVar("Counter", bound=Callable[..., Any])

JOB = "core.count"
FEW = 10_000  # rows, which a page can count itself
FRESH = timedelta(minutes=1)
KEEP = timedelta(days=30)

_COUNTERS: dict[str, Callable[..., Any]] = {}


@dataclass(frozen=True)
class Counted:
    value: Any = None  # None until the first count is done
    at: datetime | None = None  # None if it was counted for this very request
    job: Job | None = None  # a count that is under way

    def context(self, name: str) -> dict[str, Any]:
        """The value under this name, and what `core/counted.html` shows."""
        return {name: self.value, "counted": self}


def counter(function: Counter) -> Counter:
    """Register a function from JSON to JSON. Its module must be imported at start-up."""
    _COUNTERS[_name(function)] = function
    return function


def many(rows: QuerySet) -> bool:
    return rows[FEW:].exists()


def counted(function: Callable[..., Any], *arguments: Any, slow: bool) -> Counted:
    """`function(*arguments)`: now, or if that is `slow`, as it was last counted.

    Every user gets the same count, so `arguments` must hold whatever limits what they may see."""
    if not slow:
        return Counted(function(*arguments))
    key = json.dumps([_name(function), *arguments])
    # Read in this order, a job that ends in between is not missed and asked for again.
    job = Job.objects.filter(kind=JOB, status__in=Job.OPEN, arguments__what=key).first()
    kept = KeptCount.objects.filter(key=key).first()
    if not job and not (kept and timezone.now() < kept.stored_at + FRESH):
        job = _ask_for(key)
    return Counted(kept.value, kept.at, job) if kept else Counted(job=job)


def _ask_for(key: str) -> Job | None:
    """A page does not wait to ask: the next visit will."""
    try:
        with turns.patience(1):
            return jobs.enqueue(JOB, actor=Actor.scheduler(), what=key)
    except OperationalError as error:
        if turns.is_busy(error):
            return None
        raise


@jobs.handler(JOB, attempts=2)
def _count(job: Job, what: str) -> None:
    name, *arguments = json.loads(what)
    at = timezone.now()
    with one_moment():
        value = _COUNTERS[name](*arguments)
    found = {"value": value, "at": at, "stored_at": timezone.now()}
    with transaction.atomic():
        KeptCount.objects.update_or_create(key=what, defaults=found)
        jobs.finish(job)
    KeptCount.objects.filter(stored_at__lt=at - KEEP).delete()
    Job.objects.filter(kind=JOB, status=Job.Status.DONE).exclude(pk=job.pk).delete()


def forget() -> None:
    KeptCount.objects.all().delete()


def _name(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__qualname__}"
