"""What `verify` checks beyond the seals: the few fields that change, and the rules themselves."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import Any

from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from audit.models import Event, Proposal
from audit.verification import Fault
from ratings.grades import actions
from ratings.models import GradeRecord, Override
from ratings.models.grades import FOREVER

Stage = GradeRecord.Stage
_STAGES = frozenset(Stage.values)


def check_spans() -> Iterator[Fault]:
    """A record's end and stage must follow from the sealed records after it."""
    records = GradeRecord.objects.order_by("share_class", "-pk")
    rows = records.values_list("share_class", "pk", "starts_at", "recorded_at", "ends_at", "stage")
    now = timezone.now()
    for _class, history in groupby(rows.iterator(5000), key=lambda row: row[0]):
        end = FOREVER
        later: list[tuple[datetime, datetime]] = []
        for _class, pk, start, recorded, stored_end, stage in history:
            cancelled = end <= start and any(made < start >= begins for begins, made in later)
            early = stage == Stage.ANNOUNCED and start > max(now, recorded)
            staged = stage in _STAGES and cancelled == (stage == Stage.CANCELLED) and not early
            if stored_end != end or not staged:
                yield Fault(_name(pk), _("its end or stage was altered"))
            later.append((start, recorded))
            end = min(end, start)


def check_rules() -> Iterator[Fault]:
    records = GradeRecord.objects.values_list("pk", flat=True)
    for pk in records.filter(grade__lt=F("manager_grade")):
        yield Fault(_name(pk), _("below the manager's grade"))
    fell = Q(grade__lt=F("previous")) | Q(grade=None, previous__isnull=False)
    for pk in records.filter(fell).exclude(proposal__status=Proposal.Status.APPROVED):
        yield Fault(_name(pk), _("a fall without sign-off"))


def check_overrides() -> Iterator[Fault]:
    events = Event.objects.filter(action=actions.OVERRIDE.name).order_by("pk")
    recorded = {event.subject_id: event.after["status"] for event in events.iterator(500)}
    for override in Override.objects.select_related("share_class").iterator(500):
        if override.status != recorded.get(str(override.pk)):
            name = f"{Override._meta.verbose_name} {override.pk} ({override})"
            yield Fault(name, _("its status is not the one that the ledger records"))


def _name(pk: Any) -> str:
    return f"{GradeRecord._meta.verbose_name} {pk} ({GradeRecord.objects.get(pk=pk)})"
