"""The rows of one kind of a load as one table, with each investor's rows together."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from funds.loading import records
from funds.loading.records import Record
from funds.reading import Table
from funds.reading.merging import merge
from funds.reading.problems import Findings
from funds.reading.table import BLANKS, NO_DATE
from investors.filing import Rows


class United:
    """A row is known by its place here. Several files are united, so they cannot contradict."""

    def __init__(self, tables: list[Table]) -> None:
        self.tables, self.kind = tables, tables[0].kind
        self._starts = np.cumsum([0, *map(len, tables)])
        self.table = replace(tables[0], rows=np.arange(len(tables[0])))
        if len(tables) > 1:
            self.table = self._joined()
            self._refuse_contradictions()
            merge(self.table)
        self.refs = self.table.texts(self.kind.key[0]).values  # sorted
        self.ref_at = self.table.texts(self.kind.key[0]).index  # each row's place in `refs`
        self._offsets = self.table.offsets(self.kind.key[0])
        self._day = cache(lambda day: None if day == NO_DATE else str(np.datetime64(day, "D")))

    def __len__(self) -> int:
        return len(self.table)

    def record(self, place: int) -> Record:
        """Where a row came from, for a message."""
        return self._record(int(self.table.rows[place]))

    def sources(self, places: np.ndarray) -> np.ndarray:
        """The table that each of these rows came from."""
        return np.searchsorted(self._starts, self.table.rows[places], side="right") - 1

    def row_numbers(self, places: np.ndarray) -> list[int]:
        """As their files have them."""
        return [int(row.table.rows[row.position]) for row in map(self.record, places)]

    def pieces(self, size: int, places: np.ndarray | None) -> list[np.ndarray]:
        """These rising places, or all, about `size` at a time. No investor's rows are parted."""
        places = np.arange(len(self)) if places is None else places
        owners = self.ref_at[places]
        starts = np.unique(np.searchsorted(owners, owners[::size]))
        return np.split(places, starts[1:]) if len(places) else []

    def has(self, ref: str) -> bool:
        at = bisect_left(self.refs, ref)
        return self.refs[at : at + 1] == [ref]

    def places_of(self, refs: Iterable[str]) -> np.ndarray:
        found = sorted(bisect_left(self.refs, ref) for ref in set(refs) if self.has(ref))
        spans = (range(*self._offsets[at : at + 2]) for at in found)
        return np.array([place for span in spans for place in span], np.int64)

    def columns(self, places: np.ndarray) -> Rows:
        """In JSON's types, with dates as text. A column that no file has is left out."""
        rows = {name: self._column(name, places) for name in self.table.arrays}
        rows["ref"] = rows.pop(self.kind.key[0])
        rows.pop("organisation", None)
        return rows

    def _column(self, name: str, places: np.ndarray) -> list[Any]:
        cell, array = self.kind[name].cell, self.table.arrays[name][places]
        values = array.tolist()
        if cell.storage == "text":
            words = self.table.words[name]
            return [None if at < 0 else words[at] for at in values]
        if cell.storage == "day":
            return list(map(self._day, values))
        if type(cell.python(1.0)) is float and not np.isnan(array).any():
            return values
        meant = {value: cell.python(value) for value in np.unique(array[~np.isnan(array)]).tolist()}
        return list(map(meant.get, values))

    def _record(self, serial: int) -> Record:
        source = int(np.searchsorted(self._starts, serial, side="right")) - 1
        return Record(self.tables[source], serial - int(self._starts[source]), {})

    def _joined(self) -> Table:
        arrays, words = {}, {}
        for name in {name for table in self.tables for name in table.arrays}:
            storage = self.kind[name].cell.storage
            parts = [
                one.arrays.get(name, np.full(len(one), BLANKS[storage])) for one in self.tables
            ]
            if storage == "text":
                own = [table.words.get(name, []) for table in self.tables]
                words[name] = sorted(set().union(*own))
                places = {word: at for at, word in enumerate(words[name])}
                moved = [np.array([*map(places.get, some), -1], np.int32) for some in own]
                parts = [new[part] for new, part in zip(moved, parts, strict=True)]
            arrays[name] = np.concatenate(parts)
        first, serials = self.tables[0], np.arange(self._starts[-1])
        # What `merge` finds is left unread: `_refuse_contradictions` can name the files.
        reading = replace(first.reading)
        return Table(self.kind, first.name, serials, arrays, words, reading, findings=Findings())

    def _refuse_contradictions(self) -> None:
        arrays = self.table.arrays
        keys = [arrays[name] for name in self.kind.key if name in arrays]
        if not len(self.table):
            return
        order = np.lexsort(keys[::-1])
        twins = np.logical_and.reduce([key[order[1:]] == key[order[:-1]] for key in keys])
        groups = np.cumsum(np.concatenate([[0], ~twins]))
        doubtful = []
        for name in arrays:
            given = ~self.table.blank(name)[order]
            values, own = arrays[name][order][given], groups[given]
            doubtful.append(own[1:][(own[1:] == own[:-1]) & (values[1:] != values[:-1])])
        shared = np.sort(order[np.isin(groups, np.concatenate(doubtful))]).tolist()
        rows = map(self._whole_record, shared)
        records.unite(rows, lambda row: tuple(map(row.values.get, self.kind.key)))

    def _whole_record(self, serial: int) -> Record:
        row = self._record(serial)
        at = slice(row.position, row.position + 1)
        cells = {name: row.table.values(name, at)[0] for name in row.table.arrays}
        row.values = {name: value for name, value in cells.items() if value is not None}
        return row
