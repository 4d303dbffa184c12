"""The rows of an investors file that may change a stored investor."""

from collections.abc import Mapping
from copy import copy
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from audit.models import Proposal
from core import clock
from core.actor import Actor
from funds import bulk
from investors import actions, firm, trail
from investors.filing import Rows
from investors.models import Assessment, Conversion, HistoryEntry, Investor
from investors.services import assessments, conversions, delivery, profiles, sweep

_UPDATED = (*profiles.EDITABLE, "minor_until", *assessments.STANDING)


class _Row(NamedTuple):
    at: int
    values: dict[str, Any]  # the cells that are not blank


def still_ordinary() -> str:
    return _("Still ordinary: minors, and those in the lowest category")


class Revision:
    """What some rows do to their investors. Nothing is written until `store`."""

    def __init__(self, rows: Rows, places: list[int], organisation: int, actor: Actor) -> None:
        self.actor = actor
        self.changed: dict[int, Investor] = {}  # by the row's place, as are the requests
        self.requests: dict[int, Conversion] = {}
        self.warnings: list[tuple[str, int]] = []
        self._entries: list[HistoryEntry] = []
        self._assessments: list[Assessment] = []
        theirs = Investor.unscoped.filter(organisation=organisation).select_related("assessment")
        for some in bulk.batched(places):
            known = theirs.filter(ref__in=[rows["ref"][at] for at in some])
            stored = {investor.ref: investor for investor in known}
            self.past = _Past([investor.pk for investor in stored.values()])
            for at in some:
                self._revise(stored[rows["ref"][at]], _Row(at, _cells(rows, at)))

    def store(self) -> None:
        actor = self.actor
        trail.insert(self._entries)
        trail.insert(self._assessments)
        for assessment in self._assessments:
            assessments.adopt(
                assessment.investor, assessment, confirmed=not assessment.needs_confirmation
            )
        changed = self.changed.values()
        values = [[*map(one.serializable_value, _UPDATED), one.pk] for one in changed]
        bulk.update(Investor, _UPDATED, values)
        trail.log_many(actions.EDITED, self._entries, actor=actor)
        trail.log_many(actions.CARRIED_OVER, self._assessments, actor=actor)
        sweep.of_investors([investor.pk for investor in changed], actor=actor)
        readdressed = [one.investor_id for one in self._entries if "email" in (one.changes or ())]
        delivery.mail_again(readdressed, actor=actor)

    def _revise(self, investor: Investor, row: _Row) -> None:
        self._keep_protections(investor, row)
        self._watch_old_age(investor, row)
        changes = profiles.apply(investor, row.values) | self._lowest(investor, row)
        if "id_number" in row.values or "birth_date" in changes:
            for doubt in profiles.doubts(investor):
                self._warn(doubt, row)
        if changes:
            investor.derive()
            kind, note = HistoryEntry.Kind.EDITED, row.values["file"]
            self._entries.append(
                profiles.entry_for(investor, kind, self.actor, changes=changes, note=note)
            )
        if assessment := self._carried(investor, row):
            self._assessments.append(assessment)
        if self._ask(investor, row, assessment) or changes or assessment:
            self.changed[row.at] = investor

    def _warn(self, topic: str, row: _Row) -> None:
        self.warnings.append((topic, row.at))

    def _keep_protections(self, investor: Investor, row: _Row) -> None:
        """Drop the cells that would make a minor older, or undo a correction."""
        given = row.values
        if investor.minor_until and investor.under_age:
            trial = copy(investor)
            profiles.apply(trial, given)
            if (trial.of_age_on or date.min) < investor.minor_until:
                given.pop("birth_date", None)
                given.pop("id_number", None)
                self._warn(_("Still as young: correct a minor's age in their profile"), row)
        if (
            given.get("qualified")
            and not investor.qualified
            and investor.pk in self.past.disqualified
        ):
            del given["qualified"]
            self._warn(_("Still not qualified: that status was corrected as a mistake"), row)

    def _watch_old_age(self, investor: Investor, row: _Row) -> None:
        """A passport in place of a resident's number must not make a known age unknown."""
        if not row.values.keys() & {"birth_date", "id_number"}:
            return
        if (born := _earliest_birth(investor)) is None:
            return
        trial = copy(investor)
        profiles.apply(trial, row.values)
        line = clock.add_months(clock.today(), -12 * firm.policy().elderly_age)
        if (now_born := _earliest_birth(trial)) is None:
            row.values["birth_date"] = born
        elif born <= line < now_born:
            self._warn(_("Now younger, and no longer given the care of the elderly"), row)

    def _lowest(self, investor: Investor, row: _Row) -> dict[str, list[bool]]:
        """A file may put someone in the lowest category; only a new class takes them out."""
        if row.values.get("lowest_category") and not investor.lowest_category:
            if "risk_class" not in row.values:
                investor.lowest_category = investor.lacks_capacity = True
                return {"lowest_category": [False, True]}
        elif investor.lowest_category and row.values.get("lowest_category") is False:  # noqa: SIM102
            if "risk_class" not in row.values:
                self._warn(_("Still in the lowest category, which only a new class ends"), row)
        return {}

    def _carried(self, investor: Investor, row: _Row) -> Assessment | None:
        given, latest = row.values, investor.assessment
        if "risk_class" not in given:
            return None
        day, risk_class = given["assessed_on"], given["risk_class"]
        lowest = given.get("lowest_category", investor.lowest_category and risk_class == 1)
        if latest:
            if (latest.assessed_on, latest.risk_class) == (day, risk_class) and (
                latest.lowest_category == lowest or "lowest_category" not in given
            ):
                return None
            # Answers given here outrank a file, unless the file's assessment is later.
            if day < latest.assessed_on or (day == latest.assessed_on and not latest.carried_over):
                self._warn(_("Classes left out, since a later assessment is stored"), row)
                return None
        if day < self.past.change_reported.get(investor.pk, day):
            self._warn(_("Classes left out, since the investor has reported a change"), row)
            return None
        # A lower class counts at once, since it only adds protection.
        looser = any(
            risk_class > (last.risk_class or risk_class) or (last.lowest_category and not lowest)
            for last in (latest, investor)
            if last
        )
        if looser:
            self._warn(_("Higher classes, which await the investor's confirmation"), row)
        return Assessment(
            organisation_id=investor.organisation_id,
            investor=investor,
            assessed_on=day,
            risk_class=risk_class,
            lowest_category=lowest,
            previous_class=investor.risk_class,
            needs_confirmation=looser,
            recorded_by=self.actor.name,
        )

    def _ask(self, investor: Investor, row: _Row, carried: Assessment | None) -> bool:
        wanted = row.values.get("professional")
        if investor.conversion_id and wanted is False:
            self._warn(_("Still professional: converting down takes the investor's notice"), row)
        if not wanted or investor.conversion_id or investor.pk in self.past.pending:
            return False
        if not investor.has_capacity or (carried and carried.shows_no_capacity):
            self._warn(still_ordinary(), row)
            return False
        request = conversions.asked_by_file(investor.pk, investor.kind, row.values["basis"])
        if (investor.pk, request.basis) in self.past.bases:
            self._warn(_("Still ordinary: this basis was turned down or given up before"), row)
            return False
        self.requests[row.at] = request
        return True


def _earliest_birth(investor: Investor) -> date | None:
    return min(filter(None, (investor.birth_date, investor.identity.birth_date)), default=None)


class _Past:
    """What the stored investors of a batch have been through."""

    def __init__(self, ids: list[int]) -> None:
        requests = Conversion.unscoped.filter(investor__in=ids)
        rows = list(requests.values_list("investor", "basis", "proposal__status"))
        self.pending = {pk for pk, _basis, status in rows if status == Proposal.Status.PENDING}
        self.bases = {(pk, basis) for pk, basis, _status in rows}
        reports = HistoryEntry.unscoped.filter(
            investor__in=ids, kind=HistoryEntry.Kind.CHANGE_REPORTED
        )
        self.change_reported = {
            pk: clock.business_date(moment)
            for pk, moment in reports.order_by("pk").values_list("investor", "recorded_at")
        }
        corrections = HistoryEntry.unscoped.filter(
            investor__in=ids, kind=HistoryEntry.Kind.CORRECTED, changes__has_key="qualified"
        )
        self.disqualified = set(corrections.values_list("investor", flat=True))


def _cells(rows: Mapping[str, list[Any]], at: int) -> dict[str, Any]:
    cells = {name: values[at] for name, values in rows.items() if values[at] is not None}
    days = {"birth_date", "assessed_on"} & cells.keys()
    return cells | {name: date.fromisoformat(cells[name]) for name in days}
