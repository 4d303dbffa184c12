"""Setting grades side by side: one version against another, and all methods against each other."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import (
    Case,
    Count,
    F,
    IntegerField,
    OuterRef,
    Prefetch,
    QuerySet,
    Subquery,
    When,
)
from django.db.models.functions import Coalesce

from funds import bulk
from funds.actions import outside_grades_edition
from funds.models import OutsideGrade, ShareClass
from ratings.models.lab import WhatIf
from ratings.models.runs import Result, Run
from ratings.runs import storage

UNRATED = 0


def migration_matrix(what_if: WhatIf) -> dict[tuple[int, int], int]:
    """The number of classes by their grade before and after; 0 stands for no grade."""
    pairs = _paired(what_if).values_list("before", "after").annotate(Count("pk"))
    return storage.remembered(
        "matrix", what_if.runs, lambda: {(before, after): count for before, after, count in pairs}
    )


def moves(what_if: WhatIf) -> list[tuple[int, int, int]]:
    """The id of each class that moves, with its grade before and after."""
    rows = _paired(what_if).exclude(before=F("after")).values_list("share_class", "before", "after")
    return storage.remembered("moves", what_if.runs, lambda: list(rows))


def movers(what_if: WhatIf) -> QuerySet:
    """The trial's results with another grade than the baseline's, the largest rise first.

    Each one's `share_class.baseline` lists its result in the baseline.
    """
    baseline = what_if.baseline.results.prefetch_related("block")
    return (
        _paired(what_if)
        .exclude(before=F("after"))
        .annotate(step=F("after") - F("before"))
        .prefetch_related(
            "block", "share_class__fund", Prefetch("share_class__results", baseline, "baseline")
        )
        .order_by("-step", "code")
    )


def side_by_side(runs: Mapping[str, Run], today: date) -> QuerySet:
    """Each class with its grade in each run (`run_ID`), its `manager`'s latest, and the `spread`
    from the lowest to the highest of those; the widest first."""
    own = Result.objects.filter(share_class=OuterRef("pk"))
    grades = {
        f"run_{run.pk}": Subquery(own.filter(run=run).values("grade")) for run in runs.values()
    }
    managers = OutsideGrade.objects.filter(
        share_class=OuterRef("pk"), source=OutsideGrade.Source.MANAGER, date__lte=today
    )
    grades["manager"] = Subquery(managers.order_by("-date", "-grade").values("grade")[:1])
    classes = ShareClass.objects.select_related("fund").annotate(**grades)

    def by_spread() -> dict[int, list[int]]:
        found = defaultdict(list)
        for pk, *given in classes.values_list("pk", *grades):
            if known := [grade for grade in given if grade]:
                found[max(known) - min(known)].append(pk)
        return dict(found)

    outside = today, outside_grades_edition()
    spreads = storage.remembered("spreads", runs.values(), by_spread, outside)
    cases = (When(pk__in=bulk.listed(ids), then=spread) for spread, ids in spreads.items())
    return classes.annotate(spread=Case(*cases, output_field=IntegerField())).order_by(
        F("spread").desc(nulls_last=True), "code"
    )


def _paired(what_if: WhatIf) -> QuerySet[Any]:
    earlier = what_if.baseline.results.filter(code=OuterRef("code")).values("grade")
    return what_if.trial.results.annotate(
        before=Coalesce(Subquery(earlier), UNRATED, output_field=IntegerField()),
        after=Coalesce("grade", UNRATED, output_field=IntegerField()),
    )
