"""Files that wait for a preview and a confirmation, and what staff have taught the reader."""

import uuid
from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.models import Job
from funds.categories import Category
from funds.models.loads import Load
from funds.models.master import NAME_LENGTH

MAPPING_NAME_LENGTH = 80


class Upload(models.Model):
    """Only its sender sees it. What it stored is recorded by a `Load`, and in the ledger."""

    class Status(models.TextChoices):
        CHECKING = "checking", pgettext_lazy("upload", "Being checked")
        READY = "ready", pgettext_lazy("upload", "Awaiting confirmation")
        REFUSED = "refused", pgettext_lazy("upload", "Refused")
        LOADING = "loading", pgettext_lazy("upload", "Being loaded")
        LOADED = "loaded", pgettext_lazy("upload", "Loaded")
        DISCARDED = "discarded", pgettext_lazy("upload", "Discarded")

    BUSY = (Status.CHECKING, Status.LOADING)
    WAITING = (Status.READY, Status.REFUSED)

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    organisation = models.ForeignKey(
        "accounts.Organisation", models.PROTECT, null=True, related_name="+"
    )  # the sender's at the time
    channel = models.CharField(max_length=16)
    kind = models.CharField(_("Kind"), max_length=32)
    name = models.CharField(_("File"), max_length=255)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    token = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)  # names the copy
    choices = models.JSONField(default=dict)  # how to read and load it: `uploads.service.Choices`
    status = models.CharField(_("Status"), max_length=16, choices=Status, default=Status.CHECKING)
    revision = models.PositiveIntegerField(default=1)  # rises with each correction
    result = models.JSONField(default=dict)  # of the last check or load: see `uploads.work`
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    load = models.ForeignKey(Load, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(_("Time"), default=timezone.now)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("funds:upload_preview", args=[self.pk])

    @property
    def path(self) -> Path:
        return waiting_folder() / self.token.hex


def waiting_folder() -> Path:
    return Path(settings.MEDIA_ROOT) / "waiting"


class SavedMapping(models.Model):
    """Shared by the firm's staff or, for an organisation's own kinds, within that organisation."""

    kind = models.CharField(_("Kind"), max_length=32)
    name = models.CharField(_("Name"), max_length=MAPPING_NAME_LENGTH)
    organisation = models.ForeignKey(
        "accounts.Organisation", models.PROTECT, null=True, related_name="+"
    )
    columns = models.JSONField()  # {title in the file: "field", "field:unit" or "ignore"}
    saved_by = models.CharField(_("Saved by"), max_length=NAME_LENGTH)
    saved_at = models.DateTimeField(_("Time"), default=timezone.now)

    class Meta:
        ordering = ["kind", "name"]
        verbose_name = _("Saved mapping")
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "name", "organisation"], name="one_mapping_a_name"
            ),
            models.UniqueConstraint(
                fields=["kind", "name"],
                condition=models.Q(organisation=None),
                name="one_staff_mapping_a_name",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


class CategoryName(models.Model):
    """A name that staff have given a meaning. It comes before the built-in names."""

    name = models.CharField(_("Name"), max_length=NAME_LENGTH)
    key = models.CharField(max_length=NAME_LENGTH, unique=True)  # the name as it is compared
    category = models.CharField(_("Category"), max_length=32, choices=Category, blank=True)
    saved_by = models.CharField(_("Saved by"), max_length=NAME_LENGTH)
    saved_at = models.DateTimeField(_("Time"), default=timezone.now)

    class Meta:
        verbose_name = _("Category name")

    def __str__(self) -> str:
        return self.name
