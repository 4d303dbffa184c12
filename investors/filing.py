"""Filing the rows of large loads that have taken effect, in steps too short to hold up a sale.

Until that ends, whatever decides or writes for an investor files their rows first, and whatever
reads the whole finishes the filing first. So nobody acts on half a load.
"""

import json
import time
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from itertools import compress, count
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from core import statements, turns
from core.database import after_bulk_writing
from core.locks import try_lock
from funds.loading import kinds
from investors.models import Filing, FilingPart, Investor
from investors.rules import refs

JOB = "investors.file"
STALLED_SECONDS = 5.0  # after which another process's filing is no longer waited for
ABANDONED_AFTER = timedelta(hours=6)
_ORDER = ("filing__load", "-filing__kind", "pk")  # a load's investors before its holdings
_UNDER_WAY = "SELECT organisation_id FROM investors_filing WHERE load_id IS NOT NULL"

Rows = dict[str, list[Any]]  # by column. One is `ref`.


def key_of(likeness: str) -> bytes:
    """Parts are ranges of this key, which look-alikes share and both databases sort alike."""
    return len(likeness).to_bytes(4) + likeness.encode(errors="replace")


def in_key_order(likenesses: Sequence[str]) -> list[int]:
    """Their places, as their keys would be sorted."""
    order = sorted(range(len(likenesses)), key=likenesses.__getitem__)
    lengths = list(map(len, likenesses))
    return sorted(order, key=lengths.__getitem__)


def chosen(rows: Mapping[str, list[Any]], wanted: list[bool]) -> Rows:
    return {name: list(compress(values, wanted)) for name, values in rows.items()}


def stage(filing: Filing, rows: Rows, first_key: bytes, last_key: bytes) -> None:
    packed = zlib.compress(json.dumps(rows, ensure_ascii=False).encode(), 1)
    with turns.turn():
        filing.parts.create(first_key=first_key, last_key=last_key, rows=packed)


def drop(filing: Filing) -> None:
    """Remove what was staged, unless it has taken effect."""
    idle = Filing.objects.filter(pk=filing.pk, load=None)
    parts = FilingPart.objects.filter(filing__in=idle)
    while True:
        with turns.turn():
            if not (some := list(parts.values_list("pk", flat=True)[:50])):
                idle.delete()
                return
            FilingPart.objects.filter(pk__in=some).delete()


def drop_abandoned() -> None:
    """What loads left behind that were killed before they took effect."""
    for filing in Filing.objects.filter(load=None, created_at__lt=timezone.now() - ABANDONED_AFTER):
        drop(filing)


def under_way() -> set[int]:
    """The organisations that have rows yet to be filed."""
    return {organisation for (organisation,) in statements.rows(_UNDER_WAY)}


def still_under_way() -> str:
    return _("A large load is still being filed. Try again in a minute.")


def of_refs(organisation: int | None, given: Collection[str]) -> None:
    """File the rows of these refs, and of their look-alikes."""
    if not given or organisation not in under_way():
        return
    likenesses = set(map(refs.likeness, given))
    keys = list(map(key_of, likenesses))
    ranges = _parts(organisation).values_list("pk", "first_key", "last_key")
    if len(keys) == 1:
        ranges = ranges.filter(first_key__lte=min(keys), last_key__gte=min(keys))
    ids = [
        pk for pk, first, last in ranges if any(bytes(first) <= key <= bytes(last) for key in keys)
    ]
    found = [
        (part.pk, _rows_with(part, likenesses)) for part in _parts(organisation).filter(pk__in=ids)
    ]
    theirs = {pk: rows for pk, rows in found if rows["ref"]}
    if theirs:
        _file_ahead(theirs)


def of_investors(investors: QuerySet[Investor]) -> None:
    """As `of_refs`, for stored investors."""
    for organisation in under_way():
        theirs = investors.filter(organisation=organisation).values_list("ref", flat=True)
        of_refs(organisation, list(theirs))


def finish(organisation: int | None = None) -> None:
    """File all that is left, or all of one organisation's.

    One process files at a time, or a sale would wait for a step of each."""
    left, since = None, time.monotonic()
    while _parts(organisation).exists():
        with try_lock("filing") as alone:
            if (now_left := _parts(None).count()) != left:
                left, since = now_left, time.monotonic()
            if alone or time.monotonic() - since >= STALLED_SECONDS:
                return _file_all(organisation)
        time.sleep(0.1)
    return None


@contextmanager
def _turn() -> Iterator[None]:
    """These writes are the load's, not those of a form whose sending happens to do them."""
    before = ledger.around_writing.set(nullcontext)
    try:
        with ledger.writing():
            yield
    finally:
        ledger.around_writing.reset(before)


def _parts(organisation: int | None) -> QuerySet[FilingPart]:
    filings = Filing.objects.exclude(load=None)
    if organisation is not None:
        filings = filings.filter(organisation=organisation)
    return FilingPart.objects.filter(filing__in=filings).order_by(*_ORDER)


def _file_all(organisation: int | None) -> None:
    for step in count(1):
        with _turn():
            part = FilingPart.objects.filter(pk=_next(organisation)).first()
            if part is None:
                after_bulk_writing()
                return
            filing = part.filing
            _file(filing, _without(_unpacked(part), part.filed))
            part.delete()
            if not filing.parts.exists():
                filing.delete()
            if step.bit_count() == 1:  # or PostgreSQL would plan a first load as for empty tables
                after_bulk_writing()


def _next(organisation: int | None) -> int:
    """Its id alone, so that the database does not sort the parts' rows; or 0."""
    return _parts(organisation).values_list("pk", flat=True).first() or 0


@_turn()
def _file_ahead(theirs: Mapping[int, Rows]) -> None:
    """Some rows of each of these parts, but none that another writer has filed by now."""
    by_filing: dict[int, list[Rows]] = defaultdict(list)
    parts = FilingPart.objects.filter(pk__in=theirs).order_by(*_ORDER)
    for pk, filing, filed in parts.values_list("pk", "filing", "filed"):
        if (rows := _without(theirs[pk], filed))["ref"]:
            by_filing[filing].append(rows)
            FilingPart.objects.filter(pk=pk).update(filed=[*filed, *sorted(set(rows["ref"]))])
    for filing, pieces in by_filing.items():
        rows = {name: [one for piece in pieces for one in piece[name]] for name in pieces[0]}
        _file(Filing.objects.get(pk=filing), rows)


def _file(filing: Filing, rows: Rows) -> None:
    if rows["ref"]:
        loader: Any = kinds.named(filing.kind).loader_class
        loader.file(rows, filing.organisation_id, filing.actor, filing)


def _unpacked(part: FilingPart) -> Rows:
    return json.loads(zlib.decompress(part.rows))


def _without(rows: Rows, filed: Iterable[str]) -> Rows:
    gone = set(filed)
    return chosen(rows, [ref not in gone for ref in rows["ref"]]) if gone else rows


def _rows_with(part: FilingPart, likenesses: Collection[str]) -> Rows:
    rows = _unpacked(part)
    wanted = [likeness in likenesses for likeness in refs.likenesses(rows["ref"])]
    return _without(chosen(rows, wanted), part.filed)
