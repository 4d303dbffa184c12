"""Whoever submits or approves a run is told where a higher stock cap got a lower grade."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from audit import signoff
from audit.models import Proposal
from core.actor import Actor
from ratings.grades import actions
from ratings.runs import inversions


@signoff.notes.register
def on_inversions(proposal: Proposal, actor: Actor) -> Iterator[signoff.Note]:
    if proposal.kind != actions.PUBLISH:
        return
    count, first = inversions.first_rows(proposal.subject)
    if not count:
        return
    url = reverse("ratings:run_inversions", args=[proposal.subject_id])
    text = _(
        "Share classes graded below one of their category that has a lower stock cap "
        "(article 9 of the 2026 rules): %(count)d. The widest gaps follow."
    )
    yield signoff.Note(text % {"count": count}, "warning", url)
    text = _(
        "%(category)s: %(code)s %(name)s is %(grade)s with a cap of %(cap)s, "
        "but %(other)s is %(other_grade)s with a cap of %(other_cap)s."
    )
    for row in first:
        caps = {key: f"{row[key] * 100:g}%" for key in ("cap", "other_cap")}
        yield signoff.Note(text % (row | caps), "warning")
