"""The rows of a large load, from when they are checked until they are in their tables."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from accounts.models import Organisation
from core.actor import Actor, Channel


class Filing(models.Model):
    """One kind of one load. It counts for nothing until it has its `load`."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=32)
    load = models.ForeignKey("funds.Load", models.PROTECT, null=True, related_name="+")
    proposal = models.ForeignKey(  # for the professionals among its rows
        "audit.Proposal", models.PROTECT, null=True, related_name="+"
    )
    actor_name = models.CharField(max_length=160)
    channel = models.CharField(max_length=8)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"filing {self.pk}"

    @property
    def actor(self) -> Actor:
        """Whoever loaded the file."""
        return Actor(self.actor_name, Channel(self.channel), self.user)


class FilingPart(models.Model):
    """As many rows as one short step can file. An investor's rows are all in one part."""

    filing = models.ForeignKey(Filing, models.CASCADE, related_name="parts")
    first_key = models.BinaryField()  # of its investors: see `investors.filing.key_of`
    last_key = models.BinaryField()
    filed = models.JSONField(default=list)  # the refs whose rows were filed ahead of the rest
    rows = models.BinaryField()  # lists by column, as compressed JSON

    def __str__(self) -> str:
        return f"part {self.pk}"
