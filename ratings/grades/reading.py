"""Reading grades in force. For many at once, or a join, use `GradeRecord.objects.in_force()`."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from django.db.models import FilteredRelation, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from audit.models import Event
from core import clock
from core.errors import NotFound
from funds import bulk
from funds.models import ShareClass
from funds.models.master import ClassRole
from ratings.grades import actions
from ratings.grades.rules import State
from ratings.models import GradeRecord, Override, Publication, Result

if TYPE_CHECKING:
    from ratings.engine import Explanation


def grade_in_force(
    share_class: ShareClass | int, on: datetime | None = None, known_at: datetime | None = None
) -> GradeRecord | None:
    records = GradeRecord.objects.filter(share_class=share_class).in_force(on, known_at)
    return next(iter(records[:1]), None)


def with_grade(classes: QuerySet[Any]) -> QuerySet[Any]:
    """Join to share classes the record now in force: `.filter(in_force__grade__gt=3)`."""
    now = timezone.now()
    current = Q(grade_records__ends_at__gt=now, grade_records__starts_at__lte=now)
    return classes.annotate(in_force=FilteredRelation("grade_records", condition=current))


def states(class_ids: Iterable[int], on: datetime | None = None) -> dict[int, State]:
    """Of those classes that have a history."""
    rows = GradeRecord.objects.at(on).values_list("share_class", *State._fields)
    return {row[0]: State(*row[1:]) for row in bulk.among(rows, "share_class", class_ids)}


def state_of(class_id: int) -> State:
    return states([class_id]).get(class_id, State())


def codes_of(class_ids: Iterable[int]) -> dict[int, str]:
    return dict(bulk.among(ShareClass.objects.values_list("pk", "code"), "pk", class_ids))


def override_numbered(number: int) -> Override:
    found = Override.objects.select_related("share_class", "proposal").filter(pk=number).first()
    if found is None:
        raise NotFound(_("There is no override %s.") % number)
    return found


def overrides_in(state: str) -> Q:
    """By `Override.state`, which does not wait for the job that notes an expiry."""
    over = Q(status=Override.Status.APPROVED, expires__lt=clock.today())
    return Q(status=state) | over if state == Override.Status.EXPIRED else Q(status=state) & ~over


def other_fee_classes(share_class: ShareClass) -> list[ShareClass]:
    """Those that share its computed grade. Graded shares have none."""
    if share_class.role != ClassRole.ORDINARY:
        return []
    same = ShareClass.objects.filter(fund=share_class.fund_id, role=ClassRole.ORDINARY)
    return list(same.exclude(pk=share_class.pk).order_by("code"))


def moment_of(when: date | datetime | None) -> datetime | None:
    """A date stands for its end in Shanghai, and today for now."""
    if when is None or isinstance(when, datetime):
        return when
    return timezone.now() if when == clock.today() else clock.end_of(when)


def last_publication() -> Publication | None:
    effective = Publication.objects.filter(effective_at__lte=timezone.now())
    return effective.select_related("run__version").order_by("pk").last()


def official_method() -> str | None:
    publication = last_publication()
    return publication.run.version.method_id if publication else None


def result_of(record: GradeRecord) -> Result | None:
    results = Result.objects.select_related("run__version", "block")
    return results.filter(run=record.run_id or 0, share_class=record.share_class_id).first()


def public_basis(record: GradeRecord) -> str:
    """One sentence on what set the grade, without anybody's name or reasons."""
    if record.held_since:
        return _("This grade was set earlier, and stands until compliance signs off a change.")
    if record.source == GradeRecord.Source.OVERRIDE:
        return _("The firm set this grade after its own review, with sign-off by compliance.")
    if record.source == GradeRecord.Source.MANAGER:
        return _("This is the fund manager's own grade, below which the firm's may not be.")
    return _("This grade was computed by the firm's method, and signed off by compliance.")


def public_explanation(record: GradeRecord) -> "Explanation | None":
    """The method's explanation behind a record, without the working, staff's reasons and doubts
    about data. It never changes. None where the method gave no grade."""
    from ratings.runs.explaining import explanation

    result = result_of(record)
    if result is None:
        return None
    whole = explanation(result)
    factors = [replace(line, steps=[]) for line in whole.factors]
    return replace(whole, factors=factors, steps=[], warnings=[])


def event_of(record: GradeRecord) -> Event | None:
    """The ledger event that seals a record."""
    kind, key = ledger.identify(record)
    events = ledger.search(funds=[record.share_class.code]).filter(action=actions.RECORDED.name)
    candidates = events.filter(seals_json__contains=f'"{key}":')
    return next((event for event in candidates if key in event.seals[kind]), None)


def grade_name(grade: int | None) -> str:
    return f"R{grade}" if grade else "–"
