"""What a pending override, revocation or fall would do, and whether it can still be approved."""

import math
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from audit import signoff
from audit.models import Proposal
from core import clock
from core.errors import Refusal
from funds.models import ShareClass
from ratings.grades import consequences, history, periods, planning, reading, rules
from ratings.grades.periods import Period
from ratings.grades.rules import State, Step

PROPOSED = -1  # stands for the id of an override that is not approved yet


def stale(before: int | None, state: State) -> signoff.Stale:
    if before == state.grade:
        return signoff.Stale(_("This proposal is stale: what the grade rests on has changed."))
    cause = _("This proposal is stale: it was made against %(was)s, and the grade is now %(now)s.")
    names = {"was": reading.grade_name(before), "now": reading.grade_name(state.grade)}
    return signoff.Stale(cause % names)


class Outlook:
    """Where some share classes stand now. It takes the same few queries for any number."""

    def __init__(self, class_ids: Iterable[int], ids: dict[str, int] | None = None) -> None:
        self.ids = ids or {}  # of the fee classes that proposals name by code
        self.class_ids, self.now = {*class_ids, *self.ids.values()}, history.present()
        self.states = dict.fromkeys(self.class_ids, State()) | reading.states(
            self.class_ids, self.now
        )

    @classmethod
    def of(cls, proposals: Collection[Proposal]) -> "Outlook":
        """For proposals whose subject is a share class."""
        codes = {code for one in proposals for code in one.payload.get("classes", ())}
        ids = dict(ShareClass.objects.filter(code__in=codes).values_list("code", "pk"))
        return cls((int(one.subject_id) for one in proposals), ids)

    @cached_property
    def periods(self) -> dict[int, list[Period]]:
        return planning.approved_periods(self.now, self.class_ids)

    @cached_property
    def managers(self) -> planning.Events:
        return planning.manager_grades(self.class_ids, self.now)

    def against(self, proposal: Proposal) -> dict[int, dict[str, Any]]:
        """Each class that an override covers, with the grades that it was proposed against."""
        others = proposal.payload.get("classes", {})
        own = {int(proposal.subject_id): proposal.payload}
        return own | {self.ids[code]: grades for code, grades in others.items()}

    def proposed(self, proposal: Proposal, class_id: int) -> Period:
        """The override, as if it were approved now."""
        asked = proposal.payload
        return Period(
            PROPOSED,
            proposal.pk,
            asked["grade"],
            self.against(proposal)[class_id]["computed"],
            max(self.now, clock.start_of(date.fromisoformat(asked["starts"]))),
            clock.start_of(date.fromisoformat(asked["expires"]) + timedelta(days=1)),
            self.now,
            math.inf,
        )

    def check_override(self, proposal: Proposal) -> None:
        for class_id in self.against(proposal):
            try:
                self._check_class(proposal, class_id)
            except Refusal as refusal:
                named = next((code for code, pk in self.ids.items() if pk == class_id), None)
                if class_id == int(proposal.subject_id):
                    raise
                raise type(refusal)(f"{named}: {refusal}", code=refusal.code) from None
        if proposal.pk and proposal.approvals_needed == 1 and self.lowers(proposal):
            raise signoff.Stale(
                _(
                    "This proposal is stale: it would now lower an override that was approved "
                    "meanwhile, which takes two approvers. Propose it again."
                )
            )

    def lowers(self, proposal: Proposal) -> bool:
        """Keeping a class below the method's grade, or another override's, is lowering it too."""
        for class_id, was in self.against(proposal).items():
            new = self.proposed(proposal, class_id)
            displaced = [one.grade for one in self.periods[class_id] if new.displaces(one)]
            if new.grade < max(was["before"] or 0, was["computed"] or 0, *displaced):
                return True
        return False

    def check_fall(self, proposal: Proposal) -> None:
        state = self.states[int(proposal.subject_id)]
        if not state.held_since or consequences.fall_of(state) != proposal.payload:
            raise stale(proposal.payload["before"], state)

    def revoked(self, class_id: int, override_id: int, proposal_id: int | None) -> rules.Event:
        """The event of revoking an override now, upon which one that it displaced resumes."""
        heir = periods.applying(self._without(class_id, override_id), self.now)
        return rules.OverrideRevoked(
            at=self.now,
            signed_at=self.now,
            proposal_id=proposal_id,
            override_id=override_id,
            then=heir.resumed(self.now) if heir else None,
        )

    def with_override(self, proposal: Proposal, class_id: int) -> list[Step]:
        new = self.proposed(proposal, class_id)
        at_once = [new.started(self.now)] if new.begins_at == self.now else []
        return self._timeline(class_id, at_once, [*self.periods[class_id], new])

    def without_override(self, class_id: int, override_id: int) -> list[Step]:
        event = self.revoked(class_id, override_id, None)
        return self._timeline(class_id, [event], self._without(class_id, override_id))

    @cached_property
    def _publications(self) -> list[tuple[int, rules.Event]]:
        return list(planning.publications_ahead(self.now, self.class_ids))

    def _timeline(
        self, class_id: int, at_once: list[rules.Event], some: list[Period]
    ) -> list[Step]:
        """The state from now, then each later one."""
        state = self.states[class_id]
        events = [
            *self.managers[class_id],
            *at_once,
            *(event for pk, event in self._publications if pk == class_id),
            *periods.turns(some, self.now),
        ]
        steps = list(rules.steps(state, events))
        if steps and steps[0].at == self.now:
            return steps
        return [Step(self.now, state, state.grade, "", None), *steps]

    def _without(self, class_id: int, override_id: int) -> list[Period]:
        return [one for one in self.periods[class_id] if one.override_id != override_id]

    def _check_class(self, proposal: Proposal, class_id: int) -> None:
        was, state = self.against(proposal)[class_id], self.states[class_id]
        if (state.grade, state.computed) != (was["before"], was["computed"]):
            raise stale(was["before"], state)
        new = self.proposed(proposal, class_id)
        if new.ends_at <= self.now:
            raise signoff.Stale(_("The override's last day has passed."))
        for event in self.managers[class_id]:
            if event.at <= new.begins_at:
                state = rules.after(state, event)
        if new.grade < (state.manager_grade or 0):
            cause = _("The manager's grade is R%s, and no override may go below it (细则 11).")
            raise Refusal(cause % state.manager_grade, code="below_manager_grade")
