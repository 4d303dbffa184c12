"""The ledger's rows. `audit.ledger` alone writes them."""

import hashlib
import json
from collections.abc import Sequence
from datetime import UTC
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit import catalogue, lookups, reasons
from audit.models.base import AppendOnly
from core.actor import Channel

GENESIS = "0" * 64
HASHED = (
    "id",
    "at",
    "actor_name",
    "actor_role",
    "channel",
    "action",
    "subject_type",
    "subject_id",
    "subject_label",
    "before_json",
    "after_json",
    "reason",
    "keys_json",
    "seals_json",
)
# Before a model's label among an event's seals, these mark the sums of `audit.watching`.
CHANGED, SEEN = "+", "="
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def chain_hash(previous: str, values: Sequence[Any]) -> str:
    """An event's hash, from the hash before it and its own `HASHED` values."""
    number, at, *texts = values
    moment = at.astimezone(UTC).isoformat(timespec="microseconds")
    return hashlib.sha256(_encode([previous, number, moment, *texts]).encode()).hexdigest()


class Event(AppendOnly):
    """Who did what, when and why. JSON is kept as text, which no database respells."""

    id = models.BigIntegerField(pgettext_lazy("ledger", "Event"), primary_key=True)
    at = models.DateTimeField(pgettext_lazy("ledger", "Time"))
    actor_name = models.CharField(pgettext_lazy("ledger", "Person"), max_length=160)
    actor_role = models.CharField(_("role"), max_length=16, blank=True)
    channel = models.CharField(pgettext_lazy("ledger", "Way in"), max_length=8, choices=Channel)
    action = models.CharField(pgettext_lazy("ledger", "Action"), max_length=64)
    subject_type = models.CharField(max_length=64, blank=True)
    subject_id = models.CharField(max_length=64, blank=True)
    subject_label = models.TextField(pgettext_lazy("ledger", "Subject"), blank=True)
    before_json = models.TextField(blank=True)
    after_json = models.TextField(blank=True)
    reason = models.TextField(_("Reason"), blank=True)
    keys_json = models.TextField(blank=True)
    seals_json = models.TextField(blank=True)
    hash = models.CharField(pgettext_lazy("ledger", "Hash"), max_length=64)

    class Meta:
        verbose_name = _("ledger event")
        verbose_name_plural = _("ledger events")
        indexes = [
            models.Index(fields=["at", "id"], name="event_by_time"),
            models.Index(fields=["actor_name", "id"], name="event_by_person"),
            models.Index(fields=["action", "id"], name="event_by_action"),
            models.Index(fields=["subject_type", "subject_id", "id"], name="event_by_subject"),
        ]

    def __str__(self) -> str:
        return f"#{self.pk} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("audit:event", args=[self.pk])

    @property
    def title(self) -> str:
        return catalogue.title_of(self.action)

    @property
    def why(self) -> str:
        """The reason for a reader. After `signoff.with_proposals`, a proposer's is named too."""
        own, proposer = reasons.shown(self.reason), getattr(self, "proposed_by", None)
        if not proposer:
            return own
        asked = reasons.shown(vars(self)["proposed_for"])
        theirs = _("Proposed by %(name)s: %(reason)s") % {"name": proposer, "reason": asked}
        return theirs if own == asked else f"{own}\n{theirs}"

    @property
    def role_title(self) -> str:
        return str(lookups.role_titles.get(self.actor_role, self.actor_role))

    @property
    def before(self) -> Any:
        return json.loads(self.before_json or "null")

    @property
    def after(self) -> Any:
        return json.loads(self.after_json or "null")

    @property
    def keys(self) -> list[str]:
        return json.loads(self.keys_json or "[]")

    @property
    def seals(self) -> dict[str, dict[str, str]]:
        """Digests by model and primary key."""
        seals = json.loads(self.seals_json or "{}")
        return {label: seals[label] for label in seals if not label.startswith((CHANGED, SEEN))}


class EventKey(AppendOnly):
    """An index of each event's `keys`, such as `fund:000001`. `verify` checks the two agree."""

    event = models.ForeignKey(Event, models.DO_NOTHING, related_name="index", db_constraint=False)
    key = models.CharField(max_length=80)

    class Meta:
        indexes = [models.Index(fields=["key", "event"], name="event_by_key")]

    def __str__(self) -> str:
        return self.key
