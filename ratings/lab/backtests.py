"""Back-tests: grades given with what was known on past dates, against the losses that followed."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit import canonical, ledger
from audit.catalogue import action
from core import clock, jobs
from core.abilities import Ability
from core.actor import Actor
from core.database import one_moment
from core.errors import Refusal
from core.models import Job
from core.progress import Progress, quietly
from ratings import engine
from ratings.models.lab import Backtest
from ratings.models.runs import MethodVersion
from ratings.runs import services

JOB = "ratings.backtest"
MOST_DATES = 24
REQUESTED = action("backtest.requested", _("Back-test requested"))
MISSES = _("Graded R3 or lower, and lost over 30%")
CAVEAT = _(
    "Only funds at least a year old, with NAV through the next 12 months, are counted. Funds that "
    "closed are absent, categories may be later labels, and a method that needs reports is at a "
    "disadvantage on dates that have none."
)


def compute(
    version: MethodVersion, dates: Iterable[date], progress: Progress = quietly
) -> dict[str, Any]:
    """The engine's `Backtest`, as JSON's types."""
    from ratings.engine.backtesting import HORIZON_MONTHS
    from ratings.runs import snapshot

    days, results = _checked(dates), []
    for place, day in enumerate(days):
        progress(place / len(days), str(day))
        with one_moment():
            data = snapshot.build(
                version.method, day, nav_until=clock.add_months(day, HORIZON_MONTHS)
            )
        results.append(engine.backtest_date(version.method, data, day))
        del data  # or two markets would be in memory at once
    if not any(result.funds for result in results):
        raise Refusal(
            gettext(
                "On these dates no graded fund is a year old and has 12 more months of NAV. "
                "Choose earlier dates, or load more NAV."
            )
        )
    return canonical.plain(asdict(engine.backtest(results)))


def warnings(outcome: dict[str, Any]) -> list[str]:
    text = gettext("%s has no correlation: too few funds have later NAV, or all have one grade.")
    return [text % day["as_of"] for day in outcome["dates"] if day["spearman"] is None]


@ledger.writing()
def request(version: MethodVersion, dates: Iterable[date], *, actor: Actor) -> Backtest:
    actor.require(Ability.RUN_METHODS)
    days = [day.isoformat() for day in _checked(dates)]
    job = jobs.enqueue(JOB, actor=actor)
    backtest = Backtest.objects.create(
        version=version, dates=days, job=job, requested_by=actor.name
    )
    ledger.record(REQUESTED, backtest, actor=actor, after={"method": version, "dates": days})
    return backtest


def carry_out(job: Job) -> None:
    backtest = Backtest.objects.get(job=job)
    outcome = compute(backtest.version, map(date.fromisoformat, backtest.dates), job.report)
    for day in outcome["dates"]:
        del day["grades"]  # the page needs none of them, and a market has 30,000
    backtest.outcome, backtest.spearman = outcome, outcome["spearman"]
    with ledger.writing():
        backtest.save(update_fields=["outcome", "spearman"])
        jobs.finish(job)


def _checked(dates: Iterable[date]) -> list[date]:
    days = sorted(set(dates))
    if not 0 < len(days) <= MOST_DATES:
        raise Refusal(gettext("Give from 1 to %d dates.") % MOST_DATES)
    for day in days:
        services.check_date(day)
    return days
