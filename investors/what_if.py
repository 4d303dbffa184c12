"""The holders whom a what-if's grades would leave mismatched, among the classes that move."""

from collections import Counter
from dataclasses import astuple, dataclass

from django.db.models import Count, F, OuterRef, QuerySet, Subquery

from core import counts
from core.actor import Actor
from core.grades import Grade
from funds.bulk import listed
from investors.models import Holding
from investors.services.sweep import many_holdings, ordinary
from ratings.lab import comparison
from ratings.models.lab import WhatIf


@dataclass(frozen=True)
class Tally:
    """Of one share class at one distributor. It names no investor, so analysts may read it."""

    code: str
    name: str
    distributor: str
    grade_before: int
    grade_after: int
    before: int
    after: int

    @property
    def change(self) -> int:
        return self.after - self.before


def tallies(what_if: WhatIf) -> list[Tally]:
    """The largest increase first."""
    grades = {key: (before, after) for key, before, after in comparison.moves(what_if)}
    held = ordinary(Holding.unscoped.all()).filter(
        share_class__in=listed(grades), risk_class__isnull=False
    )
    groups = held.values_list(
        "share_class__code", "share_class__name", "organisation__name", "share_class", "risk_class"
    )
    before: Counter[tuple[str, str, str, int, int]] = Counter()
    after = before.copy()
    for code, name, distributor, key, risk_class, holders in groups.annotate(Count("pk")):
        was, would_be = grades[key]
        group = (code, name, distributor, was, would_be)
        before[group] += holders * (risk_class < was)
        after[group] += holders * (risk_class < would_be)
    found = [Tally(*group, before[group], after[group]) for group in before + after]
    return sorted(found, key=lambda one: (-one.change, one.code, one.distributor))


def counted_tallies(what_if: WhatIf) -> counts.Counted:
    """Its value lists the fields of each `Tally`."""
    return counts.counted(_tallies, what_if.pk, slow=many_holdings(None))


@counts.counter
def _tallies(what_if: int) -> list[tuple[object, ...]]:
    return [astuple(one) for one in tallies(WhatIf.objects.get(pk=what_if))]


def holdings(what_if: WhatIf, actor: Actor) -> QuerySet:
    """Each has its holder's `risk_class`, and its `grade_before` and `grade_after`."""
    would_be = [key for key, _before, after in comparison.moves(what_if) if after > Grade.R1]
    before, after = (
        Subquery(run.results.filter(share_class=OuterRef("share_class")).values("grade"))
        for run in what_if.runs
    )
    held = ordinary(Holding.seen_by(actor)).filter(share_class__in=listed(would_be))
    return held.annotate(grade_before=before, grade_after=after).filter(
        risk_class__lt=F("grade_after")
    )
