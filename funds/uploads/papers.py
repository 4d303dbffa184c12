"""The workbooks that the upload page hands out: a template to fill in, and a file's problems."""

import io
from typing import TYPE_CHECKING

import xlsxwriter
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.spreadsheets import Sheet
from funds.categories import Category
from funds.models import Upload

if TYPE_CHECKING:
    from funds.reading import Field, Kind


def problems(upload: Upload) -> Sheet:
    header = [_("File"), _("Row"), _("Column"), _("Value"), _("Cause")]
    rows = [
        [one["file"] or upload.name, one["row"], one["column"], one["value"], one["cause"]]
        for one in upload.result.get("problems", [])
    ]
    if more := upload.result.get("more_problems"):
        rows.append([upload.name, None, "", "", _("Further problems: at least %s.") % more])
    return Sheet(_("Problems"), header, rows)


def template(kind: "Kind") -> io.BytesIO:
    """An empty sheet of the kind, and a guide. The examples stay in the guide, never to load."""
    fields = [kind[name] for name in kind.columns]
    choices = [name for name in kind.one_of if name in kind.columns]
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bg_color": "#E8EDF3", "bottom": 1})
        text = book.add_format({"num_format": "@"})  # or Excel drops a code's zeros as it is typed
        table, guide = book.add_worksheet(kind.name), book.add_worksheet(_("Guide"))
        table.freeze_panes(1, 0)
        table.write_row(0, 0, [_title(field) for field in fields], bold)
        guide.set_column(0, 4, 28, text)
        titles = [_("Column"), _("Meaning"), _("Must be filled in"), _("Example"), _("Choices")]
        guide.write_row(0, 0, titles, bold)
        for place, field in enumerate(fields):
            table.set_column(place, place, 18, text if field.cell.storage == "text" else None)
            needed = _("Yes") if field.required or choices == [field.name] else ""
            needed = _("For a new record") if field.for_new else needed
            line = [_title(field), str(field.title), needed, field.example, _choices(field)]
            guide.write_row(place + 1, 0, line)
        note = _(
            "Ratios are fractions, or carry a percent sign. Money is in yuan. Flags are 1 or 0."
        )
        guide.write_string(len(fields) + 2, 0, note)
    output.seek(0)
    return output


def _title(field: "Field") -> str:
    first = next(iter(field.synonyms.split()), "")
    return first if get_language() == "zh-hans" and not first.isascii() else field.name


def _choices(field: "Field") -> str:
    if field.name == "category":
        return ", ".join(f"{value} ({label})" for value, label in Category.choices)
    return ", ".join(getattr(field.cell, "words", []))
