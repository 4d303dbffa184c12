"""How each method spreads the firm's own funds over the grades, for whoever must choose one."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from audit import ledger
from core import clock
from core.actor import Actor
from core.grades import Grade
from ratings import methods
from ratings.catalogue import versions
from ratings.models.runs import MethodVersion, Run
from ratings.runs import services


@dataclass(frozen=True)
class Spread:
    """An active version with its newest run of the whole market, which may be a what-if."""

    version: MethodVersion
    run: Run | None

    @property
    def recommended(self) -> bool:
        return self.version.method_id == methods.RECOMMENDED and self.version.bundled

    @property
    def stretches(self) -> list[dict[str, Any]]:
        return stretches(self.run) if self.run else []


def stretches(run: Run) -> list[dict[str, Any]]:
    """Each grade's count, and its stretch of a bar."""
    total, start, found = run.counts.get("classes") or 1, 0.0, []
    for grade in Grade:
        count = run.counts.get(grade.name, 0)
        width = 100 * count / total
        found.append(
            {"grade": grade.value, "count": count, "x": f"{start:.2f}%", "width": f"{width:.2f}%"}
        )
        start += width
    return found


def of_each_method() -> list[Spread]:
    active = versions.active_versions()
    runs = Run.objects.filter(
        version__in=active,
        funds__isnull=True,
        as_of__lte=clock.today(),
        status__in=(*Run.OPEN, Run.Status.DONE),
    )
    newest = dict(runs.order_by("pk").values_list("version", "pk"))
    found = Run.objects.in_bulk(newest.values())
    return [Spread(version, found.get(newest.get(version.pk))) for version in active]


@ledger.writing()
def try_every_method(as_of: date, *, actor: Actor) -> list[Run]:
    """As what-ifs, so that none can be published or shows as a fund's latest result."""
    return [
        services.request(version, as_of, actor=actor, purpose=Run.Purpose.TRIAL)
        for version in versions.active_versions()
    ]
