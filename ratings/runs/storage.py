"""A run's records in the database: packed, counted and digested."""

import hashlib
import pickle
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from django.core.cache import caches
from pydantic_core import from_json, to_json

from core import threads
from core.grades import Grade
from funds import bulk
from ratings.models.runs import Record, RecordBlock, Result, Run

T = TypeVar("T")
BLOCK_RECORDS = 64
COLUMNS = ("code", "grade", "grade_low", "sub_grade", "status", "score", "missing", "finding")
_GRADES: dict[str | None, int | None] = {None: None, **{one.name: one.value for one in Grade}}


@dataclass(frozen=True)
class Packed:
    """All the work of storing that needs no lock on the database."""

    blocks: list[bytes]
    rows: list[tuple[Any, ...]]
    counts: dict[str, int]
    digest: str


def row_of(record: Record) -> tuple[Any, ...]:
    """What a `Result` holds of its record, in the order of `COLUMNS`."""
    return (
        record["code"],
        _GRADES[record["grade"]],
        _GRADES[record["grade_low"]],
        record["sub_grade"] or "",
        record["status"],
        record["score"],
        f" {' '.join(record['missing'])} " if record["missing"] else "",
        record["finding"] or "",
    )


def pack(records: Sequence[Record]) -> Packed:
    """The digest is the SHA-256 of the records, a line of JSON each, in their order."""
    digest = hashlib.sha256()

    def seal(text: bytes) -> bytes:
        digest.update(text)
        return zlib.compress(text, 1)

    texts = (
        b"\n".join([*map(to_json, batch), b""]) for batch in bulk.batched(records, BLOCK_RECORDS)
    )
    # Hashing and compressing release the interpreter, so one helper does both while JSON is made.
    with threads.helper() as helper:
        blocks = list(helper.map(seal, texts))
    tally = Counter(record[key] for key in ("status", "grade") for record in records)
    counts = {name: tally[name] for name in (*Result.Status.values, *Grade.names)}
    rows = [row_of(record) for record in records]
    return Packed(blocks, rows, {"classes": len(records), **counts}, digest.hexdigest())


def write(run: Run, packed: Packed, class_ids: Mapping[str, int]) -> None:
    bulk.insert(RecordBlock, ["run", "data"], ((run.pk, data) for data in packed.blocks))
    blocks = _block_ids(run)
    bulk.insert(
        Result,
        [*COLUMNS, "run", "share_class", "block", "line"],
        (
            (*row, run.pk, class_ids[row[0]], blocks[at // BLOCK_RECORDS], at % BLOCK_RECORDS)
            for at, row in enumerate(packed.rows)
        ),
    )


def blocks(run: Run) -> Iterable[RecordBlock]:
    return run.blocks.order_by("pk").iterator(chunk_size=50)


def records(run: Run) -> Iterator[Record]:
    """In the order of their codes, with few in memory at a time."""
    for block in blocks(run):
        yield from map(from_json, block.lines)


def remembered(name: str, runs: Iterable[Run], work_out: Callable[[], T], given: object = "") -> T:
    """Stored runs never change, so what takes a pass over all their results is done once.

    `given` must differ whenever anything else that the work reads does."""
    content = repr([given, *((run.pk, run.finished_at, run.digest) for run in runs)])
    key = f"{name}:{hashlib.sha256(content.encode()).hexdigest()}"
    with suppress(OSError, EOFError, zlib.error, pickle.UnpicklingError):
        if (found := caches["results"].get(key)) is not None:
            return cast(T, found)
    found = work_out()
    with suppress(OSError):
        caches["results"].set(key, found)
    return found


def _block_ids(run: Run) -> list[int]:
    return list(run.blocks.order_by("pk").values_list("pk", flat=True))
