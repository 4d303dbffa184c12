"""A distributor's record that it has received the factors behind a manager's grades (细则 6).

The factors come as text in a file of grades, or as the manager's own document, attached here.
"""

import dataclasses
import tempfile
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path

from django.core.files import File
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils.translation import gettext as _

from audit.signoff import evidence
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Refusal
from funds import bulk, finding
from funds.loading import originals
from funds.loading.base import Counts
from funds.models import Load, OutsideGrade
from funds.services import facts
from funds.services.change import Change, editing

Timeline = dict[date, bool]


def latest(day: date) -> QuerySet[OutsideGrade]:
    """Each class's latest manager's grade on that day: several, where they share a date."""
    known = OutsideGrade.objects.filter(source=OutsideGrade.Source.MANAGER, date__lte=day)
    later = known.filter(share_class=OuterRef("share_class"), date__gt=OuterRef("date"))
    return known.filter(~Exists(later))


def timelines(class_ids: Collection[int]) -> dict[int, Timeline]:
    """By class, whether the manager's grade has its factors: today, and from each later date."""
    today = clock.today()
    rows = OutsideGrade.objects.filter(source=OutsideGrade.Source.MANAGER)
    rows = rows.order_by("date", "grade", F("factors_received").asc(nulls_first=True))
    columns = rows.values_list("share_class", "date", "factors_received")
    found: dict[int, Timeline] = defaultdict(lambda: {today: False})
    for class_id, day, received in bulk.among(columns, "share_class", class_ids):
        found[class_id][max(day, today)] = bool(received)
    return {class_id: found[class_id] for class_id in class_ids}


def warn_of_stops(change: Change, code: str, before: Timeline, after: Timeline) -> None:
    """Say when a class cannot be sold for want of the factors, and whether that is new."""
    (today, selling), *ahead = after.items()
    if not selling and before[today]:
        change.warn(_("Sales stop: the manager's latest grade has no grading factors"), code)
    elif not selling:
        change.warn(_("Sales stay stopped: no grading factors of the manager's grade"), code)
    for day, received in ahead:
        if selling and not received:
            topic = _("Sales will stop on a later day, unless its grading factors come first")
            change.warn(topic, f"{code} {day}")
        selling = received


def attach(
    document: File,
    *,
    on: date,
    company: str = "",
    codes: Sequence[str] = (),
    actor: Actor,
    reason: str,
) -> Load:
    """Keep the document as the factors of the manager's grades in force `on` a day: those of a
    company's funds, or of the classes named. It takes the place of an earlier document."""
    actor.require(Ability.EDIT_FUNDS)
    (attachment,) = evidence.read([document])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "document")
        path.write_bytes(attachment.data)
        with (
            originals.copied(path, originals.fingerprint(path)) as copy,
            editing(actor, reason) as change,
        ):
            grades = _covered(on, company, codes)
            new = [one for one in grades if not _rests_on(one, copy.sha256)]
            if not new:
                raise Refusal(_("This document is attached to those grades already."))
            counts = dataclasses.asdict(Counts(changed=len(new), unchanged=len(grades) - len(new)))
            file = {"name": attachment.name, "sha256": copy.sha256, "size": copy.size}
            load = Load.objects.create(
                by=actor.name,
                kinds="grades",
                names=attachment.name,
                files=[{"kind": "grades", **file, "read_as": {}}],
                counts={"grades": counts},
                changed=len(new),
            )
            facts.alter(
                change, [(one, {"factors_received": True, "document": load}) for one in new]
            )
            change.record("data.loaded", load, after={"files": load.files, "grades": counts})
            copy.keep()
    return load


def _covered(day: date, company: str, codes: Sequence[str]) -> list[OutsideGrade]:
    if bool(company) == bool(codes):
        raise Refusal(_("Name either a fund company or share classes."))
    grades = latest(day).select_related("share_class", "document").order_by("pk")
    if company:
        found = list(grades.filter(share_class__fund__company=finding.company(company)))
        lacking = [] if found else [company]
    else:
        classes = {finding.share_class(code) for code in codes}
        found = list(bulk.among(grades, "share_class", [one.pk for one in classes]))
        lacking = sorted(one.code for one in classes - {one.share_class for one in found})
    if lacking:
        cause = _("No manager's grade of %(names)s is dated %(day)s or earlier. Load that first.")
        raise Refusal(cause % {"names": ", ".join(lacking[:20]), "day": day})
    return found


def _rests_on(grade: OutsideGrade, sha256: str) -> bool:
    kept = grade.document.files[0]["sha256"] if grade.document else None
    return bool(grade.factors_received) and kept == sha256
