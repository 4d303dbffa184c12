"""Small files for the reader's tests."""

import io
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pytest

from funds.reading import FUND_KINDS, FileRefusal, Options, read
from investors.loading import holdings, investors

KINDS = FUND_KINDS | {"investors": investors.FILE, "holdings": holdings.FILE}


def tables_of(kind, content, name="file.csv", **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, KINDS[kind], Options(**options), name=name)


def table_of(kind, content, name="file.csv", **options):
    (table,) = tables_of(kind, content, name, **options)
    return table


def rows_of(kind, content, name="file.csv", **options):
    """Each row's cells that are not blank."""
    records = table_of(kind, content, name, **options).records()
    return [{k: v for k, v in record.items() if v is not None} for _row, record in records]


def column_of(kind, field, content, name="file.csv", **options):
    return table_of(kind, content, name, **options).values(field)


def refusal_of(kind, content, name="file.csv", **options):
    with pytest.raises(FileRefusal) as caught:
        table_of(kind, content, name, **options)
    return caught.value


def workbook(prepare=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if prepare:
        prepare(book)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def archive(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return output.getvalue()
