"""Files for the browser to save, built on disk so that a large one takes little memory."""

import io
import tempfile
from collections.abc import Iterable

from django.http import FileResponse

from core.spreadsheets import Sheet, write_csv, write_workbook


def workbook_download(filename: str, sheets: Iterable[Sheet]) -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_workbook(file, sheets)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=filename)


def csv_download(filename: str, sheet: Sheet) -> FileResponse:
    """With a byte-order mark, without which Excel reads Chinese as another code page."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    write_csv(text, sheet.header, sheet.rows)
    text.detach().seek(0)
    return FileResponse(file, as_attachment=True, filename=filename)
