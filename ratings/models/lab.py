"""What the method lab keeps. None of it changes a grade."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ratings.models.runs import MethodVersion, Run


class WhatIf(models.Model):
    """A trial run beside one of another version on the same date, so only the method differs."""

    trial = models.OneToOneField(Run, models.PROTECT, related_name="what_if")
    baseline = models.ForeignKey(Run, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.baseline} → {self.trial}"

    def get_absolute_url(self) -> str:
        return reverse("ratings:what_if", args=[self.pk])

    @property
    def runs(self) -> tuple[Run, Run]:
        return self.baseline, self.trial


class Backtest(models.Model):
    version = models.ForeignKey(MethodVersion, models.PROTECT, related_name="backtests")
    dates = models.JSONField(_("Dates"))
    job = models.ForeignKey("core.Job", models.PROTECT, related_name="+")
    requested_by = models.CharField(_("Started by"), max_length=160)
    requested_at = models.DateTimeField(_("Started at"), default=timezone.now)
    outcome = models.JSONField(null=True)  # see `ratings.lab.backtests.compute`
    spearman = models.FloatField(null=True)  # from the outcome, for the list

    def __str__(self) -> str:
        return f"#{self.pk} {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("ratings:backtest", args=[self.pk])


class Watchlist(models.Model):
    """The funds of a run that are nearest to a higher grade, kept so the home page is quick."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="watchlist")
    entries = models.JSONField()

    def __str__(self) -> str:
        return f"watchlist of run {self.run_id}"
