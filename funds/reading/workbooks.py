"""Workbooks are opened by a child process with a cap on its memory.

The library that reads them lays out a whole sheet at once, so a tiny file with one far cell would
otherwise take the server down with it.
"""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from django.utils.translation import gettext as _

from funds.reading import limits
from funds.reading.problems import refuse

_SCRIPT = Path(__file__).with_name("workbook_script.py")


@dataclass(frozen=True)
class Sheet:
    name: str
    path: Path  # its cells as CSV
    hidden: bool = False


def convert(name: str, path: Path, folder: Path) -> list[Sheet]:
    caps = (limits.WORKBOOK_MEMORY, limits.WORKBOOK_CELLS, limits.PARTS)
    command = [sys.executable, "-P", str(_SCRIPT), str(path), str(folder), *map(str, caps)]
    try:
        child = subprocess.run(command, capture_output=True, timeout=limits.WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise refuse(name, too_many_cells()) from None
    if child.returncode:  # it aborts when memory runs out
        raise refuse(name, too_many_cells())
    answer = json.loads(child.stdout)
    if error := answer.get("error"):
        causes = {"cells": too_many_cells, "parts": too_many_parts, "text": too_much_text}
        raise refuse(name, causes.get(error, damaged)())
    return [Sheet(title, folder / file, hidden) for title, file, hidden in answer["sheets"]]


def damaged() -> str:
    return _("The file is cut short, damaged, or locked by a password. Export it again.")


def too_many_cells() -> str:
    return (
        _(
            "The workbook is past the limit of %s cells a sheet, or too large to open. "
            "Delete stray cells far from the table, or save it as CSV."
        )
        % f"{limits.WORKBOOK_CELLS:,}"
    )


def too_many_parts() -> str:
    return _("The file is past the limit of %s sheets or files.") % limits.PARTS


def too_much_text() -> str:
    return _("The workbook repeats long text in so many cells that it is too large to open.")
