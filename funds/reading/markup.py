"""Tables in HTML or in Excel 2003 XML, which many back-office systems hand out as .xls."""

import codecs
import csv
import re
from collections.abc import Iterable
from decimal import Decimal
from html.parser import HTMLParser
from pathlib import Path

from funds.reading import limits, workbooks
from funds.reading.decoding import marked_encoding
from funds.reading.problems import refuse

_START = re.compile(
    r'\ufeff?\s*(var apidata=\{ ?content:")?'  # Eastmoney's pages come wrapped in this
    r"<(\?xml|!doctype|html|head|meta|table|style|body|div|workbook)",
    re.I,
)
_PERCENT_FORMAT = re.compile(r'Format="(Percent|[^"]*[0#]%[^"]*)"')
_NUMBER = re.compile(r"-?\d{1,20}(\.\d{1,30})?(E[+-]?\d\d?)?", re.I)
_LARGEST = 256 * limits.MB


def is_markup(start: bytes) -> bool:
    return bool(_START.match(start[:400].decode(marked_encoding(start) or "ascii", "ignore")))


def convert(name: str, chunks: Iterable[bytes], folder: Path) -> list[workbooks.Sheet]:
    parser, size = _Tables(name), 0
    for text in codecs.iterdecode(chunks, "utf-8"):
        size += len(text)
        if size > _LARGEST:
            raise refuse(name, workbooks.too_many_cells())
        parser.feed(text)
    if parser.open_tables:
        raise refuse(name, workbooks.damaged())
    sheets = []
    for number, (title, rows) in enumerate(parser.tables, 1):
        width = max(map(len, rows), default=0)
        if width * len(rows) > limits.WORKBOOK_CELLS:
            raise refuse(name, workbooks.too_many_cells())
        path = folder / f"{number}.csv"
        with path.open("w", encoding="utf-8", newline="") as output:
            csv.writer(output).writerows(row + [""] * (width - len(row)) for row in rows)
        sheets.append(workbooks.Sheet(title or str(number), path))
    return sheets


class _Tables(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.tables: list[tuple[str, list[list[str]]]] = []
        self.open_tables: list[list[list[str]]] = []
        self._title = ""
        self._cell: list[str] | None = None
        self._across = self._down = 1
        self._carried: dict[tuple[int, int], str] = {}  # cells merged down into later rows
        self._cells = 0
        self._percent_styles: set[str] = set()
        self._column_styles: list[str] = []
        self._style = self._row_style = self._cell_style = ""  # the first is being defined

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        values = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        if tag == "worksheet":
            self._title = values.get("name", "")
        elif tag == "style":
            self._style = values.get("id", "")
        elif tag == "numberformat":  # only in <ss:Style>: HTML takes what <Style> holds for text
            self.handle_data(self.get_starttag_text() or "")
        elif tag == "column":
            skipped = _count(values, "index") - 1 - len(self._column_styles)
            span = _count(values, "span") + 1
            self._spend(max(skipped, 0) + span)
            self._column_styles += [""] * skipped + [values.get("styleid", "")] * span
        elif tag == "table":
            self._end_cell()
            self._column_styles.clear()
            self._carried.clear()
            self.open_tables.append([])
            self.tables.append((self._title, self.open_tables[-1]))
            if len(self.tables) > limits.PARTS:
                raise refuse(self.name, workbooks.too_many_parts())
        elif tag in ("tr", "row") and self.open_tables:
            self._end_cell()
            rows = self.open_tables[-1]
            skipped = max(_count(values, "index") - 1 - len(rows), 0)
            self._spend(skipped * 10)  # a row costs more than a cell
            rows += [[] for _row in range(skipped + 1)]
            self._row_style = values.get("styleid", "")
            self._fill(0)
        elif tag in ("td", "th", "cell") and self.open_tables and self.open_tables[-1]:
            self._end_cell()
            self._fill(_count(values, "index") - 1)
            self._cell = []
            at = len(self.open_tables[-1][-1])
            inherited = self._row_style or "".join(self._column_styles[at : at + 1])
            self._cell_style = values.get("styleid", inherited)
            self._across = _count(values, "colspan") or _count(values, "mergeacross") + 1
            self._down = _count(values, "rowspan") or _count(values, "mergedown") + 1
        elif tag == "data" and values.get("type") != "Number":
            self._cell_style = ""
        elif tag == "br":
            self.handle_data(" ")
        elif tag == "comment":
            self._end_cell()

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("td", "th", "cell", "table"):
            self._end_cell()
        if tag == "style":
            self._style = ""
        if tag == "table" and self.open_tables:
            self.open_tables.pop()

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._cell.append(data)
        elif self._style and _PERCENT_FORMAT.search(data):
            self._percent_styles.add(self._style)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _end_cell(self) -> None:
        if self._cell is not None:
            rows, text = self.open_tables[-1], "".join(self._cell).strip()
            if self._cell_style in self._percent_styles and _NUMBER.fullmatch(text):
                text = f"{Decimal(repr(float(text))).scaleb(2):f}%"
            self._cell, column = None, len(rows[-1])
            self._spend(self._across * self._down)
            for below in range(1, self._down):
                for right in range(self._across):
                    self._carried[len(rows) + below, column + right] = "" if right else text
            rows[-1].append(text)
            self._fill(column + self._across)

    def _fill(self, width: int) -> None:
        """Pad the row to a width, and on through cells merged from above."""
        rows = self.open_tables[-1]
        self._spend(max(width - len(rows[-1]), 1))
        while len(rows[-1]) < width or (len(rows), len(rows[-1])) in self._carried:
            rows[-1].append(self._carried.pop((len(rows), len(rows[-1])), ""))

    def _spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > limits.WORKBOOK_CELLS or len(self._carried) > limits.COLUMNS:
            raise refuse(self.name, workbooks.too_many_cells())


def _count(values: dict[str, str], key: str) -> int:
    text = values.get(key, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 6 else 0
