"""The SQL that moves blocks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import itemgetter

import numpy as np
from django.db import connection

from funds import bulk
from funds.models import Block, Series
from funds.store.packing import COLUMNS, Packed, Rows, pack

TABLE = Block._meta.db_table
ALWAYS = ("series_id", "quarter", "days")
FIELDS = (*ALWAYS, *COLUMNS)


def fetch(series: Sequence[int], first: int, last: int) -> list[Packed]:
    """The blocks of these series from quarter `first` to `last`, sorted for `unpack`."""
    if not series or first > last:
        return []
    with bulk.binary_cursor() as cursor:
        cursor.execute(
            f"SELECT {', '.join(FIELDS)} FROM {TABLE} "
            f"WHERE quarter IN ({_listed(range(first, last + 1))}) AND {_one_of(series)}"
        )
        found = cursor.fetchall()
    wanted = set(series)
    return in_order(block for block in found if block[0] in wanted)


def in_order(blocks: Iterable[Packed]) -> list[Packed]:
    return sorted(sorted(blocks, key=itemgetter(1)), key=itemgetter(0))


def replace(parts: Sequence[Rows], ids: np.ndarray, stored: Iterable[tuple[int, int]]) -> None:
    """Write whole blocks, of which the (series, quarter) pairs in `stored` exist already.
    The owners in `parts` are places in `ids`.

    Deleting, then inserting by quarter, keeps the open quarter together on full pages, and lets
    tomorrow's load use the pages that today's frees.
    """
    by_quarter = defaultdict(list)
    for series, quarter in stored:
        by_quarter[quarter].append(series)
    with connection.cursor() as cursor:
        for quarter, owners in by_quarter.items():
            for batch in bulk.batched(sorted(owners), 5000):
                # Without the range, PostgreSQL reads the whole quarter for each batch.
                cursor.execute(
                    f"DELETE FROM {TABLE} WHERE quarter = %s AND series_id BETWEEN %s AND %s "
                    f"AND series_id IN ({_listed(batch)})",
                    [quarter, batch[0], batch[-1]],
                )
    used = [name for name in COLUMNS if any(name in rows.columns for rows in parts)]
    owned = (Rows(ids[rows.owners], rows.days, rows.columns) for rows in parts)
    packed = (
        block
        for rows in owned
        if len(rows)
        for block in sorted(pack(rows, used), key=itemgetter(1))
    )
    bulk.insert(Block, [*ALWAYS, *used], packed)


def _one_of(series: Sequence[int]) -> str:
    """Scanning a range is quicker than a look-up for each, unless most of it is unwanted."""
    low, high = min(series), max(series)
    if high - low < 1.2 * len(series):
        return f"series_id BETWEEN {low:d} AND {high:d}"
    return f"series_id IN ({_listed(series)})"


def _listed(numbers: Iterable[int]) -> str:
    return ", ".join(f"{number:d}" for number in numbers)


def reclaim() -> None:
    """Let the next load use the room of the blocks that this one replaced.

    SQLite does so by itself. PostgreSQL's own vacuum waits until a fifth of the table is dead, by
    when ten years of NAV would have grown by many days' rewrites.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"VACUUM (SKIP_LOCKED, TRUNCATE OFF) {TABLE}, {Series._meta.db_table}")
