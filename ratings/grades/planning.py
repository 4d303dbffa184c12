"""What is known to lie ahead of each share class, as the rules' events."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from django.db.models import F, OuterRef, Subquery

from audit.models import Decision
from core import clock
from funds import bulk
from funds.models import OutsideGrade
from ratings.grades import reading, rules
from ratings.grades.periods import Period, turns
from ratings.models import GradeRecord, Override, Publication, Result, Run

Events = dict[int, list[rules.Event]]


class Circumstances(NamedTuple):
    """All that a class's next records depend on. Most classes of a market share theirs."""

    state: rules.State
    planned: tuple[rules.Step, ...]  # as it is written ahead
    coming: tuple[rules.Event, ...]


def circumstances(
    happened: Mapping[int, rules.Event | None], now: datetime
) -> dict[int, Circumstances]:
    """Of each of these classes, given what has just happened to it, if anything."""
    states, planned = reading.states(happened, now), _planned(happened, now)
    events = manager_grades(happened, now)
    for class_id, event in [*happened.items(), *ahead(now, happened)]:
        if event:
            events[class_id].append(event)
    return {
        pk: Circumstances(states.get(pk, rules.State()), tuple(planned[pk]), tuple(coming))
        for pk, coming in events.items()
    }


def _planned(class_ids: Collection[int], now: datetime) -> dict[int, list[rules.Step]]:
    later = GradeRecord.objects.standing().filter(ends_at__gt=now, starts_at__gt=now)
    rows = later.exclude(cause=GradeRecord.Cause.RESTATED).order_by("pk")
    columns = rows.values_list(
        "share_class", "starts_at", "previous", "cause", "proposal", *rules.State._fields
    )
    planned = defaultdict(list)
    for pk, at, previous, cause, proposal, *state in bulk.among(columns, "share_class", class_ids):
        planned[pk].append(rules.Step(at, rules.State(*state), previous, cause, proposal))
    return planned


def manager_grades(class_ids: Collection[int], now: datetime) -> Events:
    """The latest as of now, then each one dated ahead. Of one day's, the highest counts."""
    today = clock.business_date(now)
    rows = OutsideGrade.objects.filter(source=OutsideGrade.Source.MANAGER)
    rows = rows.order_by("date", "grade", F("factors_received").asc(nulls_first=True))
    found: dict[int, dict[datetime, rules.Event]] = defaultdict(dict)
    columns = rows.values_list("share_class", "date", "grade", "factors_received")
    for class_id, day, grade, received in bulk.among(columns, "share_class", class_ids):
        at = now if day <= today else clock.start_of(day)
        found[class_id][at] = rules.ManagerGraded(
            at=at, grade=grade, factors_received=bool(received)
        )
    none: dict[datetime, rules.Event] = {now: rules.ManagerGraded(at=now, grade=None)}
    return {class_id: list((none | found.get(class_id, {})).values()) for class_id in class_ids}


def graded_in(run: Run, among: Collection[int] | None = None) -> dict[int, int]:
    """A provisional result's grade is its high end; an unrated one has none."""
    results = Result.objects.in_use().filter(run=run, grade__isnull=False)
    if among is not None:
        results = results.filter(share_class__in=bulk.listed(among))
    return {pk: grade for pk, grade in results.values_list("share_class", "grade") if grade}


def left_to_publish(
    run: Run, states: dict[int, rules.State], among: Collection[int] | None = None
) -> dict[int, int]:
    """An automatic run leaves alone what it renewed itself, and what a later run has graded."""
    grades = graded_in(run, among)
    if run.purpose == Run.Purpose.MANUAL:
        return grades
    done = {pk for pk, state in states.items() if (state.run_id or 0) >= run.pk}
    return {pk: grade for pk, grade in grades.items() if pk not in done}


def published(
    publication: Publication, at: datetime, among: Collection[int] | None = None
) -> dict[int, rules.Event]:
    run, held_back = publication.run, set(publication.held_back)
    grades = graded_in(run, among)
    if run.purpose != Run.Purpose.MANUAL:
        grades = left_to_publish(run, reading.states(grades, publication.approved_at), among)
    if held_back:
        codes = reading.codes_of(grades)
        grades = {pk: grade for pk, grade in grades.items() if codes[pk] not in held_back}
    events = {
        grade: rules.Published(
            at=at,
            signed_at=publication.approved_at,
            proposal_id=publication.proposal_id,
            grade=grade,
            run_id=run.pk,
            rated_on=run.as_of,
            publication_id=publication.pk,
        )
        for grade in set(grades.values())
    }
    return {pk: events[grade] for pk, grade in grades.items()}


def started(override: Override, at: datetime) -> rules.Event:
    approved_at = override.proposal.decided_at or at
    return rules.OverrideStarted(
        at=at,
        signed_at=approved_at,
        proposal_id=override.proposal_id,
        override_id=override.pk,
        grade=override.grade,
        replaced=override.replaced,
        approved_on=clock.business_date(approved_at),
    )


def approved_periods(
    now: datetime, among: Collection[int] | None = None
) -> dict[int, list[Period]]:
    """By share class, the approved overrides that have not ended."""
    live = Override.objects.filter(
        status=Override.Status.APPROVED, expires__gte=clock.business_date(now)
    )
    if among is not None:
        live = live.filter(share_class__in=bulk.listed(among))
    decisions = Decision.objects.filter(proposal=OuterRef("proposal")).order_by("-pk")
    # An override that was outrun while another stood in for it is still only a floor.
    records = GradeRecord.objects.standing().filter(
        share_class=OuterRef("share_class"),
        starts_at__range=(OuterRef("proposal__decided_at"), now),
        starts_at__date__gte=OuterRef("starts"),
    )
    rows = live.annotate(
        approved_at=F("proposal__decided_at"),
        turn=Subquery(decisions.values("pk")[:1]),
        highest=Subquery(
            records.exclude(computed=None).order_by("-computed").values("computed")[:1]
        ),
    )
    found = defaultdict(list)
    for one in rows.order_by("pk"):
        found[one.share_class_id].append(
            Period(
                one.pk,
                one.proposal_id,
                one.grade,
                one.replaced,
                max(clock.start_of(one.starts), one.approved_at),
                one.ends_at,
                one.approved_at,
                one.turn,
                outrun=(one.highest or 0) > max(one.grade, one.replaced or 0),
            )
        )
    return found


def publications_ahead(
    now: datetime, among: Collection[int] | None = None
) -> Iterator[tuple[int, rules.Event]]:
    waiting = Publication.objects.filter(effective_at__gt=now).select_related("run")
    for publication in waiting.order_by("pk"):
        yield from published(publication, publication.effective_at, among).items()


def ahead(now: datetime, among: Collection[int] | None = None) -> Iterator[tuple[int, rules.Event]]:
    """Publications that wait for their time, and the turns of the classes' overrides."""
    yield from publications_ahead(now, among)
    for class_id, periods in approved_periods(now, among).items():
        for event in turns(periods, now):
            yield class_id, event
