"""CSV and workbooks in which users' text stays text and codes keep their zeros."""

import csv
import math
import re
import traceback
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import IO, Any, Protocol

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from core.clock import BUSINESS_ZONE

EXCEL_ROWS = 1_048_576
EXCEL_CELL_LENGTH = 32_767
# Spreadsheets may skip blanks before a sign, and Chinese ones take its full-width form too.
_FORMULA = re.compile(r"'*(?:[\t\r]|[\s\0-\x1f\ufeff]*[=+\-@＝＋－＠])")
_SEPARATORS = "\r\n\v\f\x1c\x1d\x1e\x85\u2028\u2029\t;"  # of rows or cells, to some program


class TextOutput(Protocol):
    def write(self, text: str, /) -> object: ...


@dataclass(frozen=True)
class Sheet:
    title: str
    header: Sequence[object]
    rows: Iterable[Sequence[Any]]


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. The file reader takes it off."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@dataclass(frozen=True)
class _Lines:
    """`csv` quotes a cell that holds any character of the line's end. So it is given all the
    separators as that end, and here they become a plain one."""

    output: TextOutput

    def write(self, line: str) -> None:
        self.output.write(f"{line.removesuffix(_SEPARATORS)}\n")


def write_csv(output: TextOutput, header: Sequence[object], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(_Lines(output), lineterminator=_SEPARATORS)
    writer.writerow([guard(str(title)) for title in header])
    writer.writerows([_csv_cell(value) for value in row] for row in rows)


def write_workbook(output: IO[bytes] | str, sheets: Iterable[Sheet]) -> None:
    """Stream sheets into a workbook. One that outgrows Excel's rows goes on in the next."""
    try:
        _write_workbook(output, sheets)
    except FileCreateError as error:  # the library's wrapping of an OSError, such as a full disk
        cause = error.args[0]
        for frame, _line in traceback.walk_tb(cause.__traceback__):
            if archive := frame.f_locals.get("xlsx_file"):
                archive.fp = None  # left open, it would write again when collected, and fail aloud
        raise cause from None


def _write_workbook(output: IO[bytes] | str, sheets: Iterable[Sheet]) -> None:
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        formats = {
            "header": book.add_format({"bold": True, "bg_color": "#E8EDF3", "bottom": 1}),
            "text": book.add_format({"num_format": "@"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for sheet in sheets:
            page = _add_page(book, sheet, formats["header"])
            for index, row in enumerate(sheet.rows):
                line = index % (EXCEL_ROWS - 1) + 1
                if index and line == 1:
                    page = _add_page(book, sheet, formats["header"])
                for column, value in enumerate(row):
                    _write_cell(page, line, column, value, formats)


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def _csv_cell(value: Any) -> Any:
    if type(value) is float:  # the two commonest first: a market has half a million cells
        return value if math.isfinite(value) else ""
    if type(value) is str:
        return guard(value)
    if _is_blank(value):
        return ""
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, datetime):
        return value.astimezone(BUSINESS_ZONE).isoformat(timespec="seconds")
    if isinstance(value, int | float | Decimal | date):
        return value
    return guard(str(value))


def _add_page(book: Any, sheet: Sheet, header_format: Any) -> Any:
    name = re.sub(r"[\[\]:*?/\\']", " ", str(sheet.title))[:26].strip() or "Sheet"
    if name.lower() in {taken.lower() for taken in book.sheetnames}:
        name = f"{name} {len(book.sheetnames) + 1}"
    page = book.add_worksheet(name)
    page.freeze_panes(1, 0)
    for column, title in enumerate(map(str, sheet.header)):
        page.set_column(column, column, max(20, len(title) + 2))
        page.write_string(0, column, title, header_format)
    return page


def _write_cell(page: Any, line: int, column: int, value: Any, formats: dict[str, Any]) -> None:
    if _is_blank(value):
        return
    if isinstance(value, int | float | Decimal):
        page.write_number(line, column, float(value))
    elif isinstance(value, datetime):
        local = value.astimezone(BUSINESS_ZONE).replace(tzinfo=None)
        page.write_datetime(line, column, local, formats["time"])
    elif isinstance(value, date):
        page.write_datetime(line, column, value, formats["date"])
    else:
        text = str(value)
        if len(text) > EXCEL_CELL_LENGTH:
            text = text[: EXCEL_CELL_LENGTH - 1] + "…"
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own rich-text markup and write it unescaped.
            page.write_rich_string(line, column, text[:1], text[1:2], text[2:], formats["text"])
        else:
            page.write_string(line, column, text, formats["text"])
