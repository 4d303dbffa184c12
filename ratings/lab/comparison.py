"""Setting grades side by side: one version against another, and all methods against each other."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import (
    Count,
    F,
    IntegerField,
    Max,
    Min,
    OuterRef,
    Prefetch,
    QuerySet,
    Subquery,
)
from django.db.models.functions import Coalesce, Greatest, Least, NullIf

from core.grades import Grade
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
        .select_related("share_class__fund")
        .prefetch_related("block", Prefetch("share_class__results", baseline, "baseline"))
        .order_by("-step", "code")
    )


def side_by_side(runs: Mapping[str, Run], today: date) -> QuerySet:
    """Each class with its grade in each run (`run_ID`), its `manager`'s latest, and the `spread`
    from the lowest to the highest of those; the widest first."""
    own = Result.objects.filter(share_class=OuterRef("pk"))
    across = own.filter(run__in=[0, *(run.pk for run in runs.values())]).values("share_class")
    managers = OutsideGrade.objects.filter(
        share_class=OuterRef("pk"), source=OutsideGrade.Source.MANAGER, date__lte=today
    )
    manager = Subquery(managers.order_by("-date", "-grade").values("grade")[:1])
    high, low = (Subquery(across.annotate(end=end("grade")).values("end")) for end in (Max, Min))
    spread = Greatest(
        Coalesce(high, UNRATED), Coalesce(manager, UNRATED), output_field=IntegerField()
    ) - Least(Coalesce(low, Grade.R5), Coalesce(manager, Grade.R5), output_field=IntegerField())
    grades = {
        f"run_{run.pk}": Subquery(own.filter(run=run).values("grade")) for run in runs.values()
    }
    ungraded = UNRATED - Grade.R5
    classes = ShareClass.objects.select_related("fund")
    return classes.annotate(**grades, manager=manager, spread=NullIf(spread, ungraded)).order_by(
        F("spread").desc(nulls_last=True), "code"
    )


def _paired(what_if: WhatIf) -> QuerySet[Any]:
    earlier = what_if.baseline.results.filter(code=OuterRef("code")).values("grade")
    return what_if.trial.results.annotate(
        before=Coalesce(Subquery(earlier), UNRATED, output_field=IntegerField()),
        after=Coalesce("grade", UNRATED, output_field=IntegerField()),
    )
