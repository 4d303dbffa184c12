"""An upload's life: received, checked, corrected as often as needed, then confirmed."""

import hashlib
import os
from dataclasses import asdict, dataclass, field, replace
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from core import jobs
from core.actor import Actor
from core.errors import Conflict, Forbidden, NotFound, Refusal
from funds.loading import kinds
from funds.models import Upload
from funds.models.uploads import waiting_folder
from funds.uploads import mappings

JOB = "funds.upload"
LARGEST = 2048 * 2**20
AT_ONCE = 300_000  # bytes: a smaller file is worked on within the request
KEPT_FOR = timedelta(days=30)


@dataclass(frozen=True)
class Choices:
    """How to read and load a file. Each is a flag of `suitability load` too."""

    code: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    sheet: str = ""
    encoding: str = ""
    date_order: str = ""
    decimal: str = ""
    skip_unknown: bool = False
    replace: bool = False
    effective: str = ""  # an ISO date
    values: dict[str, str] = field(default_factory=dict)  # by field, for every row


def visible_to(actor: Actor) -> QuerySet[Upload]:
    return Upload.objects.filter(
        user=actor.user,
        organisation=actor.user.organisation_id,
        kind__in=[kind.name for kind in mappings.loadable(actor)],
    )


def find(pk: int, actor: Actor) -> Upload:
    if upload := visible_to(actor).filter(pk=pk).select_related("job").first():
        return upload
    raise NotFound(_("There is no such upload."))


def receive(
    kind: str, file: UploadedFile, choices: Choices, *, actor: Actor, mapping: str = ""
) -> Upload:
    """Keep the file, and check it as a load would, storing nothing."""
    known = kinds.named(kind)
    actor.require(known.ability)
    if known.needs_organisation and actor.user.organisation_id is None:
        raise Forbidden(_("Only a user of an organisation can load this kind of file."))
    if (file.size or 0) > LARGEST:
        cause = _("An upload may have %s MB at most. Compress it, or split it into several files.")
        raise Refusal(cause % (LARGEST // 2**20))
    if mapping:
        saved = mappings.named(kind, mapping, actor=actor).columns
        choices = replace(choices, columns=saved | choices.columns)
    upload = Upload(
        user=actor.user,
        organisation_id=actor.user.organisation_id,
        channel=actor.channel,
        kind=kind,
        name="".join(filter(str.isprintable, file.name or ""))[-255:],
        size=file.size or 0,
        choices=asdict(choices),
    )
    upload.sha256 = _keep(file, upload)
    with transaction.atomic():
        upload.save()
        _enqueue(upload, actor)
    return _hurry(upload)


def correct(upload: Upload, choices: Choices, *, actor: Actor) -> Upload:
    """Check the file again, read in another way."""
    with transaction.atomic():
        changes = {"choices": asdict(choices), "revision": upload.revision + 1}
        _move(
            upload, Upload.WAITING, Upload.Status.CHECKING, actor, channel=actor.channel, **changes
        )
        _enqueue(upload, actor)
    return _hurry(upload)


def confirm(
    upload: Upload, *, actor: Actor, revision: int | None = None, reason: str = "", keep: str = ""
) -> Upload:
    """Load the file as it was previewed in `revision`; `keep` saves its mapping under that name."""
    if revision not in (None, upload.revision):
        raise Conflict(_("The upload was corrected since this preview. Look at it again."))
    if keep:
        mappings.check(keep, upload.choices["columns"])
    with transaction.atomic():
        _move(upload, [Upload.Status.READY], Upload.Status.LOADING, actor, channel=actor.channel)
        _enqueue(upload, actor, reason=reason, keep=keep)
    return _hurry(upload)


@transaction.atomic
def discard(upload: Upload, *, actor: Actor) -> Upload:
    _move(upload, Upload.WAITING, Upload.Status.DISCARDED, actor, result={})
    transaction.on_commit(partial(upload.path.unlink, missing_ok=True))
    return upload


def prune() -> None:
    """An upload is no record: the load that it made keeps the original."""
    oldest = timezone.now() - KEPT_FOR
    Upload.objects.filter(created_at__lt=oldest).exclude(status__in=Upload.BUSY).delete()
    waiting = Upload.objects.filter(status__in=Upload.BUSY + Upload.WAITING)
    needed = {token.hex for token in waiting.values_list("token", flat=True)}
    arriving = (timezone.now() - timedelta(days=1)).timestamp()  # a file comes before its row
    for path in waiting_folder().glob("*"):
        if path.name not in needed and path.stat().st_mtime < arriving:
            path.unlink(missing_ok=True)


def _keep(file: UploadedFile, upload: Upload) -> str:
    waiting_folder().mkdir(parents=True, exist_ok=True)
    digest = hashlib.sha256()
    with upload.path.open("xb") as copy:
        for chunk in file.chunks():
            digest.update(chunk)
            copy.write(chunk)
        copy.flush()
        os.fsync(copy.fileno())
    return digest.hexdigest()


def _move(upload: Upload, since: Any, status: str, actor: Actor, **changes: Any) -> None:
    """In one statement, so that of two clicks only one counts."""
    same = visible_to(actor).filter(pk=upload.pk, revision=upload.revision, status__in=since)
    if not same.update(status=status, **changes):
        state = find(upload.pk, actor).get_status_display()
        raise Conflict(_("This cannot be done with the upload as it stands: %s.") % state)
    upload.refresh_from_db()


def _enqueue(upload: Upload, actor: Actor, **arguments: str) -> None:
    upload.job = jobs.enqueue(JOB, actor=actor, upload=upload.pk, **arguments)
    upload.save(update_fields=["job"])


def _hurry(upload: Upload) -> Upload:
    if upload.size < AT_ONCE and upload.job_id:
        jobs.run(upload.job_id)
        upload.refresh_from_db()
    return upload
