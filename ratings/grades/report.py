"""What belongs in a fund's evidence pack for a period, with nothing of other funds."""

import json
from collections.abc import Iterator
from copy import copy
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q

from audit import changes, ledger, signoff
from audit.actions import PROPOSED
from audit.models import Event, Proposal
from core import clock
from funds import bulk
from funds.actions import ACTIONS
from funds.models import Fund
from ratings.engine import Explanation
from ratings.grades import account, actions, reading, statements
from ratings.grades.forms import EARLIEST
from ratings.models import GradeRecord, Result
from ratings.runs.explaining import explanation

LISTS_OF_CODES = ("held_back", "hold_back")


class Row(NamedTuple):
    event: Event
    changes: list[changes.Change]


class Report:
    def __init__(self, fund: Fund, since: datetime, until: datetime, now: datetime) -> None:
        self.fund, self.since, self.until, self.now = fund, since, until, now
        self.first = since if clock.business_date(since) > EARLIEST else None
        self.last = min(until, now)
        self.classes = list(fund.classes.order_by("code"))
        self.codes = [one.code for one in self.classes]
        told = account.until([one.pk for one in self.classes], until)
        # How each class stood when the period began, however long before that was decided.
        self.opening = list({one.code: one for one in told if one.at < since}.values())
        self.entries = [one for one in told if one.at >= since]
        self.past = [one for one in self.entries if one.at <= now]
        self.planned = [one for one in self.entries if one.at > now]
        self._cited = [said for one in (*self.opening, *self.entries) for said in one.statements]

    @property
    def closing(self) -> list[tuple[Any, GradeRecord | None]]:
        return [(one, reading.grade_in_force(one, self.last)) for one in self.classes]

    @cached_property
    def records(self) -> list[GradeRecord]:
        """Those that were in force or written in the period, even if later called off."""
        period = self.since, self.until
        told = [one.record.pk for one in (*self.opening, *self.entries) if one.record]
        in_force = Q(starts_at__lte=self.until, ends_at__gte=self.since)
        records = GradeRecord.objects.filter(share_class__fund=self.fund)
        return list(
            records.filter(in_force | Q(recorded_at__range=period) | Q(pk__in=bulk.listed(told)))
            .select_related("share_class", "publication", "override")
            .order_by("share_class__code", "pk")
        )

    @cached_property
    def proposals(self) -> list[Proposal]:
        """Those that the grades rest on, and those about the fund that were open in the period."""
        behind = {one.proposal.pk for one in self._cited if one.proposal} | {
            source.proposal_id
            for record in self.records
            for source in (record, record.publication, record.override)
            if source and source.proposal_id
        }
        made = ledger.search(funds=self.codes).filter(action=PROPOSED.name)
        numbers = {int(key) for key in made.values_list("subject_id", flat=True)}
        about = Q(pk__in=numbers, kind__in=statements.KINDS, proposed_at__lte=self.until)
        lasting = Q(kind__in=statements.INPUTS, status=Proposal.Status.APPROVED)
        timely = Q(decided_at=None) | Q(decided_at__gte=self.since) | lasting
        found = Proposal.objects.filter(Q(pk__in=behind) | (about & timely)).order_by("pk")
        return list(found.prefetch_related("decisions", "evidence"))

    @property
    def signoffs(self) -> Iterator[tuple[Proposal, str, list[statements.Statement]]]:
        return ((one, self.asks(one), statements.of_proposal(one)) for one in self.proposals)

    @cached_property
    def results(self) -> list[Result]:
        """Of each run that a grade rests on, or that the fund was kept from."""
        runs = {one.run_id for one in self.records if one.run_id}
        runs |= {int(one.subject_id) for one in self.proposals if one.kind == actions.PUBLISH}
        results = Result.objects.in_use().filter(run__in=runs, code__in=self.codes)
        return list(results.order_by("run", "code").select_related("run__version", "block"))

    @property
    def explanations(self) -> Iterator[tuple[Result, Explanation]]:
        return ((one, explanation(one)) for one in self.results)

    def asks(self, proposal: Proposal) -> str:
        """A publication's own summary would count the whole market's changes."""
        if proposal.kind != actions.PUBLISH:
            return proposal.summary
        own = (one for one in self.results if one.run_id == int(proposal.subject_id))
        return ", ".join(f"{one.code} {reading.grade_name(one.grade)}" for one in own)

    @cached_property
    def events(self) -> list[Row]:
        """The fund's in the period, and the earlier ones that seal or explain what is shown.
        Investors' events belong in a sale's own pack."""
        own = ledger.search(funds=self.codes).filter(at__range=(self.since, self.until))
        for key in ('"investor:', '"organisation:'):
            own = own.exclude(keys_json__contains=key)
        steps = Event.objects.filter(
            subject_type=Proposal._meta.label_lower,
            subject_id__in=[str(one.pk) for one in self.proposals],
        ).exclude(action=actions.RECORDED.name)
        earlier = [one for one in self.records if not self.since <= one.recorded_at <= self.until]
        cited = [*(one.event for one in self._cited), *map(reading.event_of, earlier)]
        numbers = {
            *own.values_list("pk", flat=True),
            *steps.values_list("pk", flat=True),
            *(one.pk for one in cited if one),
        }
        events = signoff.with_proposals(Event.objects.defer("keys_json", "seals_json"))
        found = events.filter(pk__in=bulk.listed(numbers)).order_by("pk")
        return [Row(one, self._changes(one)) for one in found]

    def _changes(self, event: Event) -> list[changes.Change]:
        if event.action == PROPOSED.name:
            asked = next((one for one in self.proposals if str(one.pk) == event.subject_id), None)
            if asked:
                title = f"#{asked.pk} {asked.rules.title}"
                return [changes.Change(title, changes.BLANK, self.asks(asked))]
        if event.action == ACTIONS["data.loaded"].name:  # the rest says how each column was read
            files = event.after["files"]
            return [
                changes.Change(one["name"], changes.BLANK, f"SHA-256 {one['sha256']}")
                for one in files
            ]
        part = copy(event)
        part.before_json, part.after_json = (
            json.dumps(self._own(event, side)) for side in (event.before, event.after)
        )
        return [one for one in changes.changes(part) if one.before != one.after]

    def _own(self, event: Event, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        if event.action == actions.RECORDED.name:
            return {code: values[code] for code in self.codes if code in values}
        if event.action in (actions.REVIEW_OPENED.name, actions.REVIEW_CLOSED.name):
            return {"causes": values["causes"]}
        return {
            key: [code for code in self.codes if code in value]
            if key in LISTS_OF_CODES
            else self._own(event, value)
            for key, value in values.items()
        }
