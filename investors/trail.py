"""Ledger events about investors. They hold ids and digests: no name, and no text that was typed."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

from audit import ledger, sealing
from audit.catalogue import Action
from audit.models import Sealed
from core.actor import Actor
from funds import bulk
from funds.columns import Columns
from investors import actions
from investors.models import Investor


def store(action: Action, row: Any, *, actor: Actor, about: Any = None, **after: Any) -> None:
    """Save a new row and seal it. The event's subject is `about`, or else the row."""
    row.save(force_insert=True)
    log(action, about or row, actor=actor, seals=[row], **after)


def log(action: Action, subject: Any, *, actor: Actor, seals: Sequence = (), **after: Any) -> None:
    ledger.record_many([entry(action, subject, seals=seals, **after)], actor=actor)


def entry(action: Action, subject: Any, *, seals: Sequence = (), **after: Any) -> ledger.Entry:
    return ledger.Entry(
        action,
        subject,
        after=after or None,
        investors=[subject.pk if isinstance(subject, Investor) else subject.investor_id],
        organisation=subject.organisation_id,
        seals=seals,
    )


def log_added(investors: Sequence[Investor], *, actor: Actor) -> None:
    """New investors of one organisation, as they were first stored."""
    if investors:
        names = ("id", *Investor.DIGESTED)
        columns = {name: [getattr(one, name) for one in investors] for name in names}
        log_added_columns(columns, investors[0].organisation_id, actor=actor)


def log_added_columns(columns: Columns, organisation: int, *, actor: Actor) -> None:
    ids = columns["id"]
    given = {"organisation_id": [str(organisation)] * len(ids), **columns}
    profiles = zip(*(given[name] for name in Investor.DIGESTED), strict=True)
    digests = map(Investor.digest_of_profile, profiles)
    ledger.record(
        actions.ADDED,
        Investor(pk=ids[0]) if len(ids) == 1 else "",
        actor=actor,
        after={"profiles": dict(zip(map(str, ids), digests, strict=True))},
        investors=ids,
        organisation=organisation,
    )


def store_many(action: Action, rows: Sequence[Any], *, actor: Actor, **after: Any) -> None:
    """One event for a batch of new rows of one model."""
    insert(rows)
    log_many(action, rows, actor=actor, **after)


def log_many(action: Action, rows: Sequence[Any], *, actor: Actor, **after: Any) -> None:
    if rows:
        organisations = {row.organisation_id for row in rows}
        ledger.record(
            action,
            actor=actor,
            after={"count": len(rows), **after},
            investors=[row.investor_id for row in rows],
            organisation=organisations.pop() if len(organisations) == 1 else None,
            seals=rows,
        )


def log_columns(
    action: Action, model: type[Sealed], columns: Columns, same: Mapping[str, Any], *, actor: Actor
) -> None:
    """As `log_many`, for rows that were inserted by columns."""
    if columns["id"]:
        organisations = set(columns.get("organisation") or [same["organisation"]])
        ledger.record(
            action,
            actor=actor,
            after={"count": len(columns["id"])},
            investors=columns["investor"],
            organisation=organisations.pop() if len(organisations) == 1 else None,
            digests={model._meta.label_lower: sealing.digests(model, columns, same)},
        )


def insert(rows: Sequence[Any]) -> None:
    """As `bulk_create`, at a fraction of its cost.

    The caller holds the ledger's lock, so the rows above the last id are these, in their order.
    """
    if not rows:
        return
    model = type(rows[0])
    ids = model.unscoped.order_by("pk").values_list("pk", flat=True)
    last = ids.last() or 0
    fields = [field for field in model._meta.fields if not field.primary_key]
    columns = [_column(field, rows) for field in fields]
    bulk.insert(model, [field.name for field in fields], list(zip(*columns, strict=True)))
    for row, pk in zip(rows, ids.filter(pk__gt=last), strict=True):
        row.pk, row._state.adding = pk, False


def _column(field: Any, rows: Sequence[Any]) -> list[Any]:
    values = [getattr(row, field.attname) for row in rows]
    if not isinstance(field, models.JSONField | models.DateTimeField):
        return values
    database = connections[DEFAULT_DB_ALIAS]
    return [None if one is None else field.get_db_prep_save(one, database) for one in values]
