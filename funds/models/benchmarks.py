"""The indices that funds' benchmarks name."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from funds.benchmark.assets import Asset
from funds.benchmark.parts import LONGEST_NAME


class BenchmarkIndexQuerySet(models.QuerySet["BenchmarkIndex"]):
    def unknown(self) -> "BenchmarkIndexQuerySet":
        return self.filter(by_name="", stated="")

    def stated(self) -> dict[str, str]:
        """What staff have said that indices hold, by key."""
        return dict(self.exclude(stated="").values_list("key", "stated"))


class BenchmarkIndex(models.Model):
    """One index or rate, however it is spelt. All but `stated` follows from the benchmarks."""

    key = models.CharField(max_length=LONGEST_NAME, unique=True, editable=False)
    name = models.CharField(_("Index or rate"), max_length=LONGEST_NAME)
    funds = models.PositiveIntegerField(_("Funds"))
    by_name = models.CharField(_("Holds, by its name"), max_length=16, choices=Asset, blank=True)
    stated = models.CharField(_("Holds, as staff say"), max_length=16, choices=Asset, blank=True)

    objects = BenchmarkIndexQuerySet.as_manager()

    class Meta:
        verbose_name = _("Index in benchmarks")
        verbose_name_plural = _("Benchmark indices")

    def __str__(self) -> str:
        return self.name
