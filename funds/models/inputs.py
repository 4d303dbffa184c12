"""What a firm records for the inputs that its methods declare."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from funds.models.master import Company, Fund


class InputValue(models.Model):
    """Of a fund or of a company, from `date` until a later value. Every method that declares an
    input of this name reads it."""

    fund = models.ForeignKey(
        Fund, models.PROTECT, null=True, related_name="+", db_index=False, verbose_name=_("Fund")
    )
    company = models.ForeignKey(
        Company,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("Fund company"),
    )
    input = models.CharField(_("Own input"), max_length=40, db_index=True)
    date = models.DateField(_("Date"))
    value = models.CharField(_("Value"), max_length=40)  # a number, true or false, a choice's key

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fund", "input", "date"], name="one_input_of_a_fund"),
            models.UniqueConstraint(
                fields=["company", "input", "date"], name="one_input_of_a_company"
            ),
            models.CheckConstraint(
                condition=Q(fund__isnull=True, company__isnull=False)
                | Q(fund__isnull=False, company__isnull=True),
                name="input_of_a_fund_or_a_company",
            ),
        ]
        verbose_name = _("Value of an own input")
        verbose_name_plural = _("Values of own inputs")

    def __str__(self) -> str:
        return f"{self.fund or self.company} {self.input} {self.date}"
