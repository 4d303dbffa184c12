"""Warnings for whoever proposes or approves a grade, by page, API and command alike."""

from collections.abc import Iterator

from django.db.models import Q
from django.utils.translation import gettext as _

from audit.models import Proposal
from audit.signoff import Note
from core import clock
from core.actor import Actor
from ratings.grades import actions, holds, overrides, publishing, reading, timelines
from ratings.grades.outlook import Outlook
from ratings.models import Override

HOLDS_NAMED = 10


def of_hold(hold: holds.Hold) -> str:
    *_earlier, decision = hold.proposal.decisions.all()
    return _("%(code)s was held back from %(grade)s on %(day)s by %(name)s: %(reason)s") % {
        "code": hold.code,
        "grade": reading.grade_name(hold.grade),
        "day": clock.business_date(decision.at),
        "name": decision.actor_name,
        "reason": decision.why,
    }


def on_holds(proposal: Proposal, actor: Actor) -> Iterator[Note]:
    """The classes that it would move, and that an earlier approver held back."""
    if proposal.kind == actions.PUBLISH:
        groups = publishing.preview(proposal.subject).groups
        last = {pk: before.publication_id for (before, _after), ids in groups.items() for pk in ids}
    elif proposal.kind == actions.SET:
        last = {pk: state.publication_id for pk, state in Outlook.of([proposal]).states.items()}
    else:
        return
    held = sorted(holds.standing(last).values(), key=lambda hold: hold.code)
    for hold in held[:HOLDS_NAMED]:
        yield Note(of_hold(hold), "warning", hold.proposal.get_absolute_url())
    if more := len(held[HOLDS_NAMED:]):
        text = _("More share classes that were held back before, each marked in the list: %s")
        yield Note(text % more, "warning")


def on_overlaps(proposal: Proposal, actor: Actor) -> Iterator[Note]:
    if proposal.kind != actions.SET:
        return
    outlook, covered = Outlook.of([proposal]), overrides.proposed_in(proposal)
    overlapped = {
        one.share_class.code: {
            period.proposal_id
            for period in outlook.periods[one.share_class_id]
            if period.overlaps(outlook.proposed(proposal, one.share_class_id))
        }
        for one in covered
    }
    text = _(
        "It overlaps the override of proposal %(numbers)s. "
        "If it is approved, %(codes)s will be: %(timeline)s."
    )
    concerned = [one for one in covered if overlapped[one.share_class.code]]
    for timeline in timelines.of(proposal, concerned) if concerned else ():
        numbers = {number for code in timeline.codes for number in overlapped[code]}
        named = {"numbers": _listed(numbers), "codes": ", ".join(timeline.codes)}
        yield Note(text % (named | {"timeline": str(timeline)}), "warning")


def on_fee_classes(proposal: Proposal, actor: Actor) -> Iterator[Note]:
    """Those that an override leaves out, each with the proposals that it has of its own."""
    if proposal.kind != actions.SET:
        return
    covered, named = proposal.concerns["funds"], []
    live = Q(status=Override.Status.PENDING) | reading.overrides_in(Override.Status.APPROVED)
    for one in reading.other_fee_classes(proposal.subject):
        if one.code in covered:
            continue
        numbers = _listed(set(one.overrides.filter(live).values_list("proposal", flat=True)))
        text = _("%(code)s (see proposal %(numbers)s)") % {"code": one.code, "numbers": numbers}
        named.append(text if numbers else one.code)
    if named:
        text = _("Fee classes of the same fund that this does not cover: %s.")
        yield Note(text % ", ".join(named), "warning")


def _listed(numbers: set[int]) -> str:
    return ", ".join(map(str, sorted(numbers)))
