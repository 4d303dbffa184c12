"""Values that the user gives to every row, for fields that a file has no column for."""

from typing import Any

from django.utils.translation import gettext as _

from funds import controls
from funds.reading.cells import Cell
from funds.reading.habits import Context, Habits
from funds.reading.kinds import Kind
from funds.reading.options import Options
from funds.reading.problems import BadCell, FileRefusal, Problem, shorten
from funds.reading.titles import field_named, parse_title


def field_meant(kind: Kind, title: str) -> str | None:
    """The column of the plain form that a field's name, or any title of it, stands for."""
    name, _rank = field_named(parse_title(title), kind) or (None, 0)
    return name if name in kind.columns else None


def given_values(kind: Kind, options: Options, file: str) -> dict[str, Any]:
    """By field, each value as its cell type reads it."""
    habits = Habits(options.decimal or "point", options.date_order, final=True)
    values: dict[str, Any] = {}
    problems = []
    for title, text in options.values.items():
        name = field_meant(kind, title)
        try:
            if name is None:
                cause = _("There is no such field. The fields are: %s.")
                raise BadCell(cause % ", ".join(map(kind.label, kind.columns)))
            value = _read(kind[name].cell, text, Context(habits, parse_title(title).unit))
            if values.setdefault(name, value) != value:
                raise BadCell(_("This field is given two values."))
        except BadCell as bad:
            field = kind.label(name) if name else shorten(title)
            cause = f"{field} ({controls.SET}): {bad.typed}"
            problems.append(Problem(cause, file, value=shorten(text)))
    if problems:
        raise FileRefusal(problems)
    return values


def readable(cell: Cell, text: str, unit: str | None = None) -> bool:
    """Whether a cell could hold this text, in a file of any habits."""
    try:
        cell.read(text, Context(unit=unit if unit in cell.units else None))
    except BadCell:
        return False
    return True


def _read(cell: Cell, text: str, context: Context) -> Any:
    if context.unit and context.unit not in cell.units:
        raise BadCell(_("The unit %s does not fit this column.") % context.unit)
    if (value := cell.read(text, context)) is None:
        raise BadCell(_("This is required, but blank."))
    return value
