"""What `verify` asks of runs: they are as the ledger has them, and follow from their inputs."""

import hashlib
import zlib
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from pydantic_core import from_json

from audit import canonical, ledger
from audit.verification import Fault, Remark
from core.errors import Refusal
from funds import bulk
from ratings import engine
from ratings.models.runs import Record, RecordBlock, Result, Run
from ratings.runs import actions, services, storage

BLOCKS_AT_A_TIME = 80
NAMED = 5  # of the results that another engine made differently
RECOMPUTED = ("grade", "grade_low", "sub_grade", "status", "score", "points", "rules", "missing")
UNREADABLE = (zlib.error, Refusal, ValueError, TypeError, LookupError, AttributeError)


def check_runs() -> Iterator[Fault]:
    for run in Run.objects.select_related("version").order_by("pk").iterator(chunk_size=50):
        stored = ledger.about(run).filter(action=actions.STORED.name).last()
        if not run.has_results:
            if stored or run.results.exists():
                yield Fault(_name(run), _("it has results, yet is not marked as done"))
        elif (
            not stored
            or stored.after != canonical.plain(services.outcome(run))
            or (run.data_seen or 0) >= stored.pk  # which would hide later changes from sign-off
            or run.is_discarded != bool(services.discarding_of(run))
        ):
            yield Fault(_name(run), _("it is not as the ledger recorded it"))
        else:
            try:
                yield from _check_results(run)
            except UNREADABLE as error:
                yield Fault(_name(run), _("its records cannot be read: %r") % error)


def _name(run: Run, code: str = "") -> str:
    name = f"{Run._meta.verbose_name} {run.pk} ({run.version}, {run.as_of})"
    return f"{name} {code}".strip()


def _check_results(run: Run) -> Iterator[Fault]:
    digest, otherwise = hashlib.sha256(), list[str]()
    class_code = Coalesce("share_class__former_code", "share_class__code")
    fields = (*storage.COLUMNS, class_code, "block", "line")
    rows = {row[0]: row for row in Result.objects.filter(run=run).values_list(*fields)}
    if run.results.count() != len(rows):
        yield Fault(_name(run), _("it has results for share classes that do not exist"))
    for blocks in bulk.batched(storage.blocks(run), BLOCKS_AT_A_TIME):
        records = []
        for block in blocks:
            digest.update(b"\n".join([*block.lines, b""]))
            for line, record in enumerate(map(from_json, block.lines)):
                records.append(record)
                yield from _check_row(run, rows.pop(record["code"], None), record, block, line)
        if run.engine_version == engine.VERSION:
            for code, differing in _differences(run, records):
                cause = _("its stored inputs recompute to another %s") % ", ".join(differing)
                yield Fault(_name(run, code), cause)
        else:
            otherwise += _not_reproduced(run, records)
    for code in rows:
        yield Fault(_name(run, code), _("the run has no record of this result"))
    if digest.hexdigest() != run.digest:
        yield Fault(_name(run), _("its records do not have the digest that the ledger holds"))
    elif otherwise:
        yield _other_engine(run, otherwise)


def _differences(run: Run, records: list[Record]) -> Iterator[tuple[str, list[str]]]:
    for record, again in zip_longest(records, engine.recompute(run.version.method, records)):
        if differing := [key for key in RECOMPUTED if record[key] != again[key]]:
            yield record["code"], differing


def _not_reproduced(run: Run, records: list[Record]) -> list[str]:
    try:
        return [code for code, _differing in _differences(run, records)]
    except UNREADABLE:  # this engine may need an input that the other did not store
        return [record["code"] for record in records]


def _other_engine(run: Run, codes: list[str]) -> Remark:
    cause = _(
        "version %(then)s of the engine made it, and version %(now)s does not reproduce "
        "%(count)s of its results (%(codes)s). This is no fault: its records are those that "
        "the ledger sealed."
    )
    return Remark(
        _name(run),
        cause
        % {
            "then": run.engine_version,
            "now": engine.VERSION,
            "count": len(codes),
            "codes": ", ".join(codes[:NAMED]) + "…" * (len(codes) > NAMED),
        },
    )


def _check_row(
    run: Run, row: Any, record: Record, block: RecordBlock, line: int
) -> Iterator[Fault]:
    if row is None:
        yield Fault(_name(run, record["code"]), _("this result was removed"))
    elif row != (*storage.row_of(record), record["code"], block.pk, line):
        yield Fault(
            _name(run, record["code"]), _("this result differs from the run's record of it")
        )
