"""Writes each sheet of a workbook as CSV, and prints their names as JSON.

`workbooks.convert` runs this file as a script. It imports nothing of the project, to start fast.
"""

import contextlib
import csv
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

PERCENT = "%"
# A cell names a shared text, which the library copies. Texts may add up to this much, by the
# file's unpacked size; a real table's come to about that size.
TEXT_BYTES, TEXT_RATIO = 32 << 20, 20
Marks = dict[tuple[int, int], str]


def main(path: str, folder: str, memory: str, cells: str, parts: str) -> dict[str, Any]:
    _cap(int(memory))
    parts_sizes = _sizes(path)
    room = TEXT_BYTES + TEXT_RATIO * sum(parts_sizes.values())
    if "xl/workbook.xml" not in parts_sizes:  # its texts cannot be added up beforehand
        _cap(min(int(memory), 8 * room))
    elif _repeats_more_text(path, room):
        return {"error": "text"}
    with Path(path).open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    if len(pages) > int(parts):
        return {"error": "parts"}
    sheets = []
    for number, page in enumerate(pages):
        sheet = book.get_sheet_by_name(page.name)
        if not sheet.end:
            continue
        if (sheet.end[0] + 1) * (sheet.end[1] + 1) > int(cells):
            return {"error": "cells"}
        with Path(folder, f"{number}.csv").open("w", encoding="utf-8", newline="") as output:
            csv.writer(output).writerows(_rows(sheet, _marks(path, page.name)))
        sheets.append([page.name, f"{number}.csv", page.visible != SheetVisibleEnum.Visible])
    return {"sheets": sheets}


def _cap(memory: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has these caps
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _sizes(path: str) -> dict[str, int]:
    if not zipfile.is_zipfile(path):
        return {"": Path(path).stat().st_size}
    with zipfile.ZipFile(path) as archive:
        return {part.filename: part.file_size for part in archive.infolist()}


def _repeats_more_text(path: str, room: int) -> bool:
    """Whether the shared texts of an xlsx, counted once for each cell, come to more bytes."""
    with zipfile.ZipFile(path) as archive:
        names = {name.lower(): name for name in archive.namelist()}
        if (shared := names.get("xl/sharedstrings.xml")) is None:
            return False
        texts = re.split(rb"<(?:\w+:)?si\b", archive.read(shared))[1:]
        sizes = {b"%d" % number: len(text) for number, text in enumerate(texts) if len(text) > 200}
        cell = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>\s*0*(\d+)""")
        for name in names.values() if sizes else ():
            room -= sum(sizes.get(found[1], 0) for found in cell.finditer(archive.read(name)))
    return room < 0


def _rows(sheet: CalamineSheet, marks: Marks) -> Iterator[list[str]]:
    """Rows from the sheet's first. A cell merged downwards holds for each row that it spans."""
    width = sheet.end[1] + 1 if sheet.end else 0
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []:
        if bottom > top and left < width:
            merged.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[str, int]] = {}
    for row, values in enumerate(sheet.iter_rows()):
        padded = [""] * (width - len(values)) + values
        cells = [_text(value, marks.get((row, column))) for column, value in enumerate(padded)]
        carried = {column: held for column, held in carried.items() if held[1] >= row}
        for column, (text, _bottom) in carried.items():
            cells[column] = text
        carried |= {column: (cells[column], bottom) for column, bottom in merged.get(row, [])}
        yield cells


def _text(value: Any, mark: str | None) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, int | float):
        if mark == PERCENT:
            return f"{Decimal(repr(value)).scaleb(2):f}%"
        if abs(value) >= 1e15:  # past the digits that a spreadsheet keeps
            return f"{value:.16e}"
        return repr(value).removesuffix(".0").zfill(len(mark or ""))
    return mark if mark and mark.startswith(("#", "=")) else str(value)


def _marks(path: str, sheet: str) -> Marks:
    """What the library drops from xlsx: formats, errors, and formulas never calculated.

    Under a title that says (%), a cell that shows 85% holds 0.85, and must not be read as 0.85%.
    A client's number that shows as 0012 holds 12.
    """
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        styles = _styles(archive)
        part = _part_of(archive, sheet)
        if not styles and not re.search(rb'[<:]f[ >]|t="e"', archive.read(part)):
            return {}
        marks: Marks = {}
        row = -1
        for _event, element in ElementTree.iterparse(archive.open(part)):
            if element.tag.endswith("}row"):
                row = int(element.get("r", row + 2)) - 1
                column = -1
                for cell in element.iterfind("{*}c"):
                    column = _column(cell.get("r", "")) if cell.get("r") else column + 1
                    if mark := _mark(cell, styles):
                        marks[row, column] = mark
                element.clear()
        return marks


def _mark(cell: ElementTree.Element, styles: dict[str, str]) -> str | None:
    value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
    if cell.get("t") == "e":
        return value
    if formula and not value and cell.get("t") not in ("str", "inlineStr"):
        return f"={formula}"
    return styles.get(cell.get("s", "0")) if value else None


def _styles(archive: zipfile.ZipFile) -> dict[str, str]:
    """The styles that matter, each with its mark."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    marks = {"9": PERCENT, "10": PERCENT}
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = re.sub(r'"[^"]*"|[\\_*].', "", custom.get("formatCode", ""))
        if "%" in code or re.fullmatch("0{2,32}", code):
            marks[custom.get("numFmtId", "")] = PERCENT if "%" in code else code
    formats = enumerate(style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number): marks[format] for number, format in formats if format in marks}


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    entry = next(e for e in book.iterfind("{*}sheets/{*}sheet") if e.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(e.attrib["Target"] for e in links if e.get("Id") == link).lstrip("/")
    return target if target.startswith("xl/") else f"xl/{target}"


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


if __name__ == "__main__":
    try:
        answer = main(*sys.argv[1:])
    except BaseException as error:  # a panic in the library is not an Exception
        too_large = isinstance(error, MemoryError) or "limit exceeded" in str(error)
        answer = {"error": "cells" if too_large else "damaged"}
    print(json.dumps(answer))
