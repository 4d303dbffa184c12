from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit import signoff, verification
from core import jobs
from core.abilities import Ability
from core.actor import Actor
from core.web import attention, menu
from ratings.catalogue import events as catalogue_events
from ratings.catalogue import versions
from ratings.catalogue.activation import Activation
from ratings.catalogue.checks import check_versions
from ratings.runs import finding, inversions, services
from ratings.runs.checks import check_runs

jobs.handler(services.JOB, on_failure=services.give_up)(services.carry_out)
signoff.register(Activation)
catalogue_events.inversions.register(inversions.rows)
verification.checks.register(check_versions)
verification.checks.register(check_runs)

menu.add(menu.Section.GRADES, 20, _("Funds"), "ratings:funds", Ability.READ_FUNDS)
menu.add(menu.Section.GRADES, 30, _("Runs"), "ratings:runs", Ability.READ_FUNDS)
menu.add(menu.Section.METHODS, 10, _("Methods"), "ratings:methods", Ability.READ_FUNDS)
menu.add(
    menu.Section.METHODS, 30, _("Method disclosure"), "ratings:disclosure", Ability.READ_GRADES
)
menu.add(menu.Section.DATA, 40, _("Missing inputs"), "ratings:missing", Ability.READ_FUNDS)


@attention.cards.register
def waiting_for_data(actor: Actor) -> Iterator[attention.Card]:
    if actor.can(Ability.EDIT_FUNDS) and (
        run := finding.latest_market_run(versions.official_method_id())
    ):
        title = _("Provisional grades waiting for data")
        yield attention.Card(title, run.counts["provisional"], reverse("ratings:missing"), order=60)
