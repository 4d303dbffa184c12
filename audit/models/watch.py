"""What `audit.watching` keeps beside the ledger."""

from django.db import models

from audit.models.base import AppendOnly


class Watch(AppendOnly):
    """One row. Both fields go into every digest of a watched row, so neither can change unseen.

    No page, export or event shows the salt: without it, nobody can test a guess at an identity
    number or a password against the ledger.
    """

    mutable_fields = ("layout",)

    salt = models.CharField(max_length=64)
    layout = models.TextField()  # the watched tables and their columns, as JSON

    def __str__(self) -> str:
        return f"watch {self.pk}"
