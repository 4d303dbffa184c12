"""The grades that would follow from approving an override or its revocation, in words."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby, zip_longest
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from audit.models import Proposal
from core import clock
from ratings.grades import actions, rules
from ratings.grades.outlook import PROPOSED, Outlook
from ratings.grades.reading import grade_name
from ratings.models import GradeRecord, Override


class Span(NamedTuple):
    grade: int | None
    days: str
    basis: str
    url: str


class Timeline(NamedTuple):
    codes: list[str]
    spans: tuple[Span, ...]

    def __str__(self) -> str:
        return "; ".join(f"{grade_name(span.grade)} {span.days}" for span in self.spans)


def of(proposal: Proposal, covered: Sequence[Override]) -> list[Timeline]:
    """Fee classes that would fare alike share one."""
    setting = proposal.kind == actions.SET
    outlook = Outlook.of([proposal]) if setting else Outlook(one.share_class_id for one in covered)
    codes = defaultdict(list)
    for one in covered:
        class_id = one.share_class_id
        if setting:
            steps = outlook.with_override(proposal, class_id)
        else:
            steps = outlook.without_override(class_id, one.pk)
        proposals = {period.override_id: period.proposal_id for period in outlook.periods[class_id]}
        codes[_spans(steps, proposals)].append(one.share_class.code)
    return [Timeline(alike, spans) for spans, alike in codes.items()]


def _spans(steps: list[rules.Step], proposals: dict[int, int]) -> tuple[Span, ...]:
    starts = [
        (next(alike).at, what)
        for what, alike in groupby(steps, lambda step: _standing(step.state, proposals))
    ]
    spans = []
    for (at, (grade, basis, url)), following in zip_longest(starts, starts[1:]):
        first = clock.business_date(at)
        if following:
            last = clock.business_date(following[0] - timedelta(microseconds=1))
            days = _("%(first)s to %(last)s") % {"first": first, "last": last}
        else:
            days = _("from %s") % first
        spans.append(Span(grade, days, basis, url))
    return tuple(spans)


def _standing(state: rules.State, proposals: dict[int, int]) -> tuple[int | None, str, str]:
    basis, url = _("No grade is in force"), ""
    if state.held_since:
        basis = _("It stands until its fall to %s is signed off") % grade_name(state.falls_to)
    elif state.source == rules.OVERRIDE and state.override_id == PROPOSED:
        basis = _("This override")
    elif state.source == rules.OVERRIDE and state.override_id in proposals:
        number = proposals[state.override_id]
        basis = _("The override of proposal %s") % number
        url = reverse("audit:proposal", args=[number])
    elif state.source:
        basis = str(GradeRecord.Source(state.source).label)
    return state.grade, basis, url
