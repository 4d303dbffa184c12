from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import jobs
from core.abilities import Ability
from core.actor import Actor
from core.models import Job
from core.web import attention, menu
from ratings.lab import backtests, trials, watchlists  # noqa: F401
from ratings.models.runs import Run
from ratings.runs import events, finding

WATCHLIST_JOB = "ratings.watchlist"

jobs.handler(backtests.JOB)(backtests.carry_out)
menu.add(menu.Section.METHODS, 20, _("Method lab"), "ratings:lab", Ability.READ_FUNDS)


@events.run_done.register
def ask_for_watchlist(run: Run, actor: Actor) -> None:
    if run.funds is None and not run.is_trial:
        jobs.enqueue(WATCHLIST_JOB, actor=actor, run=run.pk)


@events.run_discarded.register
def fall_back_on_earlier_watchlist(run: Run, actor: Actor, reason: str) -> None:
    """The run that is the latest now has none, if it was made after the discarded one."""
    if latest := finding.latest_market_run(run.version.method_id):
        ask_for_watchlist(latest, actor)


@jobs.handler(WATCHLIST_JOB)
def draw_up_watchlist(job: Job, run: int) -> None:
    watchlists.draw_up(Run.objects.get(pk=run))


@attention.cards.register
def nearest_to_an_upgrade(actor: Actor) -> Iterator[attention.Card]:
    if actor.can(Ability.READ_FUNDS) and (watchlist := watchlists.current()):
        lines = [
            attention.Line(
                f"{one['code']} {one['fund']}",
                one["url"],
                f"{one['words'].title} {one['words'].distance}",
                one["grade"],
            )
            for one in watchlists.entries(watchlist, limit=5)
        ]
        title, count = _("Nearest to a higher grade"), len(watchlist.entries)
        yield attention.Card(title, count, reverse("ratings:nearest"), order=70, lines=lines)
