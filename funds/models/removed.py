"""What was taken out of use, kept so that it can still be seen."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from funds.models.loads import Load
from funds.models.master import NAME_LENGTH


class Removed(models.Model):
    """A dated row that a person removed, or one value that rested on a NAV since changed."""

    class Kind(models.TextChoices):
        NAV = "nav", _("NAV")
        INDEX = "index", _("Index")
        REPORTS = "reports", _("Periodic reports")
        PORTFOLIO = "portfolio", _("Portfolios")
        VIOLATIONS = "violations", _("Violations")
        GRADES = "grades", _("Outside grades")
        INPUTS = "inputs", _("Own inputs")

    kind = models.CharField(_("Kind"), max_length=16, choices=Kind)
    code = models.CharField(_("Code"), max_length=NAME_LENGTH)  # or a company's name
    date = models.DateField(_("Date"))
    values = models.JSONField(_("Values"))  # by the columns of the plain form
    rested_on = models.DateField(null=True)  # for one value: the day of that NAV
    at = models.DateTimeField(_("Time"), default=timezone.now)
    by = models.CharField(_("Removed by"), max_length=200)
    reason = models.TextField(_("Reason"), blank=True)
    load = models.ForeignKey(Load, models.PROTECT, null=True, related_name="withdrawn")

    class Meta:
        indexes = [models.Index(fields=["code", "kind", "date"], name="removed_by_code")]

    def __str__(self) -> str:
        return f"{self.code} {self.date}"
