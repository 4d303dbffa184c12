"""The half-yearly self-check (办法 30): what was done, and the cases that need a look."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from django.db import models
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.utils.translation import gettext as _

from core import clock, counts
from core.abilities import Ability
from core.actor import Actor
from core.spreadsheets import Sheet
from core.templatetags.workbench import when
from investors import attempts
from investors.models import Assessment, Conclusion, FollowUp, HistoryEntry, Match, Notice
from investors.models.base import Owned
from investors.services import follow_ups

SHOWN = 10
NOBODY = -1  # the id of no organisation
_UNDELIVERED = Q(status__in=Notice.UNDELIVERED, closed_at=None)

Figures = list[dict[str, int]]  # for each group, the count of each value


@dataclass(frozen=True)
class Half:
    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, 1 if day.month <= 6 else 2)

    def __str__(self) -> str:
        return f"{self.year}H{self.number}"

    @property
    def first(self) -> date:
        return date(self.year, 1, 1) if self.number == 1 else date(self.year, 7, 1)

    @property
    def last(self) -> date:
        return date(self.year, 6, 30) if self.number == 1 else date(self.year, 12, 31)


@dataclass(frozen=True)
class Group:
    """Records that are counted by the value of one field."""

    title: str
    rows: QuerySet
    field: str
    only: Sequence[str] = ()
    choices: Sequence[tuple[Any, Any]] = ()  # where `field` is an annotation

    def count(self) -> dict[str, int]:
        found = self.rows.values_list(self.field).annotate(Count("pk")).order_by()
        return {str(value): count for value, count in found}

    def labelled(self, found: dict[str, int]) -> list[tuple[Any, int]]:
        choices = self.choices or self.rows.model._meta.get_field(self.field).choices
        shown = [(value, label) for value, label in choices if value in (self.only or [value])]
        return [(label, found.get(str(value), 0)) for value, label in shown]


@dataclass(frozen=True)
class Case:
    when: Any
    record: Any
    code: str
    by: str
    note: str = ""


@dataclass(frozen=True)
class Finding:
    """A kind of exception, and its records."""

    title: str
    article: str
    rows: QuerySet
    describe: Callable[[Any], Case]
    order: str = "recorded_at"

    def first_ids(self) -> list[int]:
        return list(self._ordered().values_list("pk", flat=True)[:SHOWN])

    def first_cases(self, ids: Sequence[int] | None = None) -> list[Case]:
        """With `ids` from `first_ids`, those of them that are still exceptions."""
        ids = self.first_ids() if ids is None else ids
        found = self._ordered().order_by().in_bulk(ids)
        return [self.describe(found[pk]) for pk in ids if pk in found]

    def sheet_rows(self) -> Iterator[list[Any]]:
        for case in map(self.describe, self._ordered().iterator(chunk_size=2000)):
            record, investor = case.record, case.record.investor
            who = [record.organisation.name, investor.ref, investor.name]
            yield [self.title, case.when, *who, case.code, case.by, _named(record), case.note]

    def _ordered(self) -> QuerySet:
        return self.rows.prefetch_related("organisation", "investor").order_by(self.order, "pk")


class Report:
    def __init__(self, actor: Actor, half: Half, organisation: Any = None) -> None:
        self.actor, self.half, self.organisation = actor, half, organisation
        self.period = (clock.start_of(half.first), clock.end_of(half.last))
        self.matches = self._during(Match, "recorded_at")
        self.assessments = self._during(Assessment, "recorded_at").filter(
            questionnaire__isnull=False
        )
        self.notices = self._during(Notice, "issued_at")
        # A concern belongs to the half in which it was raised; any other follow-up, to its sale's.
        concerns = follow_ups.concerns(self._in_scope(FollowUp))
        self.concerns = concerns.filter(raised_at__range=self.period)
        others = self._during(FollowUp, "match__conclusion__recorded_at").exclude(
            status=FollowUp.Status.CONCERN
        )
        ids = others.values("pk").union(self.concerns.values("pk"), all=True)
        self.follow_ups = FollowUp.unscoped.filter(pk__in=ids)

    def figures(self, found: Figures | None = None) -> list[tuple[str, list[tuple[Any, int]]]]:
        """Groups of counts: as they are now, or as `counted` found them."""
        groups = self._groups()
        found = found or [group.count() for group in groups]
        return [
            (group.title, group.labelled(one)) for group, one in zip(groups, found, strict=True)
        ]

    def counted(self) -> counts.Counted:
        """Its value has the `figures`, and for each of the `findings` a count and the first ids."""
        scope = getattr(self.organisation, "pk", self.organisation)
        if not self.actor.can(Ability.READ_ALL_INVESTORS):
            scope = self.actor.user.organisation_id or NOBODY
        tables = [group.rows.model.seen_by(self.actor) for group in self._groups()]
        slow = any(map(counts.many, tables))
        return counts.counted(_count, self.half.year, self.half.number, scope, slow=slow)

    def _groups(self) -> list[Group]:
        conversions = (HistoryEntry.Kind.CONVERTED_UP, HistoryEntry.Kind.CONVERTED_DOWN)
        status = Notice.Status
        delivery = models.Case(
            When(_UNDELIVERED, then=Value(status.PENDING.value)),
            When(status__in=Notice.UNDELIVERED, then=Value("closed")),
            default="status",
            output_field=models.CharField(),
        )
        deliveries = [
            *((one.value, one.label) for one in (status.PENDING, status.SENT, status.ACKNOWLEDGED)),
            ("closed", _("Closed before delivery")),
        ]
        notices = self.notices.annotate(delivery=delivery)
        actions = [(False, _("Concern awaiting action")), (True, _("Action taken"))]
        return [
            Group(_("Assessments"), self.assessments, "risk_class"),
            Group(_("Matches"), self.matches, "outcome"),
            Group(_("Sales"), self._during(Conclusion, "recorded_at"), "result"),
            Group(_("Notices of mismatch"), notices, "delivery", choices=deliveries),
            Group(_("Follow-ups"), self.follow_ups, "status"),
            Group(_("Conversions"), self._during(HistoryEntry, "recorded_at"), "kind", conversions),
            Group(_("Concerns"), self.concerns, "acted", choices=actions),
        ]

    def findings(self) -> list[Finding]:
        sold = (
            self._during(Match, "conclusion__recorded_at")
            .filter(conclusion__result=Conclusion.Result.COMPLETED)
            .select_related("conclusion")
        )
        assessor = F("assessment__recorded_by")
        one_person = sold.filter(
            Q(recorded_by=assessor) | Q(conclusion__recorded_by=assessor),
            staff=F("assessment__staff"),
            assessment__questionnaire__isnull=False,
        )
        lower_that_day = Assessment.unscoped.filter(
            investor=OuterRef("investor"),
            assessed_on=OuterRef("assessed_on"),
            pk__lt=OuterRef("pk"),
            risk_class__lt=OuterRef("risk_class"),
        )
        raised = self.assessments.filter(Exists(lower_that_day))
        undelivered = self.notices.filter(_UNDELIVERED)
        to_call = follow_ups.to_do(self._during(FollowUp, "match__conclusion__recorded_at"))
        late_or_tried = Q(due_on__lt=clock.today()) | Q(recorded_at__isnull=False)
        missed = to_call.filter(late_or_tried).select_related("match")
        concerns = self.concerns.select_related("match").prefetch_related("entries")
        mismatched = sold.filter(conclusion__mismatched=True)
        cautioned = sold.filter(conclusion__cautioned=True)
        return [
            Finding(_("One person both assessed and sold"), "办法 29", one_person, _sale),
            Finding(_("Sold above the investor's tolerance"), "指引 48", mismatched, _sale),
            Finding(_("Sold with an overdue grade or an unknown age"), "", cautioned, _sale),
            Finding(_("Assessed again the same day, and higher"), "细则 7", raised, _assessment),
            Finding(
                _("Notices not delivered"),
                "细则 12",
                undelivered.prefetch_related("share_class"),
                _notice,
                "issued_at",
            ),
            Finding(
                _("Follow-ups that raised a concern"), "指引 13", concerns, _concern, "raised_at"
            ),
            Finding(
                _("Follow-ups overdue or not reached"), "指引 12", missed, _follow_up, "due_on"
            ),
            Finding(_("Sold after an earlier attempt"), "", attempts.repeating(sold), _repeated),
        ]

    def sheets(self) -> list[Sheet]:
        findings = self.findings()
        scope = self.organisation or self.actor.user.organisation or _("All distributors")
        summary = [
            [_("Period"), f"{self.half.first} – {self.half.last}", None],
            [_("Distributor"), scope, None],
            *([group, label, n] for group, found in self.figures() for label, n in found),
            *([_("Exceptions"), finding.title, finding.rows.count()] for finding in findings),
        ]
        header = [
            *(_("Exceptions"), _("Time"), _("Distributor"), _("Investor ref"), _("Investor")),
            *(_("Fund code"), _("Recorded by"), _("Record"), _("Note")),
        ]
        cases = (row for finding in findings for row in finding.sheet_rows())
        return [
            Sheet(_("Self-check"), [_("Self-check"), str(self.half), _("Count")], summary),
            Sheet(_("Exceptions"), header, cases),
        ]

    def _during(self, model: type[Owned], moment: str) -> QuerySet:
        return self._in_scope(model).filter(**{f"{moment}__range": self.period})

    def _in_scope(self, model: type[Owned]) -> QuerySet:
        rows = model.seen_by(self.actor)
        return rows.filter(organisation=self.organisation) if self.organisation else rows


@counts.counter
def _count(year: int, half: int, organisation: int | None) -> dict[str, Any]:
    report = Report(Actor.scheduler(), Half(year, half), organisation)
    return {
        "figures": [group.count() for group in report._groups()],
        "findings": [[one.rows.count(), one.first_ids()] for one in report.findings()],
    }


def _named(record: Any) -> str:
    titles = {
        Match: _("Suitability match"),
        Assessment: _("Result of the assessment"),
        Notice: _("Notice of mismatch"),
        FollowUp: _("Follow-up"),
    }
    return f"{titles[type(record)]} #{record.pk}"


def _sale(match: Match) -> Case:
    sellers = dict.fromkeys([match.recorded_by, match.conclusion.recorded_by])
    by = f"{', '.join(sellers)} {match.staff}".strip()
    return Case(match.conclusion.recorded_at, match, match.record["product"]["code"], by)


def _repeated(match: Match) -> Case:
    lines = [
        f"#{one.match.pk} {one.match.record['product']['code']}, "
        f"{one.match.get_initiative_display()} ({when(one.match.recorded_at)}): {one.ending.label}"
        for one in attempts.before(match)
    ]
    return replace(_sale(match), note="\n".join(lines))


def _assessment(assessment: Assessment) -> Case:
    return Case(assessment.recorded_at, assessment, "", assessment.recorded_by)


def _notice(notice: Notice) -> Case:
    return Case(notice.issued_at, notice, notice.share_class.code, "")


def _follow_up(task: FollowUp) -> Case:
    code = task.match.record["product"]["code"]
    if task.recorded_at:
        note = f"{FollowUp.Status.UNREACHABLE.label}: {task.note}"
        return Case(task.recorded_at, task, code, task.recorded_by, note)
    return Case(task.due_on, task, code, "", _("Not called by this day, when it was due"))


def _concern(task: Any) -> Case:
    lines = [
        f"{step.title} ({when(step.at)}, {step.by}): {step.note}"
        for step in task.steps
        if step.at >= task.raised_at and step.note
    ]
    if not task.acted:
        lines.append(_("Concern awaiting action"))
    code = task.match.record["product"]["code"]
    return Case(task.raised_at, task, code, task.raised_by, "\n".join(lines))
