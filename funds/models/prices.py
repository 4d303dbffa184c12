"""NAV and index closes, packed by series and quarter. `funds.store` reads and writes them."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from funds.models.loads import Load
from funds.models.master import CODE_LENGTH, ShareClass


class Series(models.Model):
    """The NAV of a share class, or the closes of an index. The two have codes of their own.

    One whose rows have all been removed stays only for its corrections, with no dates and no class.
    """

    class Kind(models.TextChoices):
        NAV = "nav", _("NAV")
        INDEX = "index", _("Index")

    kind = models.CharField(_("Kind"), max_length=8, choices=Kind)
    code = models.CharField(_("Code"), max_length=CODE_LENGTH)
    share_class = models.OneToOneField(ShareClass, models.PROTECT, null=True, related_name="series")
    first_date = models.DateField(_("First date"), null=True)
    last_date = models.DateField(_("Last date"), null=True)
    rows = models.PositiveIntegerField(_("Rows"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "code"], name="one_series_a_code")]
        verbose_name = _("NAV or index series")
        verbose_name_plural = _("NAV and index series")

    def __str__(self) -> str:
        return self.code


class Block(models.Model):
    """A quarter of one series; see `funds.store.packing`. A column with no value is NULL.

    The key starts with the quarter, so a day's load touches the same pages however long the past.
    """

    pk = models.CompositePrimaryKey("quarter", "series_id")
    quarter = models.SmallIntegerField()  # since 1970
    # Checking a foreign key would double the time of a large load; only an empty series is deleted.
    series = models.ForeignKey(
        Series, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    days = models.BinaryField()
    nav = models.BinaryField(null=True)  # or an index's close
    adjusted = models.BinaryField(null=True)
    income_per_10k = models.BinaryField(null=True)
    dividend = models.BinaryField(null=True)
    split = models.BinaryField(null=True)
    growth = models.BinaryField(null=True)
    accumulated = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"{self.series_id}/{self.quarter}"


class Correction(models.Model):
    """A stored value that a later load replaced."""

    series = models.ForeignKey(Series, models.PROTECT, related_name="corrections")
    date = models.DateField(_("Date"))
    column = models.CharField(_("Column"), max_length=16)
    before = models.FloatField(_("Before"))
    after = models.FloatField(_("After"))
    load = models.ForeignKey(Load, models.PROTECT, related_name="corrections")

    def __str__(self) -> str:
        return f"{self.date} {self.column}"


class Doubt(models.Model):
    """Something odd in a series, from `since` to `date`. It changes no measure."""

    class Kind(models.TextChoices):
        GAP = "gap", _("Gap")
        STALE = "stale", _("NAV has stopped")
        FLAT = "flat", _("NAV does not move")
        GROWTH = "growth", _("Growth disagrees with NAV")
        BRIDGED = "bridged", _("Growth disagrees across missing days")
        JUMP = "jump", _("Large move")
        SPLIT = "split", _("Split dated a day off")
        FUTURE = "future", _("Dated in the future")
        EARLY = "early", _("Dates seem a day early")
        LATE = "late", _("Dates seem a day late")
        REBASED = "rebased", _("Adjusted NAV changes its base")
        ADJUSTED = "adjusted", _("Adjusted NAV disagrees")
        ACCUMULATED = "accum", _("Accumulated NAV disagrees")
        DAILY = "daily", _("A day's growth disagrees")
        INCOME = "income", _("Income disagrees")
        UNSHOWN = "unshown", _("A move that NAV does not show")
        UNDATED = "undated", _("Dividend with no certain day")

    series = models.ForeignKey(Series, models.PROTECT, related_name="doubts")
    kind = models.CharField(_("Kind"), max_length=8, choices=Kind)
    since = models.DateField()
    date = models.DateField(_("Date"), db_index=True)
    size = models.FloatField()  # days, a return or a split's ratio, as the kind says

    def __str__(self) -> str:
        return f"{self.kind} {self.date}"
