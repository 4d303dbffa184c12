"""The stored rows of one code over some days, in one form whatever their kind."""

from dataclasses import dataclass
from datetime import date
from math import isnan
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from audit import canonical
from core.errors import NotFound, Refusal
from funds import declared, finding
from funds.models import (
    Company,
    InputValue,
    OutsideGrade,
    Position,
    Removed,
    Report,
    Series,
    Violation,
)
from funds.services import facts

Kind = Removed.Kind


@dataclass(frozen=True)
class Row:
    code: str
    date: date
    values: dict[str, Any]  # by the columns of the plain form
    fact: Any = None  # the record, where the kind is no series

    @property
    def mark(self) -> str:
        """Names the row as it stands: one that has been corrected since has another mark."""
        identity = [self.code, self.date, self.values, self.fact and self.fact.pk]
        return canonical.digest(identity)[:16]


def find(kind: str, code: str, first: date, last: date) -> list[Row]:
    """In date order. For violations and own inputs, `code` may be a company's name."""
    if last < first:
        raise Refusal(_("The last day is before the first."))
    if kind in Series.Kind.values:
        return _prices(kind, code, first, last)
    found = _facts(kind, code).filter(date__range=(first, last)).order_by("date", "pk")
    return [Row(*facts.as_row(fact), fact) for fact in found]


def described(kind: str, values: dict[str, Any]) -> str:
    """A row's values, with the titles that its file has."""
    from funds.reading import FUND_KINDS

    if kind == Kind.INPUTS:
        one = declared.by_name().get(name := values["input"])
        return f"{one.title} {one.shown(values['value'])}" if one else f"{name} {values['value']}"
    file = FUND_KINDS[kind]
    return " · ".join(
        f"{file.label(name)} {value if name == 'grade' else file.shown(name, value)}"
        for name in file.columns
        if (value := values.get(name)) is not None
    )


def _facts(kind: str, code: str) -> QuerySet[Any]:
    if kind == Kind.GRADES:
        return OutsideGrade.objects.filter(share_class=finding.share_class(code))
    models: dict[str, Any] = {
        Kind.REPORTS: Report,
        Kind.PORTFOLIO: Position,
        Kind.VIOLATIONS: Violation,
        Kind.INPUTS: InputValue,
    }
    if kind in (Kind.VIOLATIONS, Kind.INPUTS) and Company.objects.filter(name=code).exists():
        return models[kind].objects.filter(company__name=code)
    return models[kind].objects.filter(fund=finding.fund(code)).select_related("fund")


def _prices(kind: str, text: str, first: date, last: date) -> list[Row]:
    from funds.series import as_dates
    from funds.store import reading

    code = finding.code_of(text) if kind == Kind.NAV else _index_code(text)
    rows = reading.whole(reading.extents(kind, [code]))
    days = as_dates(rows.days).tolist()
    names = {name: "close" if kind == Kind.INDEX else name for name in rows.columns}
    columns = {names[name]: cells.tolist() for name, cells in rows.columns.items()}
    return [
        Row(code, day, {name: cells[n] for name, cells in columns.items() if not isnan(cells[n])})
        for n, day in enumerate(days)
        if first <= day <= last
    ]


def _index_code(text: str) -> str:
    from funds.reading.cells import Code
    from funds.reading.habits import Context, Habits
    from funds.reading.problems import BadCell

    try:
        code = Code("index").read(text, Context(Habits()))
    except BadCell:
        code = None
    if not code or not Series.objects.filter(kind=Series.Kind.INDEX, code=code).exists():
        raise NotFound(_("No index has the code %s.") % text)
    return code
