"""Reading the hash chain from its first event to its last."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Self

import orjson
from django.db import connection
from django.utils.translation import gettext as _

from audit.models import Event, EventKey
from audit.models.events import GENESIS, HASHED, chain_hash
from audit.verification import quick
from audit.verification.faults import UNREADABLE, Fault
from audit.verification.seals import Seals
from core.errors import Refusal

_ACTION, _LABEL, _KEYS, _SEALS = map(
    HASHED.index, ["action", "subject_label", "keys_json", "seals_json"]
)
_HASH, _INDEXED = len(HASHED), len(HASHED) + 1
_INDEX = {
    "sqlite": "(SELECT json_group_array(key) FROM audit_eventkey WHERE event_id = e.id)",
    "postgresql": "to_json(ARRAY(SELECT key FROM audit_eventkey WHERE event_id = e.id))::text",
}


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
    last, previous = 0, GENESIS
    for rows in _events():
        for row in rows:
            number = row[0]
            if number > last + 1:
                cause = _("removed")
                if number > last + 2:
                    cause = _("removed, with those after it up to event %s") % (number - 1)
                yield Fault(event_name(last + 1), cause)
            elif number <= last or not _hash_holds(previous, row):
                name = f"{event_name(number)} ({row[_ACTION]} {row[_LABEL]})"
                yield Fault(name, _("altered: its content does not give its hash"))
            last, previous = max(number, 0), row[_HASH]
            try:
                keys, indexed = row[_KEYS] or "[]", row[_INDEXED]
                if keys != indexed and orjson.loads(keys) != sorted(orjson.loads(indexed)):
                    cause = _("its entries in the search index were changed")
                    yield Fault(event_name(number), cause)
                if row[_SEALS]:
                    yield from seals.take(number, orjson.loads(row[_SEALS]))
            except UNREADABLE:
                yield Fault(event_name(number), _("cannot be read"))
    if EventKey.objects.filter(event__gt=last).exists():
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


def _events() -> Iterator[list[Any]]:
    """Each row has the `HASHED` values, the hash, and the event's keys in the search index."""
    columns = [quick.column(Event._meta.get_field(name)) for name in (*HASHED, "hash")]
    selected = ", ".join([*columns, _INDEX[connection.vendor]])
    return quick.batches(f"SELECT {selected} FROM audit_event e ORDER BY e.id", 200)


def _hash_holds(previous: str, row: Any) -> bool:
    try:
        if sha256(orjson.dumps((previous, *row[:_HASH]))).hexdigest() == row[_HASH]:
            return True
        return chain_hash(previous, Event.objects.values_list(*HASHED).get(pk=row[0])) == row[_HASH]
    except UNREADABLE:
        return False
