from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import jobs
from core.abilities import Ability
from core.actor import Actor
from core.models import Job
from core.web import attention, menu
from funds.models import Upload
from funds.uploads import service

menu.add(menu.Section.DATA, 10, _("Load a file"), "funds:upload", Ability.UPLOAD_FILES)
menu.add(menu.Section.DATA, 40, _("Category names"), "funds:category_names", Ability.READ_FUNDS)


def _give_up(job: Job) -> None:
    from funds.uploads import work

    work.give_up(job)


@jobs.handler(service.JOB, attempts=3, on_failure=_give_up)
def work_on_upload(job: Job, upload: int, reason: str = "", keep: str = "") -> None:
    from funds.uploads import work

    work.run(job, upload, reason, keep)


@jobs.periodic("funds.prune_uploads", every=timedelta(days=1))
def prune_uploads(job: Job) -> None:
    service.prune()


@attention.cards.register
def upload_cards(actor: Actor) -> Iterator[attention.Card]:
    if actor.can(Ability.UPLOAD_FILES):
        ready = service.visible_to(actor).filter(status=Upload.Status.READY)
        url = f"{reverse('funds:uploads')}?status={Upload.Status.READY}"
        yield attention.Card(_("Uploads to confirm"), attention.capped_count(ready), url, 59)
