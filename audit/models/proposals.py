"""Proposals, and the decisions and evidence that belong to them. `audit.signoff` writes them."""

from functools import cached_property
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit import reasons
from audit.models.base import AppendOnly, Sealed
from audit.proposal_kinds import KINDS, Kind


class Status(models.TextChoices):
    PENDING = "pending", pgettext_lazy("proposal", "Pending")
    APPROVED = "approved", pgettext_lazy("proposal", "Approved")
    REJECTED = "rejected", pgettext_lazy("proposal", "Rejected")
    WITHDRAWN = "withdrawn", pgettext_lazy("proposal", "Withdrawn")


class Proposal(Sealed):
    """A change that waits for someone other than its proposer."""

    Status = Status
    mutable_fields = ("status", "decided_at", "escalated_at")
    prepared: Any = None  # while it is being approved, what `Kind.prepare` gave

    kind = models.CharField(pgettext_lazy("proposal", "Kind"), max_length=64)
    subject_type = models.CharField(max_length=64, blank=True)
    subject_id = models.CharField(max_length=64, blank=True)
    label = models.TextField(pgettext_lazy("ledger", "Subject"))
    payload = models.JSONField(default=dict)
    concerns = models.JSONField(default=dict)  # the ledger's keys, for each of its events
    reason = models.TextField(_("Reason"))
    proposer = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    proposer_name = models.CharField(pgettext_lazy("proposal", "Proposed by"), max_length=160)
    proposed_at = models.DateTimeField(pgettext_lazy("proposal", "Proposed"), default=timezone.now)
    approvals_needed = models.PositiveSmallIntegerField(default=1)
    status = models.CharField(_("Status"), max_length=12, choices=Status, default=Status.PENDING)
    decided_at = models.DateTimeField(pgettext_lazy("proposal", "Decided"), null=True)
    escalated_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("proposal")
        verbose_name_plural = _("proposals")
        indexes = [
            models.Index(fields=["status", "id"], name="proposal_by_status"),
            models.Index(fields=["subject_type", "subject_id"], name="proposal_by_subject"),
        ]

    def __str__(self) -> str:
        return f"#{self.pk} {self.label}"

    def get_absolute_url(self) -> str:
        return reverse("audit:proposal", args=[self.pk])

    @property
    def rules(self) -> Kind:
        return KINDS[self.kind]

    @property
    def is_pending(self) -> bool:
        return self.status == Status.PENDING

    @property
    def summary(self) -> str:
        return self.rules.summary(self)

    @property
    def why(self) -> str:
        """The reason, in the reader's language if the system gave it."""
        return reasons.shown(self.reason)

    @property
    def final_reason(self) -> str:
        """Of whoever decided it last: what goes beside their name in the events that follow."""
        return self.decisions.latest("pk").reason

    @cached_property
    def subject(self) -> Any:
        if not self.subject_type:
            return None
        return apps.get_model(self.subject_type)._default_manager.get(pk=self.subject_id)


class Decision(Sealed):
    """One person's answer. `outcome` is the status in which it left the proposal."""

    class Verdict(models.TextChoices):
        APPROVE = "approve", pgettext_lazy("proposal", "Approved")
        REJECT = "reject", pgettext_lazy("proposal", "Rejected")
        WITHDRAW = "withdraw", pgettext_lazy("proposal", "Withdrawn")

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="decisions")
    verdict = models.CharField(pgettext_lazy("proposal", "Decision"), max_length=8, choices=Verdict)
    outcome = models.CharField(max_length=12, choices=Status)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(pgettext_lazy("ledger", "Person"), max_length=160)
    reason = models.TextField(_("Reason"))
    options = models.JSONField(default=dict)
    at = models.DateTimeField(pgettext_lazy("ledger", "Time"), default=timezone.now)

    class Meta:
        ordering = ["id"]
        verbose_name = pgettext_lazy("proposal", "Decision")
        verbose_name_plural = pgettext_lazy("proposal", "Decisions")
        constraints = [
            models.UniqueConstraint(
                fields=["proposal"],
                condition=~models.Q(outcome="pending"),
                name="one_final_decision",
            ),
            models.UniqueConstraint(
                fields=["proposal", "user"],
                condition=models.Q(verdict="approve"),
                name="one_approval_a_person",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.actor_name}: {self.get_verdict_display()}"

    @property
    def why(self) -> str:
        """The reason, in the reader's language if the system gave it."""
        return reasons.shown(self.reason)


class EvidenceContent(AppendOnly):
    """Files are kept in the database, so that they commit, back up and restore with the rest."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    data = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256


class Evidence(Sealed):
    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="evidence")
    name = models.CharField(max_length=200)
    size = models.PositiveIntegerField()
    content = models.ForeignKey(EvidenceContent, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("audit:evidence", args=[self.proposal_id, self.pk])

    @property
    def sha256(self) -> str:
        return self.content_id

    def read(self) -> bytes:
        return bytes(EvidenceContent.objects.get(pk=self.content_id).data)
