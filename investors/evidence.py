"""All that proves one sale, gathered from sealed records (办法 34)."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _

from audit import canonical, ledger
from audit.models import Event, Sealed
from audit.verification.chain import Checkpoint
from core.templatetags.workbench import percent
from investors import actions, attempts
from investors.models import Conversion, HistoryEntry, Match
from investors.services import sales
from investors.templatetags.investors import plainly
from ratings.grades import reading
from ratings.models import GradeRecord

_BEFORE_THE_MATCH = (
    actions.ASSESSED,
    actions.CARRIED_OVER,
    actions.CLASS_CONFIRMED,
    actions.CONVERSION_ASKED,
)


class Pack:
    """`match` must come from the reader's own scope: everything else follows from it."""

    def __init__(self, match: Match) -> None:
        self.match, self.assessment = match, match.assessment
        self.class_confirmation = match.investor.history.filter(
            kind=HistoryEntry.Kind.CLASS_CONFIRMED,
            assessment=match.assessment,
            recorded_at__lte=match.recorded_at,
        ).first()
        requests = match.investor.conversions.select_related("proposal")
        self.conversion: Conversion | None = requests.filter(
            pk=match.record["buyer"]["conversion"]
        ).first()
        self.grade = GradeRecord.objects.filter(pk=match.record["product"]["record"]).first()
        self.basis = reading.public_basis(self.grade) if self.grade else ""
        self.explanation = reading.public_explanation(self.grade) if self.grade else None
        self.follow_up = getattr(match, "follow_up", None)
        self.attempts = attempts.before(match)
        self.events = self._events()
        self.checkpoint = Checkpoint(self.events[-1].pk, self.events[-1].hash)

    @property
    def settings(self) -> list[tuple[str, Any]]:
        """The rules' version and the firm's settings when the match was made, in words."""
        words = {
            "manager": _("Fund manager"),
            "distributor": _("Distributor"),
            "refuse": _("The sale is refused"),
            "warn": _("The seller is warned"),
        }
        known: dict[str, tuple[str, Callable[[Any], Any]]] = {
            "firm_role": (_("The firm acts as"), words.get),
            "overdue_grade": (_("If a grade is overdue"), words.get),
            "mismatched_sales": (_("Sales above tolerance, on request"), plainly),
            "elderly_age": (_("Elderly from the age of"), str),
            "elderly_grade": (_("Care of the elderly from"), "R{}".format),
            "cooling_off_hours": (_("Cooling-off period in hours"), "{:g}".format),
            "follow_up_rate": (_("General sample"), percent),
            "follow_up_rate_r5": (_("R5 sample"), percent),
        }
        shown = [(_("Version of the rules"), self.match.record["rules"])]
        for name, value in self.match.record["policy"].items():
            title, spell = known.get(name, (name, plainly))
            shown.append((title, spell(value)))
        return shown

    def as_data(self) -> dict[str, Any]:
        """Each record with the very fields that its digest in the ledger covers."""
        assessment = self.assessment
        return {
            "match": _sealed(self.match),
            "assessment": _sealed(assessment),
            "questionnaire": _sealed(assessment and assessment.questionnaire),
            "class_confirmation": _sealed(self.class_confirmation),
            "conversion": _sealed(self.conversion),
            "grade": self.grade
            and {
                "record": self.grade.pk,
                "since": self.grade.since,
                "basis": self.basis,
                "explanation": self.explanation and asdict(self.explanation),
            },
            "confirmations": [_sealed(one) for one in self.match.confirmations.order_by("pk")],
            "conclusion": _sealed(sales.conclusion_of(self.match)),
            "follow_up": self.follow_up
            and _sealed(self.follow_up)
            | {name: getattr(self.follow_up, name) for name in self.follow_up.mutable_fields},
            "ledger": [
                {"id": event.pk, "at": event.at, "action": event.action, "hash": event.hash}
                for event in self.events
            ],
            "checkpoint": str(self.checkpoint),
            "follow_up_entries": [_sealed(one) for one in self.follow_up.entries.all()]
            if self.follow_up
            else [],
            "later_answers": [_sealed(one) for one in self.match.later_answers.order_by("pk")],
            "earlier_attempts": [_attempt(one) for one in self.attempts],
        }

    def _events(self) -> list[Event]:
        relied_on = (self.assessment, self.class_confirmation, self.conversion)
        wanted = [ledger.identify(row) for row in relied_on if row]
        names = [action.name for action in _BEFORE_THE_MATCH]
        earlier = ledger.search(investor=self.match.investor_id).filter(action__in=names)
        events = [
            event
            for event in earlier
            if any(key in event.seals.get(kind, ()) for kind, key in wanted)
        ]
        for subject in (self.match, self.follow_up, self.conversion and self.conversion.proposal):
            if subject:
                events += ledger.about(subject)
        for attempt in self.attempts:
            events += ledger.about(attempt.match)
        if self.grade and (graded := reading.event_of(self.grade)):
            events.append(graded)
        return sorted(events, key=lambda event: event.pk)


def _attempt(attempt: attempts.Attempt) -> dict[str, Any]:
    match = attempt.match
    return {
        "ending": attempt.ending.value,
        "match": _sealed(match),
        "confirmations": [_sealed(one) for one in match.confirmations.order_by("pk")],
        "later_answers": [_sealed(one) for one in match.later_answers.order_by("pk")],
        "conclusion": _sealed(sales.conclusion_of(match)),
    }


def _sealed(row: Sealed | None) -> Any:
    if row is None:
        return None
    fields = {field.name: getattr(row, field.attname) for field in row.fixed_fields()}
    return canonical.plain(fields) | {"digest": row.seal()}
