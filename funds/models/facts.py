"""What is reported of a fund: periodic reports, portfolios, violations and others' grades."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.grades import Grade
from funds.models.master import NAME_LENGTH, Company, Fund, ShareClass

FIGURES = (
    "net_assets",
    "stock_position",
    "look_through_position",
    "alternative_position",
    "net_position",
    "fund_position",
    "top10_share",
    "institutional_share",
    "liquid_assets",
    "leverage",
)


class Report(models.Model):
    fund = models.ForeignKey(
        Fund, models.PROTECT, related_name="reports", db_index=False, verbose_name=_("Fund")
    )
    date = models.DateField(_("End of period"))
    published = models.DateField(_("Published on"), null=True, blank=True)
    net_assets = models.FloatField(_("Net assets (yuan)"), null=True, blank=True)
    stock_position = models.FloatField(_("Stock position"), null=True, blank=True)
    look_through_position = models.FloatField(_("Look-through position"), null=True, blank=True)
    alternative_position = models.FloatField(_("Alternative position"), null=True, blank=True)
    net_position = models.FloatField(_("Net position"), null=True, blank=True)
    fund_position = models.FloatField(_("Position in funds"), null=True, blank=True)
    top10_share = models.FloatField(_("Top ten's share of stocks"), null=True, blank=True)
    institutional_share = models.FloatField(_("Institutions' share"), null=True, blank=True)
    liquid_assets = models.FloatField(_("Liquid assets"), null=True, blank=True)
    leverage = models.FloatField(_("Leverage"), null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fund", "date"], name="one_report_a_period")]
        indexes = [models.Index(fields=["date", "id"], name="report_by_date")]
        verbose_name = _("Periodic report")
        verbose_name_plural = _("Periodic reports")

    def __str__(self) -> str:
        return f"{self.fund.code} {self.date}"


class ClassSize(models.Model):
    """One share class's part of its fund's net assets. Methods read the report's total."""

    share_class = models.ForeignKey(ShareClass, models.CASCADE, related_name="+", db_index=False)
    date = models.DateField()
    net_assets = models.FloatField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["share_class", "date"], name="one_size_a_period")
        ]

    def __str__(self) -> str:
        return f"{self.share_class.code} {self.date}"


class Position(models.Model):
    """One line of a fund's portfolio. A stock and a fund may have the same code."""

    class Kind(models.TextChoices):
        STOCK = "stock", _("Stock")
        FUND = "fund", _("Fund")

    fund = models.ForeignKey(
        Fund, models.PROTECT, related_name="positions", db_index=False, verbose_name=_("Fund")
    )
    date = models.DateField(_("End of period"))
    holding = models.CharField(_("Security held"), max_length=NAME_LENGTH)
    kind = models.CharField(_("Kind"), max_length=8, choices=Kind, default=Kind.STOCK)
    weight = models.FloatField(_("Share of net assets"))

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["fund", "date", "holding", "kind"], name="one_position_a_holding"
            )
        ]
        indexes = [models.Index(fields=["date", "id"], name="position_by_date")]
        verbose_name = _("Portfolio line")
        verbose_name_plural = _("Portfolio lines")

    def __str__(self) -> str:
        return f"{self.fund.code} {self.date} {self.holding}"


class Violation(models.Model):
    """Of a fund or of a company, as its kind says."""

    class Kind(models.TextChoices):
        VIOLATION = "violation", _("Violation")
        LIMIT_BREACH = "limit_breach", _("Breach of an investment limit")
        MISCONDUCT = "misconduct", _("Company misconduct")
        OPERATIONAL_ERROR = "operational_error", _("Operational error")

    OF_FUNDS = (Kind.VIOLATION, Kind.LIMIT_BREACH)

    date = models.DateField(_("Date"))
    kind = models.CharField(_("Kind"), max_length=32, choices=Kind)
    fund = models.ForeignKey(
        Fund,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="violations",
        verbose_name=_("Fund"),
    )
    company = models.ForeignKey(
        Company,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="violations",
        verbose_name=_("Fund company"),
    )
    note = models.TextField(_("Note"), blank=True)

    class Meta:
        verbose_name = _("Violation")
        verbose_name_plural = _("Violations")

    def __str__(self) -> str:
        return f"{self.fund or self.company} {self.date}"

    def clean(self) -> None:
        if self.kind in self.OF_FUNDS and (not self.fund_id or self.company_id):
            raise ValidationError(_("This kind of violation names a fund, and no company."))
        if self.kind not in self.OF_FUNDS and (not self.company_id or self.fund_id):
            raise ValidationError(_("This kind of violation names a company, and no fund."))


class OutsideGrade(models.Model):
    """A grade given by the fund's manager or by a rating agency."""

    class Source(models.TextChoices):
        MANAGER = "manager", pgettext_lazy("outside grade", "Manager")
        THIRD_PARTY = "third_party", pgettext_lazy("outside grade", "Third party")

    share_class = models.ForeignKey(
        ShareClass,
        models.PROTECT,
        related_name="outside_grades",
        db_index=False,
        verbose_name=_("Share class"),
    )
    date = models.DateField(_("Date"))
    grade = models.PositiveSmallIntegerField(_("Grade"), choices=Grade)
    source = models.CharField(_("Source"), max_length=16, choices=Source)
    publisher = models.CharField(_("Publisher"), max_length=NAME_LENGTH, blank=True)
    factors_received = models.BooleanField(_("Grading factors received"), null=True, blank=True)
    recorded_at = models.DateTimeField(default=timezone.now, editable=False)
    factors = models.TextField(_("Grading factors"), blank=True, default="")
    document = models.ForeignKey(
        "funds.Load",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name=_("Manager's document"),
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["share_class", "source", "date", "publisher"], name="one_outside_grade"
            )
        ]
        verbose_name = _("Outside grade")
        verbose_name_plural = _("Outside grades")

    def __str__(self) -> str:
        return f"{self.share_class.code} {self.date} R{self.grade}"
