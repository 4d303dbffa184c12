"""Checking or loading an upload. Both are the same load; a check stores nothing."""

from collections.abc import Callable
from dataclasses import asdict, replace
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from core import screens
from core.actor import Actor, Channel
from core.errors import Refusal
from core.models import Job
from funds import reading
from funds.loading import kinds
from funds.loading import service as loading
from funds.loading.base import Options
from funds.models import Upload
from funds.uploads import mappings
from funds.uploads.options import reading_options

ROWS_SHOWN = 8
COLUMNS_SHOWN = 150


class _Overtaken(Exception):
    """Another worker, which took the job over, has concluded the upload."""


def run(job: Job, pk: int, reason: str, keep: str) -> None:
    upload = Upload.objects.filter(pk=pk, job=job, status__in=Upload.BUSY).first()
    if upload is None:  # done by an earlier delivery of this job
        return
    actor = Actor.of(upload.user, Channel(upload.channel))
    checking = upload.status == Upload.Status.CHECKING
    upload.result = {}

    def conclude(outcome: loading.Outcome) -> None:
        if not checking:
            upload.result = {}  # the preview holds cells of the file, which may be personal
        upload.result |= {
            "counts": asdict(outcome.counts[upload.kind]),
            "changes": outcome.samples,
            "warnings": outcome.warnings,
            "results": outcome.results,
        }
        status = Upload.Status.READY if checking else Upload.Status.LOADED
        with transaction.atomic():
            if keep:
                mappings.keep(upload.kind, keep, upload.choices["columns"], actor=actor)
            if not _busy(upload).update(status=status, result=upload.result, load=outcome.load):
                raise _Overtaken

    try:
        with screens.speaking_to(actor.channel):
            # With the load itself, or a crash just after it would have the file loaded again.
            outcome = _load(upload, actor, job, conclude, dry_run=checking, reason=reason)
        if outcome.load is None:
            conclude(outcome)
    except _Overtaken:
        return
    except Refusal as refusal:
        _refused(upload, refusal)
        return
    if not checking:
        upload.path.unlink(missing_ok=True)


def give_up(job: Job) -> None:
    for upload in Upload.objects.filter(job=job, status__in=Upload.BUSY):
        upload.result = {}
        _refused(upload, Refusal(job.error))


def _busy(upload: Upload) -> QuerySet[Upload]:
    """Its row, while that still awaits this work."""
    return Upload.objects.filter(pk=upload.pk, job=upload.job_id, status=upload.status)


def _load(
    upload: Upload,
    actor: Actor,
    job: Job,
    on_stored: Callable[[loading.Outcome], None],
    **options: Any,
) -> loading.Outcome:
    known, choices = kinds.named(upload.kind), upload.choices
    actor.require(known.ability)
    organisation = upload.organisation if known.needs_organisation else None
    stated = Options(
        org=organisation.name if organisation else None,
        skip_unknown=choices["skip_unknown"],
        replace=choices["replace"],
        effective=date.fromisoformat(choices["effective"]) if choices["effective"] else None,
        **options,
    )
    how = reading_options(choices, choices["columns"])
    source = loading.Source(upload.kind, upload.path, upload.name, how)
    (source,) = loading.read([source], actor=actor, options=stated, progress=job.report)
    upload.result = {
        "reading": _described(source.tables[0].reading),
        "rows": sum(map(len, source.tables)),
        **_first_rows(source.tables[0]),
    }
    return loading.load(
        [source], actor=actor, options=stated, progress=job.report, on_stored=on_stored
    )


def _refused(upload: Upload, refusal: Refusal) -> None:
    problems, more = [reading.Problem(str(refusal))], 0
    if isinstance(refusal, reading.FileRefusal):
        problems, more = refusal.problems, refusal.more
        if refusal.reading:
            upload.result["reading"] = _described(refusal.reading)
    upload.result |= {"problems": [asdict(problem) for problem in problems], "more_problems": more}
    _busy(upload).update(status=Upload.Status.REFUSED, result=upload.result)


def _described(how: reading.Reading) -> dict[str, Any]:
    described = asdict(replace(how, columns=how.columns[:COLUMNS_SHOWN]))
    described["skipped"] = [{"row": row, "text": text} for row, text in how.skipped]
    return described | {"column_count": len(how.columns)}


def _first_rows(table: reading.Table) -> dict[str, Any]:
    names = [name for name in table.kind.columns if name in table]
    rows = [
        {"row": int(table.rows[at]), "values": [table.shown(at, name) for name in names]}
        for at in range(min(len(table), ROWS_SHOWN))
    ]
    return {"fields": names, "first_rows": rows}
