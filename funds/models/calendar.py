"""Days that the firm has stated to be open or closed, beyond the bundled trading calendar."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class CalendarDay(models.Model):
    date = models.DateField(_("Date"), unique=True)
    open = models.BooleanField(_("Trading day"))

    def __str__(self) -> str:
        return str(self.date)
