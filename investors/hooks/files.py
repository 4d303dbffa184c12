"""The investors' kinds of file, and the filing of large ones."""

from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from core import jobs, unfinished
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict
from core.models import Job
from funds import events
from funds.loading import kinds
from investors import filing

for name, title, order, loader in (
    ("investors", _("Investors"), 80, "investors.loading.investors.InvestorLoader"),
    ("holdings", _("Investors' holdings"), 90, "investors.loading.holdings.HoldingLoader"),
):
    kinds.register(
        kinds.LoadKind(
            name,
            title,
            order,
            loader,
            ability=Ability.MANAGE_INVESTORS,
            export_ability=Ability.READ_INVESTORS,
            needs_organisation=True,
        )
    )

unfinished.finish.register(filing.finish)


@jobs.handler(filing.JOB)
@jobs.periodic("investors.file_again", every=timedelta(hours=1))
def file_loads(job: Job) -> None:
    filing.finish()
    filing.drop_abandoned()


@events.classes_removed.register
def keep_classes_while_filing(class_ids: list[int], actor: Actor) -> None:
    """Holdings that are yet to be filed may rest on them."""
    if filing.under_way():
        raise Conflict(filing.still_under_way())
