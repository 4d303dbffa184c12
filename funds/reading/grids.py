"""Delimited text, cut into batches of cells that are still text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice

import numpy as np
import pyarrow as pa
from django.utils.translation import gettext as _
from pyarrow import csv as arrow_csv

from funds.reading import limits
from funds.reading.decoding import Decoder
from funds.reading.problems import FileRefusal, refuse
from funds.reading.sources import Source
from funds.reading.spelling import trim

SEPARATORS = (",", "\t", ";", "|", "，", " ")
HEAD_ROWS = 80
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?\r?\n')
Rows = list[list[str]]

csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))


@dataclass
class Batch:
    rows: np.ndarray
    columns: list[pa.Array]  # of text, null where empty
    ragged: list[tuple[int, list[str]]] = field(default_factory=list)

    def cells(self, position: int) -> list[str]:
        return [column[position].as_py() or "" for column in self.columns]


class Grid:
    def __init__(self, source: Source, encoding: str | None, fit: Callable[[Rows], float]) -> None:
        """Takes the separator with which the first rows `fit` best."""
        self.source = source
        self.decoder = Decoder(source.name, "utf-8" if source.converted else encoding)
        self.rows_read = 0
        start = self._start()
        if source.converted:
            candidates = [","]
        elif declared := _DECLARED.match(start):
            candidates = [declared[1]]
        else:
            candidates = [mark for mark in SEPARATORS if mark in start] or [","]
        heads = {mark: list(islice(self._split(start, mark), HEAD_ROWS)) for mark in candidates}

        def merit(mark: str) -> tuple[float, bool, tuple[int, int]]:
            """Spaces part the titles in "a, b, c" too, but serve only where nothing else does."""
            fitting = fit(heads[mark])
            return fitting, fitting > 0 and mark != " ", _regularity(heads[mark])

        self.separator = max(heads, key=merit)
        self.head = heads[self.separator]
        if max(map(len, self.head), default=0) > limits.COLUMNS:
            cause = _("The file is past the limit of %s columns.")
            raise refuse(source.name, cause % f"{limits.COLUMNS:,}")

    def batches(
        self, skip: int, width: int, progress: Callable[[float], None] | None = None
    ) -> Iterator[Batch]:
        """The rows after the first `skip`, for a header whose last title is in column `width`.

        A row is ragged unless it is as long as the header or as most rows, with nothing beyond
        the titles: a separator too many or too few shifts every later cell.
        """
        usual = Counter(len(row) for row in self.head[skip:] if len(row) >= width).most_common(1)
        length = usual[0][0] if usual else width
        lengths = {width, length, len(self.head[skip - 1])}
        self.rows_read = 0
        for block in self._records(progress):
            if block is None:
                cause = _("A quotation mark in this row is not closed at the end of its cell.")
                raise refuse(self.source.name, cause, self.rows_read + 1)
            columns = self._split_fast(block, width, length) if self.rows_read >= skip else None
            if columns:
                batch = Batch(
                    np.arange(len(columns[0]), dtype=np.int32) + (self.rows_read + 1), columns
                )
                self.rows_read += len(batch.rows)
                yield batch
                continue
            rows = self._split(block.decode(), self.separator)
            while some := list(islice(rows, max(1, 500_000 // length))):
                numbered = [pair for pair in enumerate(some, self.rows_read + 1) if pair[0] > skip]
                self.rows_read += len(some)
                yield self._batch(numbered, width, lengths)

    def _start(self) -> str:
        start = b""
        for block in self._blocks(None):
            start += block
            if start.count(b"\n") > HEAD_ROWS or len(start) > limits.LINE_BYTES:
                break
        return start.decode()

    def _batch(self, rows: list[tuple[int, list[str]]], width: int, lengths: set[int]) -> Batch:
        whole, numbers, ragged = [], [], []
        for number, row in rows:
            if len(row) in lengths and len(row) >= width and not any(map(trim, row[width:])):
                whole.append(row)
                numbers.append(number)
            elif any(map(trim, row)):
                ragged.append((number, row))
        columns = [pa.array([row[at] or None for row in whole], pa.string()) for at in range(width)]
        return Batch(np.array(numbers, np.int32), columns, ragged)

    def _split_fast(self, block: bytes, width: int, length: int) -> list[pa.Array] | None:
        """The block's columns, or None if it has anything that needs a look row by row."""
        if self.separator in "， " or (b'"' in block and b' "' in block):
            return None
        if length > 8 and (block.count(b"\n") or block.count(b"\r")) * length > len(block):
            return None  # mostly blank lines, each of which would cost a cell in every column
        names = [str(at) for at in range(length)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(column_names=names, block_size=2 * limits.MB),
                arrow_csv.ParseOptions(
                    delimiter=self.separator,
                    newlines_in_values=b'"' in block,
                    ignore_empty_lines=False,
                ),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()),
                    null_values=[""],
                    strings_can_be_null=True,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if any(column.null_count < len(column) for column in table.columns[width:]):
            return None
        return [column.combine_chunks() for column in table.columns[:width]]

    def _split(self, text: str, separator: str) -> Iterator[list[str]]:
        lines = io.StringIO(text, newline="")
        try:
            yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
        except csv.Error as error:
            raise self._too_long() from error

    def _records(self, progress: Callable[[float], None] | None) -> Iterator[bytes | None]:
        """Blocks of whole rows; then None if a quote is left open, swallowing later rows."""
        held = b""
        for block in self._blocks(progress):
            block, held = held + block, b""
            if b'"' in block:
                text = block.decode()
                closed = _closed_quotes(self.separator).match(text)
                if closed and closed.end() < len(text):
                    last = _last_row_start(text[: closed.end()], self.separator)
                    block, held = text[:last].encode(), text[last:].encode()
            if block:
                yield block
            if len(held) > limits.LINE_BYTES:
                break
        if held:
            yield None

    def _blocks(self, progress: Callable[[float], None] | None) -> Iterator[bytes]:
        """Blocks of whole lines, in UTF-8."""
        rest = b""
        for chunk in self.decoder.decode(self.source.chunks(progress)):
            data = rest + chunk
            end = (data.rfind(b"\n") + 1) or (data.rfind(b"\r", 0, -1) + 1)
            if len(data) - end > limits.LINE_BYTES:
                raise self._too_long()
            if end:
                yield data[:end]
            rest = data[end:]
        if rest:
            yield rest

    def _too_long(self) -> FileRefusal:
        cause = _("A row is past the limit of %s MB.") % (limits.LINE_BYTES // limits.MB)
        return refuse(self.source.name, cause)


def _regularity(rows: Rows) -> tuple[int, int]:
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, length) for length, count in lengths.items()), default=(0, 0))


def _quote_pattern(separator: str) -> str:
    """A quoted cell, or a quotation mark in the middle of an unquoted one."""
    mark = re.escape(separator)
    opens = rf"(?:(?<![^{mark}\r\n])|(?<={mark} ))"
    return rf'{opens}"(?:[^"]++|"")*+" *(?![^{mark}\r\n])|(?!{opens})"'


@cache
def _closed_quotes(separator: str) -> re.Pattern[str]:
    return re.compile(rf'(?:[^"]++|{_quote_pattern(separator)})*+')


def _last_row_start(text: str, separator: str) -> int:
    rows = re.match(rf'(?:(?:[^"\r\n]++|{_quote_pattern(separator)})*+[\r\n])*+', text)
    return rows.end() if rows else 0
