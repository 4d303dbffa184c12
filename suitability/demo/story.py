"""The invented firm's year, played through the product's own services with the clock set back.

The ledger therefore verifies, and every grade has its run, its approval and its reason.
"""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

import time_machine
from django.utils import timezone
from django.utils.translation import gettext as _

from core import clock, jobs
from core.actor import Actor
from core.progress import Progress
from suitability.demo import market, staff
from suitability.demo.branch import Branch
from suitability.demo.desk import Desk

Scene = Callable[[], object]

FIRST_DAY = 375  # days ago; the fifth quarterly run then falls due in the last week


def play(init: Scene, progress: Progress) -> None:
    now, today = timezone.now(), clock.today()
    with time_machine.travel(now - timedelta(FIRST_DAY, hours=1)) as traveller:
        progress(0, _("Inventing a market"))
        init()
        people = staff.hire(Actor.operating_system_user())
        script = _script(
            Desk(market.invent(today), people),
            [Branch(people["distributor"], "A"), Branch(people["distributor2"], "B")],
        )
        for number, (days_ago, scenes) in enumerate(script.items()):
            day = today - timedelta(days_ago)
            progress(number / len(script), _("Playing %s") % day)
            morning = clock.start_of(day) + timedelta(hours=9, minutes=30)
            for step, scene in enumerate(scenes):
                if days_ago < FIRST_DAY:
                    traveller.move_to(morning + timedelta(minutes=23 * step))
                scene()
                jobs.run_pending()


def _script(desk: Desk, branches: list[Branch]) -> dict[int, list[Scene]]:
    """What happened, by the number of days ago."""
    selling = [partial(branch.serve_new_investors, 5) for branch in branches]
    tidying = [branch.clear_the_desk for branch in branches]
    quarter: list[Scene] = [desk.load_news, desk.approve_runs, desk.keep_schedule]
    return {
        FIRST_DAY: [desk.load_news, desk.publish_first_grades],
        350: [*selling, partial(branches[0].sell_to_cautious_investors, "双利债券")],
        282: [*quarter, desk.approve_runs],
        240: [*selling, desk.reject_a_rise, desk.change_a_contract, desk.approve_runs],
        189: [*quarter, desk.approve_runs],
        150: [*selling, *(partial(one.sell_to_cautious_investors, "纯债") for one in branches)],
        96: [*quarter, desk.approve_runs, *tidying],
        40: [*selling, desk.raise_a_bond_fund],
        3: [*quarter, *selling, branches[0].apply_for_professional_status],
        1: [
            desk.load_news,
            desk.compare_methods,
            desk.propose_a_rise,
            desk.adjust_a_score,
            desk.try_a_stricter_method,
        ],
    }
