"""The workbooks that the data pages hand out: a template, a file's problems, and stored data."""

import io
from typing import TYPE_CHECKING, Any

import xlsxwriter
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.spreadsheets import Sheet
from funds.categories import Category
from funds.loading import kinds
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
        table, guide = book.add_worksheet(_sheet_name(kind)), book.add_worksheet(_("Guide"))
        table.freeze_panes(1, 0)
        table.write_row(0, 0, [_title(field) for field in fields], bold)
        guide.set_column(0, 4, 28, text)
        titles = [_("Column"), _("Meaning"), _("Must be filled in"), _("Example"), _("Choices")]
        guide.write_row(0, 0, titles, bold)
        for place, field in enumerate(fields):
            table.set_column(place, place, 18, text if field.cell.storage == "text" else None)
            needed = _("Yes") if field.required or choices == [field.name] else ""
            needed = _("For a new record") if field.for_new else needed
            line = [
                _title(field),
                str(field.title),
                needed,
                _word(field, field.example),
                _choices(field),
            ]
            guide.write_row(place + 1, 0, line)
        note = _(
            "Ratios are fractions, or carry a percent sign. Money is in yuan. Flags are 1 or 0."
        )
        guide.write_string(len(fields) + 2, 0, note)
    output.seek(0)
    return output


def in_readers_words(kind: "Kind", sheet: Sheet) -> Sheet:
    """Stored data under the template's titles and words, so it still loads again without loss."""
    if not _in_chinese():
        return sheet
    names, worked_out = [*map(str, sheet.header)], {"total_return": _("Total return")}
    fields = [kind.by_name.get(name) for name in names]
    header = [
        _title(kind[name]) if name in kind.by_name else worked_out.get(name, name) for name in names
    ]
    rows = (
        [_word(field, value) if field else value for field, value in zip(fields, row, strict=True)]
        for row in sheet.rows
    )
    return Sheet(_sheet_name(kind), header, rows)


def _in_chinese() -> bool:
    return get_language() == "zh-hans"


def _sheet_name(kind: "Kind") -> str:
    return str(kinds.named(kind.name).title) if _in_chinese() else kind.name


def _title(field: "Field") -> str:
    if not _in_chinese():
        return field.name
    titles = [*field.synonyms.split()[:1], str(field.title)]
    return next((title for title in titles if not title.isascii() or title.isupper()), field.name)


def _word(field: "Field", value: Any) -> Any:
    """One of a field's choices in Chinese, for those who read it. Other values stay."""
    coded = field.name == "category" or hasattr(field.cell, "words")
    return field.cell.show(value) if coded and value and _in_chinese() else value


def _choices(field: "Field") -> str:
    if field.name == "category" and not _in_chinese():
        return ", ".join(f"{value} ({label})" for value, label in Category.choices)
    words = Category.values if field.name == "category" else getattr(field.cell, "words", [])
    return ", ".join(_word(field, word) for word in words)
