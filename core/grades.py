"""The five risk grades, which every package shows and stores alike."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Grade(models.IntegerChoices):
    R1 = 1, _("R1 Low")
    R2 = 2, _("R2 Medium-low")
    R3 = 3, _("R3 Medium")
    R4 = 4, _("R4 Medium-high")
    R5 = 5, _("R5 High")

    @classmethod
    def of(cls, value: int | str) -> "Grade":
        """From 3 or "R3"."""
        return cls[value] if isinstance(value, str) else cls(value)
