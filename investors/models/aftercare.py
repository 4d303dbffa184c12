"""After the sale: holdings, notices of mismatch, and follow-up calls."""

from datetime import datetime
from typing import Any, NamedTuple

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit import canonical
from audit.models import Sealed
from core.grades import Grade
from funds.models import ShareClass
from investors.balances import WHOLE, Book
from investors.models.base import Compact, Owned, Recorded, indexes_of_few
from investors.models.matches import Match
from investors.models.people import Investor, RiskClass


class Holding(Owned):
    """A holder's balance, summed over their accounts. One that was sold stays, with no units."""

    investor = models.ForeignKey(Investor, models.PROTECT, related_name="holdings", db_index=False)
    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+", db_index=False)
    units = models.FloatField(_("Units held"))
    date = models.DateField(_("Date"), null=True)
    figures = models.JSONField(null=True)  # what the two above follow from: see `Book.stored`

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["investor", "share_class"], name="one_holding")
        ]
        indexes = [
            models.Index(fields=["organisation", "id"]),
            models.Index(fields=["share_class", "id"]),
        ]

    @property
    def book(self) -> Book:
        return Book.of(self.units, self.date, self.figures)

    @property
    def accounts(self) -> list[dict[str, Any]]:
        """The figures that add up to `units`; none where only the whole balance is known."""
        return [
            {"account": account, "units": figure.units, "date": figure.day}
            for account, figure in self.book.counting()
            if account is not WHOLE
        ]


class Notice(Owned, Sealed):
    """What it says is sealed when it is issued. Only its delivery and its closing change."""

    class Status(models.TextChoices):
        PENDING = "pending", pgettext_lazy("notice", "Not delivered")
        SENT = "sent", pgettext_lazy("notice", "Mailed")
        FAILED = "failed", pgettext_lazy("notice", "Mail failed")
        ACKNOWLEDGED = "acknowledged", pgettext_lazy("notice", "Acknowledged")

    class Closure(models.TextChoices):
        MATCHED = "matched", _("The holding matches again")
        SOLD = "sold", _("The holding was sold")
        SUPERSEDED = "superseded", _("Replaced by a newer notice")

    holding = models.ForeignKey(Holding, models.PROTECT, related_name="notices", db_index=False)
    investor = models.ForeignKey(Investor, models.PROTECT, related_name="notices")
    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+")
    grade = models.PositiveSmallIntegerField(_("Grade"), choices=Grade)
    risk_class = models.PositiveSmallIntegerField(_("Risk class"), choices=RiskClass)
    text = models.JSONField(encoder=Compact)
    issued_at = models.DateTimeField(_("Issued"), default=timezone.now)

    status = models.CharField(_("Delivery"), max_length=12, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    mail_due_at = models.DateTimeField(null=True)  # set while a mail is waiting to be tried
    sent_at = models.DateTimeField(null=True)
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.CharField(max_length=160, blank=True)
    note = models.TextField(blank=True)
    closure = models.CharField(max_length=12, choices=Closure, blank=True)
    closed_at = models.DateTimeField(null=True)
    sent_to = models.EmailField(null=True)  # noqa: DJ001 (null in those mailed before it was kept)

    mutable_fields = (
        *("status", "attempts", "mail_due_at", "sent_at", "acknowledged_at", "acknowledged_by"),
        *("note", "closure", "closed_at", "sent_to"),
    )
    UNDELIVERED = (Status.PENDING, Status.FAILED)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["holding"], condition=models.Q(closed_at=None), name="one_open_notice"
            )
        ]
        indexes = [
            models.Index(fields=["organisation", "id"]),
            models.Index(
                fields=["status", "organisation", "id"],
                condition=models.Q(closed_at=None),
                name="notice_open_by_status",
            ),
            models.Index(
                fields=["status", "id"], condition=models.Q(closed_at=None), name="notice_open"
            ),
            *indexes_of_few("notice_closed", "id", closed_at__isnull=False),
            models.Index(fields=["issued_at", "organisation", "status"]),
            models.Index(
                fields=["mail_due_at"],
                condition=models.Q(mail_due_at__isnull=False),
                name="notice_mail_due",
            ),
        ]

    def get_absolute_url(self) -> str:
        return reverse("investors:notice", args=[self.pk])


class Step(NamedTuple):
    """One thing that happened in a follow-up."""

    at: datetime
    title: Any
    by: str
    note: str
    answers: dict[str, bool] | None = None


class FollowUp(Owned, Sealed):
    """A task, sealed when it is drawn. The ledger keeps a digest of its result too."""

    class Rule(models.TextChoices):
        GENERAL = "general", _("General sample")
        R5 = "r5", _("R5 sample")
        ELDERLY = "elderly", _("Every elderly buyer")

    class Status(models.TextChoices):
        OPEN = "open", pgettext_lazy("follow-up", "To do")
        CLEAR = "clear", pgettext_lazy("follow-up", "All clear")
        CONCERN = "concern", pgettext_lazy("follow-up", "Concern raised")
        UNREACHABLE = "unreachable", pgettext_lazy("follow-up", "Not reached")

    match = models.OneToOneField(Match, models.PROTECT, related_name="follow_up")
    investor = models.ForeignKey(Investor, models.PROTECT, related_name="follow_ups")
    rule = models.CharField(_("Chosen by"), max_length=8, choices=Rule)
    points = models.JSONField(encoder=Compact)  # the five questions, as worded then
    due_on = models.DateField(pgettext_lazy("follow-up", "Due"))
    status = models.CharField(_("Status"), max_length=12, choices=Status, default=Status.OPEN)
    answers = models.JSONField(null=True)
    note = models.TextField(blank=True)
    recorded_at = models.DateTimeField(null=True)
    recorded_by = models.CharField(_("Recorded by"), max_length=160, blank=True)
    earlier_tries = models.JSONField(null=True)  # at, by and note of each that did not reach them

    mutable_fields = ("status", "answers", "note", "recorded_at", "recorded_by", "earlier_tries")

    class Meta:
        indexes = [
            models.Index(fields=["organisation", "id"]),
            models.Index(fields=["status", "organisation", "id"]),
            models.Index(fields=["status", "id"], name="follow_up_by_status"),
        ]

    def get_absolute_url(self) -> str:
        return reverse("investors:follow_up", args=[self.pk])

    @property
    def awaits_answers(self) -> bool:
        return self.answers is None

    @property
    def steps(self) -> list[Step]:
        """Its tries, answers, concerns and actions, the earliest first."""
        missed = self.Status.UNREACHABLE.label
        steps = [
            Step(datetime.fromisoformat(tried["at"]), missed, tried["by"], tried["note"])
            for tried in self.earlier_tries or ()
        ]
        entries = [
            Step(one.recorded_at, one.get_kind_display(), one.recorded_by, one.note, one.answers)
            for one in self.entries.all()
        ]
        own = (self.recorded_by, self.note, self.answers)
        if self.recorded_at and not (self.answers and any(step[2:] == own for step in entries)):
            clear = all((self.answers or {}).values())
            title = (self.Status.CLEAR if clear else self.Status.CONCERN).label
            steps.append(Step(self.recorded_at, title if self.answers else missed, *own))
        return sorted(steps + entries, key=lambda step: step.at)

    def result_digest(self) -> str:
        return canonical.digest([getattr(self, name) for name in self.mutable_fields])


class FollowUpEntry(Recorded):
    """A concern about a sale, or what compliance did about the concerns before it."""

    class Kind(models.TextChoices):
        CONCERN = "concern", pgettext_lazy("follow-up", "Concern raised")
        ACTION = "action", _("Action taken")

    follow_up = models.ForeignKey(FollowUp, models.PROTECT, related_name="entries")
    kind = models.CharField(max_length=8, choices=Kind)
    answers = models.JSONField(null=True)  # to the five points, where they raised the concern
    note = models.TextField()

    class Meta:
        ordering = ["pk"]
