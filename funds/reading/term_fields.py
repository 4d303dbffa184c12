"""A fund's terms as columns of a funds file."""

from typing import assert_never

from django.utils.translation import gettext_lazy

from funds.lockups import LONGEST
from funds.reading import cells
from funds.reading.fund_rules import LARGEST_POSITION
from funds.reading.kinds import Field
from funds.terms import Term


def field_of(term: Term) -> Field:
    title = gettext_lazy(term.title)
    return Field(term.name, title, _cell(term), term.headings, example=term.example)


def _cell(term: Term) -> cells.Cell:
    match term.unit:
        case "text":
            return cells.Text(term.longest)
        case "index":
            return cells.Code("index")
        case "category":
            return cells.CategoryName()
        case "choice":
            return cells.Choice({one.value: one.words for one in term.options})
        case "date":
            return cells.Date()
        case "position":
            return cells.Ratio(0, LARGEST_POSITION)
        case "share":
            return cells.Ratio()
        case "months":
            return cells.Integer(range(LONGEST + 1), units=["月", "年"])
        case "yuan":
            return cells.Amount()
        case "points":
            return cells.Integer(term.points)
        case "flag":
            return cells.Flag(*term.yes_no)
        case _:
            assert_never(term.unit)
