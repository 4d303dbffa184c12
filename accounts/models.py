from typing import Any

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.roles import ABILITIES, Role


class Organisation(models.Model):
    """A seller of funds. Its investors are its own."""

    name = models.CharField(_("name"), max_length=200, unique=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("organisation")
        verbose_name_plural = _("organisations")

    def __str__(self) -> str:
        return self.name


class User(AbstractUser):
    role = models.CharField(_("role"), max_length=16, choices=Role, default=Role.ADMIN)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, verbose_name=_("organisation")
    )

    def has_perm(self, perm: str, obj: Any = None) -> bool:
        """The role alone decides: a superuser may do no more than their role."""
        return self.is_active and perm in ABILITIES[self.role]
