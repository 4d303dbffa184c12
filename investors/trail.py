"""Ledger events about investors. They hold ids and digests: no name, and no text that was typed."""

from collections.abc import Sequence
from typing import Any

from audit import ledger
from audit.catalogue import Action
from core.actor import Actor
from investors.models import Investor


def store(action: Action, row: Any, *, actor: Actor, about: Any = None, **after: Any) -> None:
    """Save a new row and seal it. The event's subject is `about`, or else the row."""
    row.save(force_insert=True)
    log(action, about or row, actor=actor, seals=[row], **after)


def log(action: Action, subject: Any, *, actor: Actor, seals: Sequence = (), **after: Any) -> None:
    ledger.record(
        action,
        subject,
        actor=actor,
        after=after or None,
        investors=[subject.pk if isinstance(subject, Investor) else subject.investor_id],
        organisation=subject.organisation_id,
        seals=seals,
    )


def store_many(action: Action, rows: Sequence[Any], *, actor: Actor, **after: Any) -> None:
    """One event for a batch of new rows of one model."""
    if rows:
        type(rows[0]).unscoped.bulk_create(rows)
        organisations = {row.organisation_id for row in rows}
        ledger.record(
            action,
            actor=actor,
            after={"count": len(rows), **after},
            investors=[row.investor_id for row in rows],
            organisation=organisations.pop() if len(organisations) == 1 else None,
            seals=rows,
        )
