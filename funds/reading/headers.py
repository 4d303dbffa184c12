"""Which of a file's first rows are its header."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from funds.reading.codes import code_in_title, codes_in
from funds.reading.dates import looks_like_date
from funds.reading.grids import Rows
from funds.reading.kinds import Kind
from funds.reading.spelling import fold, squash, trim
from funds.reading.titles import field_named, parse_title

_LOOKED_AT = 200  # cells of each row
_MOST_ROWS = 4
_DECIMAL = re.compile(r"[+-]?[\d,]*[.,]\d+%?")
_LABELLED = re.compile(r"[^\[(]*:|导出|打印|制表|生成|export|print|generated", re.I)


@dataclass(frozen=True)
class Header:
    rows: Rows  # top to bottom, trimmed, of one length
    main: int  # the one of them that names the most fields
    first: int  # the place of the top one in the file, from 0
    above: list[str]  # the text of the lines before it

    @property
    def end(self) -> int:
        return self.first + len(self.rows)

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def stack(self, column: int) -> list[str]:
        """A column's titles from the top, each once."""
        return list(dict.fromkeys(row[column] for row in self.rows if row[column]))

    def spanning(self, column: int) -> list[str]:
        """Like `stack`, with a blank upper cell taken as merged with the one to its left."""
        cells = []
        for row in self.rows[:-1]:
            lefts = (row[at] for at in range(column, max(column - 12, -1), -1))
            cells.append(next(filter(None, lefts), ""))
        return list(dict.fromkeys(filter(None, [*cells, self.rows[-1][column]])))


class HeaderFinder:
    def __init__(self, kind: Kind, mapping: Mapping[str, str]) -> None:
        self.kind = kind
        self.mapped = {squash(source) for source in mapping} - {""}

    def fit(self, head: Rows) -> float:
        return max(map(self._score, head), default=0)

    def find(self, head: Rows, *, is_sheet: bool) -> Header | None:
        """A sheet's untitled columns count too: in text they would be a sign of shifted cells."""
        rows = [[trim(cell) for cell in row] for row in head]
        filled = [sum(map(bool, row)) for row in rows]
        if not any(filled):
            return None
        scores = [self._score(row) for row in rows]
        main = _first_header(rows, scores) if max(scores) >= 1 else _guess(filled)
        first, end = main, main + 1
        while (
            end < len(rows) and end - first < _MOST_ROWS and self._continues(rows[end], rows[main])
        ):
            end += 1
        while first and end - first < _MOST_ROWS and _heads(rows[first - 1]):
            first -= 1
        width = max(at + 1 for row in rows[main:end] for at, cell in enumerate(row) if cell)
        if is_sheet:
            width = len(rows[main])
        elif self.kind.series:
            width = max(
                width, *(len(_without_end(row)) for row in rows[first:end] if not row[0]), 0
            )
        stack = [(row + [""] * width)[:width] for row in rows[first:end]]
        above = [" ".join(filter(None, row)) for row in rows[:main] if any(row)]
        return Header(stack, main - first, first, above)

    def _fields(self, row: list[str]) -> set[str]:
        found = set()
        for cell in filter(None, row[:_LOOKED_AT]):
            if self.mapped and squash(cell) in self.mapped:
                found.add(cell)
            elif named := field_named(parse_title(cell), self.kind):
                found.add(named[0])
        return found

    def _score(self, row: list[str]) -> float:
        """A point for each field named. A lone cell is a title, whatever it says."""
        cells = [cell for cell in row[:_LOOKED_AT] if trim(cell)]
        if len(cells) < 2:
            return 0
        fields = self._fields(cells)
        wide = fields and self.kind.series and any(map(code_in_title, cells[1:]))
        return len(fields) + (0.5 if wide else 0)

    def _continues(self, row: list[str], main: list[str]) -> bool:
        """Whether a row under the header is more of it: units, a second language, sub-titles."""
        cells = [fold(cell) for cell in row[:_LOOKED_AT] if cell]
        if not cells or any(_DECIMAL.fullmatch(cell) or looks_like_date(cell) for cell in cells):
            return False
        fresh = [cell for cell, above in zip(row, main, strict=False) if cell and cell != above]
        if all(parse_title(cell).unit and not parse_title(cell).name for cell in fresh):
            return True
        if self.kind.series and self._is_wide(main):
            return row[0] in ("", main[0]) or not any(map(str.isdigit, row[0]))
        if self.kind.series and not main[0] and self._fields(row[:1]):  # pandas' levels of titles
            return all(map(codes_in, cells[1:]))
        if any(cell.isdigit() for cell in cells):
            return False
        known, left = 0, ""
        for above, cell in zip(main[:_LOOKED_AT], row, strict=False):
            left, named = above or left, self._fields([above])
            again = self._fields([cell]) and (not named or self._fields([cell]) == named)
            known += bool(cell and (again or self._fields([left + cell, cell + left])))
        return known >= 2 or (known == 1 and row[0] in ("", main[0]))

    def _is_wide(self, main: list[str]) -> bool:
        return self._fields(main) == {"date"} or any(map(code_in_title, main[1:_LOOKED_AT]))


def _first_header(rows: Rows, scores: list[float]) -> int:
    """The row that names most fields, unless a table starts before it: that one is not a title."""
    best = scores.index(max(scores))
    for at in range(best - 1):
        if scores[at] >= 2 and scores[at + 1] < 1 and any(map(str.isdigit, "".join(rows[at + 1]))):
            return at
    return best


def _guess(filled: list[int]) -> int:
    """With no known title: the first row that is about as full as any."""
    enough = max(max(filled) - 1, min(max(filled), 2))
    return next(at for at, count in enumerate(filled) if count >= enough)


def _heads(row: list[str]) -> bool:
    """Whether a row over the header is more of it, and not a title or a line of settings."""
    cells = [cell for cell in row if cell]
    return any(row[1:]) and not any(_LABELLED.match(fold(cell)) for cell in cells[:_LOOKED_AT])


def _without_end(row: list[str]) -> list[str]:
    return row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)]
