"""Writing to the ledger, and finding events in it."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from django.db import connection, models, transaction
from django.db.models import Q, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import actions as own_actions
from audit import canonical
from audit.catalogue import Action
from audit.models import Event, EventKey, Sealed
from audit.models.events import GENESIS, HASHED, chain_hash
from audit.watching import changes
from core import clock, statements, turns
from core.actor import Actor
from core.errors import Refusal
from core.queries import equal_by_index

T = TypeVar("T")

LONGEST_REASON = 2000
PREPARATIONS = 3  # outside the lock, before one is made within it
_HEAD = "SELECT id, hash FROM audit_event ORDER BY id DESC LIMIT 1"
_SINCE = "SELECT action, keys_json FROM audit_event WHERE id > %s ORDER BY id LIMIT %s"
_WITH_KEYS = """
WITH event AS ({} RETURNING id, keys_json) INSERT INTO audit_eventkey (event_id, key)
SELECT id, json_array_elements_text(keys_json::json) FROM event WHERE keys_json <> ''
"""
_KEYS_ON_SQLITE = """
INSERT INTO audit_eventkey (event_id, key) SELECT event.id, value
FROM audit_event event, json_each(nullif(keys_json, '')) WHERE event.id >= %s
"""
_COLUMNS = [*HASHED, "hash"]
_AT_ONCE = 500  # events in one statement

around_writing: ContextVar[Callable[[], AbstractContextManager[None]]] = ContextVar(
    "around_writing", default=nullcontext
)
"""Entered under the lock for each write, which it may refuse. `audit.submissions` sets it."""


@dataclass(frozen=True)
class Entry:
    """What an event says. Secrets and identity numbers never belong in one.

    `subject` is a saved row or a text; `label` replaces `str(subject)`. `funds` are share
    classes' codes, and `investors` and `organisation` primary keys: events are found by them.
    `digests` seals rows that have no instance: by their model's label, then by primary key.
    """

    action: Action
    subject: models.Model | str = ""
    label: str | None = None
    before: Any = None
    after: Any = None
    reason: str = ""
    funds: Iterable[str] = ()
    investors: Iterable[int] = ()
    organisation: int | None = None
    seals: Iterable[Sealed] = ()
    digests: Mapping[str, Mapping[str, str]] | None = None


def lock() -> None:
    """Become the only writer until the transaction ends.

    Take it before touching a row that another service may also write. Recording takes it anyway,
    and on PostgreSQL two writers that take their locks in different orders can deadlock.
    """
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("the ledger's lock needs a transaction")
    turns.take()


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that holds the lock from its start. Also a decorator: `@ledger.writing()`.

    Changes to watched tables count only within it: see `audit.watching`.
    """
    with turns.turn(), around_writing.get()(), changes.counting(_record_changes):
        yield


@contextmanager
def writing_prepared(prepare: Callable[[], T], edition: Callable[[], object]) -> Iterator[T]:
    """`writing`, for work that is slow to prepare. Yields what `prepare` gave, which still holds.

    `prepare` only reads, and does so while others write. `edition` is quick, and differs whenever
    anything that `prepare` reads has changed: then it is prepared again.
    """
    for _attempt in range(0 if connection.in_atomic_block else PREPARATIONS):
        seen = edition()
        prepared = prepare()
        with writing():
            if edition() == seen:
                yield prepared
                return
    with writing():
        yield prepare()


def head() -> int:
    """The number of the last event, or 0."""
    return _last()[0]


def since(number: int, most: int) -> list[tuple[str, list[str]]]:
    """The action and the keys of the first events after this one."""
    rows = statements.rows(_SINCE, [number, most])
    return [(action, json.loads(keys or "[]")) for action, keys in rows]


def record(action: Action, subject: models.Model | str = "", *, actor: Actor, **more: Any) -> Event:
    """Append one event in the caller's transaction. `more` holds the other fields of `Entry`."""
    return record_many([Entry(action, subject, **more)], actor=actor)[0]


def record_many(entries: Iterable[Entry], *, actor: Actor) -> list[Event]:
    entries = list(entries)
    if not entries:
        return []
    who = [canonical.storable(actor.name), str(getattr(actor.user, "role", "")), str(actor.channel)]
    contents = [_content(entry) for entry in entries]
    with turns.turn(savepoint=False), around_writing.get()(), changes.counting(_record_changes):
        if sums := changes.seals(entries[-1].action.name, actor):
            contents[-1][-1] = canonical.text(json.loads(contents[-1][-1] or "{}") | sums)
        return _append(who, contents)


def required_reason(reason: str) -> str:
    """The reason as it will be kept; a blank or overlong one is refused."""
    reason = canonical.storable(reason or "").strip()
    if not any(character.isprintable() and not character.isspace() for character in reason):
        raise Refusal(_("Give a reason."), code="reason_required")
    if len(reason) > LONGEST_REASON:
        raise Refusal(_("A reason may be %d characters long at most.") % LONGEST_REASON)
    return reason


def differences(
    before: Mapping[str, Any], after: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Before and after, each cut down to what changed."""
    changed = [name for name in after if before.get(name) != after[name]]
    return {name: before.get(name) for name in changed}, {name: after[name] for name in changed}


def about(subject: models.Model) -> QuerySet[Event]:
    """The events whose subject is this row, oldest first."""
    kind, key = identify(subject)
    return Event.objects.filter(subject_type=kind, subject_id=key).order_by("id")


def last_hash(*actions: Action) -> str:
    """Of the latest event with one of these actions: it changes whenever what they record does."""
    newest_first, latest = Event.objects.order_by("-pk"), Q(pk=0)
    for action in actions:
        its_own = newest_first.filter(equal_by_index("action", action.name))
        latest |= Q(pk=Subquery(its_own.values("pk")[:1]))
    return newest_first.filter(latest).values_list("hash", flat=True).first() or GENESIS


def search(
    *,
    funds: Sequence[str] | None = None,
    investor: int | None = None,
    since: date | None = None,
) -> QuerySet[Event]:
    """Events that meet every condition given, oldest first. The caller checks who may see them."""
    events = Event.objects.order_by("id")
    if funds is not None:
        events = with_keys(events, keys(funds=funds))
    if investor is not None:
        events = with_keys(events, keys(investors=[investor]))
    return within(events, since)


def within(
    events: QuerySet[Event], since: date | None = None, until: date | None = None
) -> QuerySet[Event]:
    """Between two business dates, both included."""
    if since and since > date.min:
        events = events.filter(at__gte=clock.start_of(since))
    if until and until < date.max:
        events = events.filter(at__lte=clock.end_of(until))
    return events


def with_keys(events: QuerySet[Event], wanted: Sequence[str]) -> QuerySet[Event]:
    return events.filter(pk__in=EventKey.objects.filter(key__in=wanted).values("event"))


def keys(
    funds: Iterable[str] = (), investors: Iterable[int] = (), organisation: int | None = None
) -> list[str]:
    found = {f"fund:{code}" for code in funds} | {f"investor:{key}" for key in investors}
    if organisation is not None:
        found.add(f"organisation:{organisation}")
    return sorted(found)


def identify(subject: models.Model | str | None) -> tuple[str, str]:
    if not isinstance(subject, models.Model):
        return "", ""
    return (subject._meta.concrete_model or subject)._meta.label_lower, str(subject.pk)


def _last() -> tuple[int, str]:
    return next(iter(statements.rows(_HEAD)), (0, GENESIS))


def _record_changes(actor: Actor) -> None:
    record(own_actions.ROWS_CHANGED, actor=actor)


def _append(who: list[str], contents: list[list[str]]) -> list[Event]:
    (number, previous), now = _last(), timezone.now()
    rows = []
    for content in contents:
        number += 1
        previous = chain_hash(previous, [number, now, *who, *content])
        rows.append([number, now, *who, *content, previous])
    _insert(rows)
    alias = connection.alias
    return [Event.from_db(alias, _COLUMNS, row) for row in rows]


def _content(entry: Entry) -> list[str]:
    seals = {label: dict(of) for label, of in (entry.digests or {}).items()}
    for row in entry.seals:
        if row.pk is None:
            raise ValueError("save a row before sealing it")
        kind, key = identify(row)
        seals.setdefault(kind, {})[key] = row.seal()
    return [
        entry.action.name,
        *identify(entry.subject),
        canonical.storable(str(entry.subject if entry.label is None else entry.label)),
        _json(entry.before),
        _json(entry.after),
        canonical.storable(str(entry.reason)),
        _json(keys(entry.funds, entry.investors, entry.organisation) or None),
        _json(seals or None),
    ]


def _json(value: Any) -> str:
    return "" if value is None else canonical.text(value)


def _insert(rows: list[list[Any]]) -> None:
    """The events and their keys, in few trips to the database."""
    for start in range(0, len(rows), _AT_ONCE):
        statement, values = statements.inserting(
            "audit_event", _COLUMNS, rows[start : start + _AT_ONCE]
        )
        if connection.vendor == "postgresql":
            statement = _WITH_KEYS.format(statement)
        statements.rows(statement, values)
    if connection.vendor == "sqlite":
        statements.rows(_KEYS_ON_SQLITE, [rows[0][0]])
