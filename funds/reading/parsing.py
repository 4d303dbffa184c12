"""From batches of cells to a table. Every row is read, reported as skipped, or refused."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pyarrow as pa
from django.utils.translation import gettext as _

from core.threads import one_ahead
from funds.reading import limits
from funds.reading.cells import Text
from funds.reading.codes import codes_in
from funds.reading.columns import ColumnParser, Growing, Parsed
from funds.reading.grids import Batch, Grid
from funds.reading.habits import Context, Habits
from funds.reading.kinds import HIDDEN, Kind
from funds.reading.layouts import Layout
from funds.reading.passing_over import PassingOver
from funds.reading.problems import Findings, Problem, listing, refuse, shorten
from funds.reading.spelling import TOTAL, fold, is_blank, squash, trim
from funds.reading.table import BLANKS, Reading, SourceColumn, Table, blank_mask

_NOTE = re.compile(
    r"(数据|资料)?来源|(备?注|说明|(风险)?提示|(免责)?声明|单位|(制表|审核|复核)人?)\d? ?:"
    r"|(导出|打印|生成|更新|统计)(时间|日期|人)|共计? ?\d+ ?[条行只个]|(合计|总计|小计)\W"
    r"|(data )?source ?:|notes? ?:|(generated|exported|printed) |total\W"
    r"|#|\(?\d+ (rows?|records?)\b",
)
_PROSE = re.compile(r"[^\W\d][^,;|\t]*[,;]?[^,;|\t]*")
_SKIPS_LISTED = 20
_MOST_SKIPS = 100_000


class Parser:
    """One pass over a file."""

    def __init__(
        self, kind: Kind, grid: Grid, layout: Layout, habits: Habits, skip_unknown: bool = False
    ) -> None:
        self.kind, self.grid, self.layout, self.habits = kind, grid, layout, habits
        self.file = grid.source.name
        self.heads = list(dict.fromkeys(c.series for c in layout.columns if c.field and c.series))
        self.sources: dict[str, dict[str | None, SourceColumn]] = defaultdict(dict)
        for column in layout.columns:
            for field in kind.fields:
                if column.field in layout.unsettled:
                    break
                if column.field and column.field == (field.reads or field.name):
                    self.sources[field.name][column.series] = column
        self.parsers = {name: self._parser(name) for name in self._fields()}
        self.arrays: dict[str, Growing] = {}
        self.rows = Growing(np.int32(0))
        self.problems: dict[Problem, None] = {}  # a set, in order
        self.unusable = PassingOver(kind, layout, skip_unknown)
        self.skipped: dict[int, str] = {}
        self.afterwords: list[Problem] = []  # lines of prose: notes, if no data follows them
        self._typed = [
            column.position - 1
            for column in layout.columns
            if column.field and not isinstance(kind[column.field].cell, Text)
        ]
        self._titles = [[squash(cell) for cell in row] for row in layout.header.rows]

    def run(self, progress: Callable[[float], None] | None) -> None:
        header, done = self.layout.header, [0.0]
        for batch in one_ahead(self.grid.batches(header.end, header.width, done.append)):
            if progress:
                progress(done[-1])
            for row, cells in batch.ragged:
                if not self._full() and not self._passes_over(row, cells):
                    self._ragged(row, cells)
            if len(batch.rows):
                self._take(batch)
            rows = max(self.grid.rows_read - header.end, len(self.rows.array))
            check_rows(self.file, self.kind, rows)
            if self._full():
                return

    def table(self, reading: Reading, findings: Findings | None = None) -> Table:
        """With `findings` to take the problems, the rows that could be read in spite of them."""
        rows = self.rows.array
        last = int(rows.max(initial=0))
        problems = [*self.problems, *(p for p in self.afterwords if (p.row or 0) < last)]
        arrays = {name: self.arrays.pop(name).pad(len(rows)) for name in list(self.arrays)}
        words = {
            name: list(self.parsers[name].words) for name in arrays if self.parsers[name].words
        }
        table = Table(self.kind, self.file, rows, arrays, words, reading, findings=findings)
        if problems:
            table.object_to(sorted(problems, key=lambda problem: problem.row or 0))
            table.loadable = not self._full()
            table.refused_keys = set(words.get(self.kind.key[0], ()))
        self.rows = Growing(np.int32(0))
        table.tidy()
        for name, columns in self.sources.items():
            if self.parsers[name].context.unit_in_cells:
                for column in columns.values():
                    column.unit_in_cells = True
        table.refused_keys -= set(table.words.get(self.kind.key[0], ()))
        reading.left_out = self.unusable.count
        for warning in (*self.layout.warnings, *self.unusable.warnings()):
            table.warn(warning)
        reading.skipped = sorted(self.skipped.items())[:_SKIPS_LISTED]
        if self.skipped:
            lines = [f"{row} ({text})" for row, text in sorted(self.skipped.items())]
            table.warn(
                _("Rows passed over as totals, notes or repeated titles: %s.") % listing(lines)
            )
        return table

    def _fields(self) -> list[str]:
        given = {self.layout.across, self.kind.subject if self.layout.code else None}
        given.update(self.layout.values, ["date"] if self.layout.date else [])
        return [name for name in self.kind.by_name if name in self.sources or name in given]

    def _parser(self, name: str) -> ColumnParser:
        units = {column.unit for column in self.sources.get(name, {}).values()}
        if len(units) > 1:
            cause = _("The columns of %s have different units. Give them all the same one.")
            raise refuse(self.file, cause % self.kind.label(name))
        return ColumnParser(self.kind[name], Context(self.habits, next(iter(units), None)))

    def _cells(self, name: str, batch: Batch) -> pa.Array:
        """A field's cells. Those of a wide file are laid end to end, a code or date at a time."""
        count, columns = len(batch.rows), self.sources.get(name, {})
        if name == self.layout.across:
            places = np.repeat(np.arange(len(self.heads), dtype=np.int32), count)
            return pa.DictionaryArray.from_arrays(places, self.heads)
        nothing = pa.nulls(count, pa.string())
        found = [columns.get(head) or columns.get(None) for head in self.heads or [""]]
        parts = [batch.columns[column.position - 1] if column else nothing for column in found]
        cells = parts[0] if len(parts) == 1 else pa.concat_arrays(parts)
        if name == self.kind.subject and self.layout.code:
            return cells.fill_null(self.layout.code)
        return cells.fill_null(self.layout.date) if name == "date" and self.layout.date else cells

    def _take(self, batch: Batch) -> None:
        cells = {name: self._cells(name, batch) for name in self.parsers}
        parsed = {name: self.parsers[name].parse(cells[name]) for name in cells}
        count, copies = len(batch.rows), len(self.heads) or 1
        keep = np.ones(count * copies, bool)
        if self.heads or self.layout.values:  # a blank cell of a wide file is no row
            own = [name for name in parsed if name in self.sources]
            own = [name for name in own if not self.heads or name not in self.kind.key]
            keep &= np.logical_or.reduce([self._given(n, parsed[n], len(keep)) for n in own])
        for name, value in self.layout.values.items():
            self.parsers[name].fill(parsed[name], value, len(keep))
        keep &= self._sort_out(batch, cells, parsed)
        if self.kind.key == ("code",) and "name" in cells:
            keep[self._named_as_totals(batch, cells["name"])] = False
        which = slice(None) if keep.all() else keep
        start = len(self.rows.array)
        self.rows.write(start, np.tile(batch.rows, copies)[which])
        for name, column in parsed.items():
            if column.values is not None:
                growing = self.arrays.setdefault(
                    name, Growing(BLANKS[self.kind[name].cell.storage])
                )
                growing.write(start, column.values[which])

    def _sort_out(
        self, batch: Batch, cells: dict[str, pa.Array], parsed: dict[str, Parsed]
    ) -> np.ndarray:
        """Account for each row that is not plain data, and say which rows are kept.

        A row with a bad cell is kept if it can do without, since more may be wrong with it.
        """
        count, copies = len(batch.rows), len(self.heads) or 1
        faults = {name: self._faults(name, parsed[name], count * copies) for name in parsed}
        odd = np.logical_or.reduce(list(faults.values())) | self.unusable.suspects(parsed)
        for name in parsed:  # a footer is no record that lacks its name
            if self.kind[name].for_new:
                odd |= ~self._given(name, parsed[name], count * copies)
        keep = ~odd
        if not odd.any():
            return keep
        filled = np.zeros(count, bool)
        for column in batch.columns:
            filled |= column.is_valid().to_numpy(zero_copy_only=False)
        for position in np.flatnonzero(filled & odd.reshape(copies, count).any(axis=0)).tolist():
            if self._full():
                break
            row = int(batch.rows[position])
            if self._passes_over(row, batch.cells(position)):
                continue
            if self.unusable.takes(row, position, cells, parsed):
                keep[position::count] = False
                continue
            keep[position::count] = True
            for name, mask in faults.items():
                for copy in np.flatnonzero(mask[position::count])[:3]:
                    text = cells[name][position + copy * count].as_py() or ""
                    self._bad_cell(row, name, copy, text, parsed[name])
                if self.kind[name].required or name in self.kind.key:
                    keep[position::count] &= ~mask[position::count]
        return keep

    def _named_as_totals(self, batch: Batch, names: pa.Array) -> list[int]:
        """In a footer such as "12,合计" the count reads as a code, so no cell is faulty."""
        found = [
            at for at, name in enumerate(names.to_pylist()) if TOTAL.fullmatch(squash(name or ""))
        ]
        for at in found:
            self.skipped[int(batch.rows[at])] = shorten(" ".join(batch.cells(at)).strip(), 40)
        return found

    def _given(self, name: str, parsed: Parsed, length: int) -> np.ndarray:
        if parsed.values is None:
            return np.zeros(length, bool)
        return ~blank_mask(parsed.values, self.kind[name].cell.storage)

    def _faults(self, name: str, parsed: Parsed, length: int) -> np.ndarray:
        if self.kind[name].required and name not in self.layout.values:
            return ~self._given(name, parsed, length)  # a bad cell was left blank
        return np.zeros(length, bool) if parsed.bad is None else parsed.bad

    def _bad_cell(self, row: int, name: str, copy: int, text: str, parsed: Parsed) -> None:
        columns = self.sources.get(name, {})
        column = columns.get(None) or (columns.get(self.heads[copy]) if self.heads else None)
        cause = parsed.causes.get(text) or _("This is required, but blank.")
        title = column.title if column else self.kind.label(name)
        value = HIDDEN if text and self.kind[name].secret else shorten(trim(text), 200)
        self.problems[Problem(cause, self.file, row, title, value)] = None

    def _ragged(self, row: int, cells: list[str]) -> None:
        cause = _(
            "The row has %(cells)s cells under %(titles)s titles. Look for a missing separator, "
            "a number or name that holds one and is not in quotes, or a file cut short."
        ) % {"cells": len(cells), "titles": self.layout.header.width}
        line = shorten(self._discreet(self.grid.separator.join(cells)), 200)
        self.problems[Problem(cause, self.file, row, value=line)] = None

    def _discreet(self, line: str) -> str:
        """In a row that is out of shape, any long number may be the secret one."""
        secret = any(self.kind[name].secret for name in self.sources)
        return re.sub(r"\d{7,}[Xx]?", HIDDEN, line) if secret else line

    def _passes_over(self, row: int, cells: list[str]) -> bool:
        """Whether a row that cannot be read as data is plainly something else."""
        texts = [text for cell in cells if not is_blank(text := fold(cell))]
        if not texts or all(not squash(text) for text in texts):
            return True
        line = shorten(self._discreet(" ".join(texts)), 40)
        width = self.layout.header.width
        squashed = [squash(cell) for cell in cells[:width]]
        is_total = TOTAL.fullmatch(squash(texts[0])) or any(
            TOTAL.fullmatch(squashed[at]) for at in self._typed if at < len(squashed)
        )
        is_note = _NOTE.match(texts[0].lower()) and (len(texts) <= 3 or len(cells) != width)
        is_header = squashed in self._titles and not any(map(trim, cells[width:]))
        if is_total or is_note or is_header:
            is_heading = bool(is_note and self.layout.code and codes_in(" ".join(texts)))
        elif len(texts) == 1 and trim(cells[0]) and _is_prose(texts[0]):
            is_heading = True
        elif self._has_only_a_code(cells):
            is_heading = False
        else:
            return False
        self.skipped[row] = line
        if is_heading:
            cause = _("This line of text stands between rows of data. Remove it.")
            self.afterwords.append(Problem(cause, self.file, row, value=line))
        return True

    def _has_only_a_code(self, cells: list[str]) -> bool:
        """As a day's list has for a fund that is yet to publish a NAV."""
        if not self.kind.series or self.heads or len(cells) != self.layout.header.width:
            return False
        columns = (column for column in self.layout.columns if column.field)
        given = [
            column.field for column in columns if not is_blank(fold(cells[column.position - 1]))
        ]
        return given == [self.kind.subject]

    def _full(self) -> bool:
        if len(self.skipped) > _MOST_SKIPS:
            raise refuse(self.file, _("Most of the file is notes and totals, not rows of data."))
        return len(self.problems) > limits.PROBLEMS


def check_rows(file: str, kind: Kind, rows: int) -> None:
    if rows > kind.most_rows:
        cause = _("The file is past the limit of %s rows. Split it into several files.")
        raise refuse(file, cause % f"{kind.most_rows:,}")


def _is_prose(text: str) -> bool:
    """Words, and neither a lone code nor a row written with another separator."""
    return bool(_PROSE.fullmatch(text.lstrip("*(【["))) and (" " in text or not text.isascii())
