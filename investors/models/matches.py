"""A match, each thing that the investor confirmed, and how the sale ended."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.grades import Grade
from funds.models import ShareClass
from investors.models.base import Compact, Recorded
from investors.models.people import Assessment, Investor, RiskClass
from investors.rules import decision


class Match(Recorded):
    """`record` holds every fact, setting and text used, so that it reads the same for ever."""

    class Initiative(models.TextChoices):
        RECOMMENDATION = decision.Initiative.RECOMMENDATION.value, _("We recommended it")
        INVESTOR = decision.Initiative.INVESTOR.value, _("The investor asked for it")

    class Outcome(models.TextChoices):
        ALLOWED = decision.Outcome.ALLOWED.value, pgettext_lazy("match", "Allowed")
        CONFIRM = decision.Outcome.CONFIRM.value, pgettext_lazy("match", "Needs confirmation")
        REFUSED = decision.Outcome.REFUSED.value, pgettext_lazy("match", "Refused")

    class Channel(models.TextChoices):
        BRANCH = "branch", _("At a branch")
        REMOTE = "remote", _("Online or by phone")

    investor = models.ForeignKey(Investor, models.PROTECT, related_name="matches")
    share_class = models.ForeignKey(ShareClass, models.PROTECT, related_name="+")
    assessment = models.ForeignKey(
        Assessment, models.PROTECT, null=True, related_name="+", db_index=False
    )
    initiative = models.CharField(_("Initiative"), max_length=16, choices=Initiative)
    channel = models.CharField(_("Place of sale"), max_length=8, choices=Channel)
    outcome = models.CharField(pgettext_lazy("match", "Outcome"), max_length=8, choices=Outcome)
    grade = models.PositiveSmallIntegerField(_("Grade"), choices=Grade, null=True)
    risk_class = models.PositiveSmallIntegerField(_("Risk class"), choices=RiskClass, null=True)
    staff = models.CharField(max_length=64, blank=True)  # who sold, where a system holds the login
    key = models.CharField(max_length=35, null=True)  # noqa: DJ001 (from the Idempotency-Key)
    record = models.JSONField(encoder=Compact)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation", "key"], name="one_key")]
        indexes = [
            models.Index(fields=["organisation", "id"]),
            models.Index(fields=["recorded_at", "organisation", "outcome"]),
        ]

    def get_absolute_url(self) -> str:
        return reverse("investors:match", args=[self.pk])

    @property
    def texts(self) -> dict[str, Any]:
        return self.record["texts"]

    def names(self, group: str) -> list[str]:
        """Its `reasons`, `steps`, `cautions` or `stages`."""
        return [text["name"] for text in self.texts[group]]


class Confirmation(Recorded):
    match = models.ForeignKey(Match, models.PROTECT, related_name="confirmations", db_index=False)
    stage = models.CharField(max_length=24)
    language = models.CharField(max_length=2)  # in which the match's text was shown
    answers = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["match", "stage"], name="one_confirmation")]


class LaterAnswer(Recorded):
    """Answers to a stage that was already confirmed, which differ from those recorded."""

    match = models.ForeignKey(Match, models.PROTECT, related_name="later_answers")
    stage = models.CharField(max_length=24)
    language = models.CharField(max_length=2)
    answers = models.JSONField()


class Conclusion(Recorded):
    class Result(models.TextChoices):
        COMPLETED = "completed", pgettext_lazy("sale", "Completed")
        VOID = "void", pgettext_lazy("sale", "Void: the facts changed")
        STOPPED = "stopped", pgettext_lazy("sale", "Stopped")

    match = models.OneToOneField(Match, models.PROTECT, related_name="conclusion")
    result = models.CharField(max_length=12, choices=Result)
    recording = models.CharField(_("Recording reference"), max_length=200, blank=True)
    mismatched = models.BooleanField(default=False)
    cautioned = models.BooleanField(default=False)
    check_again = models.JSONField(null=True, encoder=Compact)  # what the last check found
    draw = models.JSONField(null=True)  # for the follow-up sample

    class Meta:
        indexes = [models.Index(fields=["recorded_at", "organisation"])]
