"""Opening and closing reviews, and finding grades whose yearly review is due."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from audit.catalogue import Action
from audit.models import Event
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict
from funds import bulk
from ratings.grades import actions, reading
from ratings.models import GradeRecord, Review, Run
from ratings.models.grades import GradeRecords, lapsed_before

ANY_RUN_SETTLES = (Review.Cause.NEW, Review.Cause.UNRATED, Review.Cause.HELD)


def still_open() -> QuerySet[Review]:
    return Review.objects.filter(closed_at=None)


def not_terminated(path: str = "share_class__") -> Q:
    ended = f"{path}fund__terminated"
    return Q(**{ended: None}) | Q(**{f"{ended}__gt": clock.today()})


def overdue(day: date | None = None) -> GradeRecords:
    """Grades in force now that, with no review, are overdue on `day`."""
    lapsed = Q(reviewed_on__lt=lapsed_before(day or clock.today()))
    return GradeRecord.objects.in_force().filter(lapsed, not_terminated())


def open_for(class_ids: Iterable[int], cause: str, *, actor: Actor, reason: str = "") -> None:
    """One that is open already must now wait for a run that has seen this cause too."""
    wanted = set(class_ids)
    if not wanted:
        return
    seen = Event.objects.aggregate(last=Max("pk"))["last"] or 0
    same = still_open().filter(cause=cause)
    same.filter(share_class__in=bulk.listed(wanted)).update(after_event=seen, run=None)
    new = sorted(wanted - set(same.values_list("share_class", flat=True)))
    bulk.insert_alike(Review(cause=str(cause), after_event=seen), "share_class", new)
    _note(actions.REVIEW_OPENED, new, [cause], actor, reason)


def settle(
    class_ids: Iterable[int], causes: Iterable[str], *, actor: Actor, by: Run | None = None
) -> None:
    """A run settles only what had happened by its as-of date and when it read the data."""
    reviews = still_open().filter(cause__in=list(causes))
    if by:
        timely = Q(opened_at__lte=clock.end_of(by.as_of), after_event__lte=by.data_seen or 0)
        reviews = reviews.filter(timely | Q(cause__in=ANY_RUN_SETTLES))
    wanted = set(class_ids)
    rows = [row for row in reviews.values_list("pk", "share_class", "cause") if row[1] in wanted]
    settled = bulk.listed([row[0] for row in rows])
    Review.objects.filter(pk__in=settled).update(closed_at=timezone.now())
    _note(actions.REVIEW_CLOSED, {row[1] for row in rows}, {row[2] for row in rows}, actor)


@ledger.writing()
def close(review: Review, *, actor: Actor, reason: str) -> None:
    """Compliance has looked, and nothing needs to change. It does not renew the grade."""
    actor.require(Ability.APPROVE)
    reason = ledger.required_reason(reason)
    if not still_open().filter(pk=review.pk).update(closed_at=timezone.now()):
        raise Conflict(_("This review is closed already."))
    _note(actions.REVIEW_CLOSED, [review.share_class_id], [review.cause], actor, reason)


def _note(
    action: Action, class_ids: Iterable[int], causes: Iterable[str], actor: Actor, reason: str = ""
) -> None:
    if codes := sorted(reading.codes_of(class_ids).values()):
        label = codes[0] if len(codes) == 1 else f"{codes[0]} … {codes[-1]}"
        after = {"causes": sorted(causes), "classes": len(codes)}
        ledger.record(action, label, actor=actor, after=after, reason=reason, funds=codes)
