from django.conf import settings
from django.db import connection, models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.actor import Actor, Channel


class Job(models.Model):
    """Background work. The row is the request; a broker's message only says that it is there."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    OPEN = (Status.QUEUED, Status.RUNNING)

    kind = models.CharField(max_length=80)
    arguments = models.JSONField(default=dict)
    key = models.CharField(max_length=200, null=True, unique=True)  # noqa: DJ001
    actor_name = models.CharField(max_length=160)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    language = models.CharField(max_length=16)
    status = models.CharField(max_length=8, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    progress = models.FloatField(default=0)
    step = models.TextField(blank=True)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["status", "due_at"])]

    def __str__(self) -> str:
        return f"{self.kind} #{self.pk}"

    @property
    def actor(self) -> Actor:
        """Whoever asked for the work."""
        return Actor(self.actor_name, Channel.TASK, self.user)

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    def report(self, fraction: float, step: str) -> None:
        """Show progress. Inside a transaction nobody could see it, so there it is not written."""
        if not connection.in_atomic_block:
            Job.objects.filter(pk=self.pk).update(progress=fraction, step=step)


class KeptCount(models.Model):
    """The last result of one of `core.counts`."""

    key = models.CharField(max_length=200, primary_key=True)
    value = models.JSONField()
    at = models.DateTimeField()  # the moment of the data
    stored_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.key


class Submission(models.Model):
    """A form that was sent and wrote, with where it led and what it said: `audit.submissions`."""

    key = models.CharField(max_length=64, primary_key=True)
    at = models.DateTimeField(default=timezone.now)
    address = models.TextField(blank=True)
    notes = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.key
