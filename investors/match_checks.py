"""What `verify` asks of matches: the grade, class and age in each are those that the sealed records
give for its moment. So an edit that was used for a sale shows even after it was put back.

The records' own times say which came before a match. Where that gives another answer, their order
in the ledger decides, since clocks differ between machines.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

import orjson
from django.db import connection
from django.db.models import TextField
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext as _

from audit import ledger
from audit.verification import Fault
from core import clock
from funds.bulk import batched
from investors.models import Assessment, HistoryEntry, Investor, Match
from investors.rules import identity
from investors.rules.decision import lapse_date
from ratings.grades.reading import event_of
from ratings.models import GradeRecord

READING = timedelta(minutes=1)  # the longest from reading a grade to the time that its match bears
Kind = HistoryEntry.Kind
_FACTS = {
    "sqlite": "json_extract(record, '$.buyer', '$.product')",
    "postgresql": "jsonb_build_array(record -> 'buyer', record -> 'product')::text",
}
_MATCH = ("id", "investor", "share_class", "assessment", "recorded_at", "facts")
_PROFILE = ("id", "kind", "birth_date", "id_number", "qualified", "capacity_basis")
_ASSESSMENT = (
    *("assessed_on", "risk_class", "lowest_category", "needs_confirmation"),
    *("term_months", "kinds"),
)
_GRADE = ("id", "recorded_at", "starts_at", "grade", "reviewed_on")


def faults() -> Iterator[Fault]:
    facts = RawSQL(_FACTS[connection.vendor], [], TextField())
    matches = Match.unscoped.annotate(facts=facts).order_by("investor", "pk")
    grades_of = lru_cache(5000)(_grades_of)
    for batch in batched(matches.values_list(*_MATCH, named=True).iterator(900)):
        pasts = _pasts({match.investor for match in batch})
        for match in batch:
            buyer, product = orjson.loads(match.facts)
            if not _grade_agrees(match, product, grades_of(match.share_class)):
                cause = _("its grade is not the one that the ledger gives for that moment")
                yield Fault(Match(pk=match.id), cause)
            if match.investor in pasts and (
                wrong := pasts[match.investor].differences(match, buyer)
            ):
                cause = _("its buyer is not as the ledger gives them for that moment: %s")
                yield Fault(Match(pk=match.id), cause % ", ".join(map(_title, wrong)))


def _title(field: str) -> str:
    if field == "professional":
        return _("Professional investor")
    return str(getattr(Investor, field).field.verbose_name)


def _event_number(match: Any) -> int:
    """A match with no event is reported by the seals."""
    return ledger.about(Match(pk=match.id)).values_list("pk", flat=True).first() or ledger.head()


def _grades_of(share_class: int) -> list[Any]:
    records = GradeRecord.objects.filter(share_class=share_class).order_by("-pk")
    return list(records.values_list(*_GRADE, named=True))


def _grade_agrees(match: Any, product: dict[str, Any], records: Sequence[Any]) -> bool:
    """Of the records that have started, the last one written counts."""
    used, at = (product["grade"], product["reviewed_on"]), match.recorded_at
    by_time = next((one for one in records if one.starts_at <= at and one.recorded_at <= at), None)
    if _told(by_time) == used:
        return True
    number = _event_number(match)
    for one in records:
        if one.starts_at > at:
            continue
        event = event_of(GradeRecord.objects.get(pk=one.id))
        if event is None or event.pk > number:
            continue
        if _told(one) == used:
            return True
        if one.starts_at <= max(
            one.recorded_at, at - READING
        ):  # else it began as the match was made
            return False
    return _told(None) == used


def _told(record: Any) -> tuple[int | None, str | None]:
    return (record.grade, _text(record.reviewed_on)) if record else (None, None)


def _text(day: date | None) -> str | None:
    return day.isoformat() if day else None


class _Past:
    """An investor's profile today, and the assessments and entries that led to it."""

    def __init__(self, profile: Any, steps: list[Any]) -> None:
        self.profile, self.steps = profile, steps

    def differences(self, match: Any, buyer: dict[str, Any]) -> list[str]:
        """The fields of which the match had another value than the records."""
        at = match.recorded_at
        by_time = sorted(self.steps, key=lambda step: step.recorded_at)
        earlier = sum(step.recorded_at <= at for step in by_time)
        if not self._compare(match, buyer, by_time[:earlier], by_time[earlier:]):
            return []
        number, numbers = _event_number(match), self._event_numbers()
        in_order = sorted(self.steps, key=lambda step: numbers[step])
        earlier = sum(numbers[step] < number for step in in_order)
        return self._compare(match, buyer, in_order[:earlier], in_order[earlier:])

    def _event_numbers(self) -> dict[Any, int]:
        steps = {(step.label, str(step.id)): step for step in self.steps}
        numbers = dict.fromkeys(self.steps, 0)
        for event in ledger.search(investor=self.profile.id).only("seals_json").iterator(20):
            seals = event.seals
            for (label, key), step in steps.items():
                if key in seals.get(label, ()):
                    numbers[step] = event.pk
        return numbers

    def _compare(self, match: Any, buyer: Any, before: list[Any], after: list[Any]) -> list[str]:
        profile = self._profile(match.recorded_at, buyer, after)
        return [
            name for name, holds in (profile | _standing(match, buyer, before)).items() if not holds
        ]

    def _profile(self, at: datetime, buyer: Any, later: list[Any]) -> dict[str, bool]:
        today = self.profile
        then = {
            "birth_date": _text(today.birth_date),
            "qualified": today.qualified,
            "capacity_basis": today.capacity_basis,
        }
        for step in reversed(later):
            then |= {name: ends[0] for name, ends in (step.changes or {}).items()}
        holds = {
            "kind": buyer["person"] == (today.kind == "person"),
            "birth_date": buyer["birth_date"] == then["birth_date"],
            "qualified": buyer["qualified"] == then["qualified"],
            "capacity_basis": then["capacity_basis"] or not buyer.get("self_supporting"),
        }
        # The first release read no age from the number, and history keeps an old one masked.
        if "id_birth_date" in buyer and "id_number" not in then and buyer["person"]:
            born = (
                today.id_number
                and identity.read(today.id_number, clock.business_date(at)).birth_date
            )
            holds["id_number"] = buyer["id_birth_date"] == _text(born)
        return holds


def _standing(match: Any, buyer: Any, steps: list[Any]) -> dict[str, bool]:
    """Age alone can make a buyer more protected than their steps do, so that is no fault."""
    latest, confirmed, lowest, ended, professional = None, True, False, False, False
    for step in steps:
        changes = step.changes or {}
        if step.kind is None:
            latest, confirmed, ended = step, not step.needs_confirmation, False
            lowest = step.lowest_category or (lowest and not confirmed)
        elif step.kind == Kind.CLASS_CONFIRMED and latest:
            confirmed, lowest = True, latest.lowest_category
        elif step.kind == Kind.CHANGE_REPORTED:
            ended = True
        elif step.kind in (Kind.CONVERTED_UP, Kind.CONVERTED_DOWN) or "professional" in changes:
            professional = step.kind == Kind.CONVERTED_UP
        elif "lowest_category" in changes:
            lowest = changes["lowest_category"][1]
    holds = {
        "professional": professional or not buyer["professional"],
        "lowest_category": buyer["lowest_category"] or not lowest,
    }
    if latest is None:
        minor = buyer["lowest_category"] and buyer["risk_class"] == 1
        return holds | {"risk_class": buyer["risk_class"] is None or minor}
    last_day = clock.business_date(match.recorded_at) if ended else _lapse_date(latest.assessed_on)
    return holds | {
        "lapses_on": (buyer["lapses_on"] or "") <= last_day.isoformat(),
        "risk_class": match.assessment == latest.id
        and buyer["risk_class"] in (latest.risk_class, 1 if buyer["lowest_category"] else 0)
        and (confirmed or not buyer["confirmed"])
        and (buyer["term_months"], buyer["kinds"]) == (latest.term_months, latest.kinds),
    }


_lapse_date = lru_cache(5000)(lapse_date)


class _Step:
    """An entry in an investor's history or, with no `kind`, an assessment."""

    kind = changes = None

    def __init__(self, label: str, values: dict[str, Any]) -> None:
        self.__dict__ = values
        self.label = label


def _pasts(ids: set[int]) -> dict[int, _Past]:
    steps = defaultdict(list)
    for model, fields in ((Assessment, _ASSESSMENT), (HistoryEntry, ("kind", "changes"))):
        rows = model.unscoped.filter(investor__in=ids).order_by("pk")
        for row in rows.values("id", "investor", "recorded_at", *fields):
            steps[row["investor"]].append(_Step(model._meta.label_lower, row))
    profiles = Investor.unscoped.filter(pk__in=ids).values_list(*_PROFILE, named=True)
    return {profile.id: _Past(profile, steps[profile.id]) for profile in profiles}
