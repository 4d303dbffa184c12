"""The one way from an actor to investors' records."""

from typing import Any, ClassVar, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from audit.models import Sealed
from core.abilities import Ability
from core.actor import Actor
from core.errors import NotFound


class Compact(DjangoJSONEncoder):
    """Chinese as it is: escaped, a million stored texts would take twice the room."""

    def __init__(self, **options: Any) -> None:
        options |= {"ensure_ascii": False, "separators": (",", ":")}
        super().__init__(**options)


class Owned(models.Model):
    """A record of one organisation.

    There is no `objects`. Whatever serves a user starts from `seen_by`; `unscoped` is for work
    that spans organisations, such as the sweep, and a test keeps it out of pages and routes.
    """

    organisation = models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name="+",
        db_index=False,
        verbose_name=_("Distributor"),
    )

    unscoped: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        """Never a name: this may reach a log."""
        return f"{self._meta.model_name} {self.pk}"

    @classmethod
    def seen_by(cls, actor: Actor) -> models.QuerySet[Self]:
        actor.require(Ability.READ_INVESTORS)
        if actor.can(Ability.READ_ALL_INVESTORS):
            return cls.unscoped.all()
        return cls.unscoped.filter(organisation=actor.user.organisation_id)

    @classmethod
    def find(cls, actor: Actor, pk: int, *related: str) -> Self:
        """Another organisation's record answers exactly as one that does not exist."""
        rows = cls.seen_by(actor).select_related("organisation", *related)
        if (found := rows.filter(pk=pk).first()) is None:
            raise NotFound(gettext("There is no such record."))
        return found


class Recorded(Owned, Sealed):
    """Evidence: written once, sealed in the ledger, and guarded by triggers against change."""

    recorded_at = models.DateTimeField(_("Time"), default=timezone.now)
    recorded_by = models.CharField(_("Recorded by"), max_length=160)

    class Meta:
        abstract = True


def indexes_of_few(name: str, order: str, **condition: Any) -> list[models.Index]:
    """For the few rows of a large table that meet a condition: in one organisation, and in all."""
    few = models.Q(**condition)
    return [
        models.Index(fields=["organisation", order], condition=few, name=f"{name}_own"),
        models.Index(fields=[order], condition=few, name=f"{name}_all"),
    ]
