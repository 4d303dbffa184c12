"""Reading the hash chain from its first event to its last."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

from django.utils.translation import gettext as _

from audit.models import Event, EventKey
from audit.models.events import GENESIS, HASHED, chain_hash
from audit.verification.faults import Fault
from audit.verification.seals import UNREADABLE, Seals
from core.errors import Refusal

_ACTION, _LABEL, _KEYS, _SEALS = map(
    HASHED.index, ["action", "subject_label", "keys_json", "seals_json"]
)


@dataclass(frozen=True)
class Checkpoint:
    """An event's number and hash. Kept elsewhere, it vouches for every event up to that one."""

    number: int
    hash: str

    def __str__(self) -> str:
        return f"{self.number}:{self.hash}"

    @classmethod
    def parse(cls, text: str) -> Self:
        number, _colon, digest = text.strip().lower().partition(":")
        is_hash = len(digest) == 64 and set(digest) <= set("0123456789abcdef")
        if not (is_hash and number.isascii() and number.isdecimal() and len(number) < 19):
            raise Refusal(_("%r is not a checkpoint, which reads NUMBER:HASH.") % text[:100])
        return cls(int(number), digest)

    @classmethod
    def latest(cls) -> Self:
        return cls(*Event.objects.order_by("id").values_list("id", "hash").last() or (0, GENESIS))


def event_name(number: int) -> str:
    return _("event %s") % number


def check_chain(seals: Seals) -> Iterator[Fault]:
    """Check each event's hash and its rows in the search index, and hand on its seals."""
    index = _Index()
    last, previous = 0, GENESIS
    for *values, stored_hash in _events():
        number = values[0]
        if number > last + 1:
            cause = _("removed")
            if number > last + 2:
                cause = _("removed, with those after it up to event %s") % (number - 1)
            yield Fault(event_name(last + 1), cause)
        elif number <= last or not _hash_holds(previous, values, stored_hash):
            name = f"{event_name(number)} ({values[_ACTION]} {values[_LABEL]})"
            yield Fault(name, _("altered: its content does not give its hash"))
        last, previous = max(number, 0), stored_hash
        try:
            if index.keys_of(number) != json.loads(values[_KEYS] or "[]"):
                yield Fault(event_name(number), _("its entries in the search index were changed"))
            if values[_SEALS]:
                yield from seals.take(number, json.loads(values[_SEALS]))
        except UNREADABLE:
            yield Fault(event_name(number), _("cannot be read"))
    if index.next and index.next[0] > last:
        yield Fault(event_name(last + 1), _("removed: the search index still lists later events"))


def check_checkpoints(checkpoints: Iterable[Checkpoint]) -> Iterator[Fault]:
    head = Checkpoint.latest()
    for checkpoint in checkpoints:
        stored = Event.objects.filter(pk=checkpoint.number).values_list("hash", flat=True).first()
        if checkpoint.number > head.number:
            cause = _("removed: the ledger ends before the checkpoint at event %s")
            yield Fault(event_name(head.number + 1), cause % checkpoint.number)
        elif (stored or GENESIS) != checkpoint.hash:
            cause = _("differs from the checkpoint: it, or an event before it, was rewritten")
            yield Fault(event_name(checkpoint.number), cause)


def _events() -> Iterator[tuple[Any, ...]]:
    return Event.objects.order_by("id").values_list(*HASHED, "hash").iterator(200)


def _hash_holds(previous: str, values: list[Any], stored_hash: str) -> bool:
    try:
        return chain_hash(previous, values) == stored_hash
    except UNREADABLE:
        return False


class _Index:
    """The search index, read in step with the chain."""

    def __init__(self) -> None:
        self._rows = EventKey.objects.order_by("event_id").values_list("event", "key").iterator()
        self.next = next(self._rows, None)

    def keys_of(self, number: int) -> list[str]:
        keys = []
        while self.next and self.next[0] <= number:
            if self.next[0] == number:
                keys.append(self.next[1])
            self.next = next(self._rows, None)
        return sorted(keys)
