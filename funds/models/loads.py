"""The record of each load that changed something."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Load(models.Model):
    at = models.DateTimeField(_("Time"), default=timezone.now)
    by = models.CharField(_("Loaded by"), max_length=200)
    kinds = models.CharField(_("Kind"), max_length=200)  # names, with a space between
    names = models.TextField(_("Files"))  # for search; `files` has the rest
    files = models.JSONField(default=list)  # [{kind, name, sha256, size, read_as}]
    counts = models.JSONField(default=dict)  # {kind: {added, changed, unchanged, skipped}}
    added = models.BigIntegerField(_("Rows added"), default=0)
    changed = models.BigIntegerField(_("Rows changed"), default=0)
    warnings = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.names
