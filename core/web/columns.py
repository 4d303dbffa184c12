"""Table columns that show a value well on a page and export it as what it is."""

from datetime import date, datetime
from typing import Any

import django_tables2 as tables

from core.templatetags import workbench


def _stored(value: Any, record: Any, bound_column: Any) -> Any:
    """For a field with choices, `value` is the choice's label and not what is stored."""
    return bound_column.accessor.resolve(record, quiet=True) or value


class _Plain(tables.Column):
    css = ""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("attrs", {"cell": {"class": self.css}})
        super().__init__(*args, **kwargs)

    def value(self, value: Any) -> Any:
        return value


class CodeColumn(_Plain):
    css = "code"


class GradeColumn(_Plain):
    """Takes 1 to 5, or "R1" to "R5"."""

    def render(self, value: int | str, record: Any, bound_column: Any) -> str:
        return workbench.grade(_stored(value, record, bound_column))

    def value(self, value: int | str, record: Any, bound_column: Any) -> str:  # type: ignore[override]
        return workbench.grade_code(_stored(value, record, bound_column))


class NumberColumn(_Plain):
    css = "num"

    def __init__(self, *args: Any, places: int = 0, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.places = places

    def render(self, value: float) -> str:
        return f"{value:,.{self.places}f}"


class PercentColumn(_Plain):
    css = "num"

    def render(self, value: float) -> str:
        return workbench.percent(value)


class WhenColumn(_Plain):
    """A date, or a moment in Shanghai time."""

    css = "when"

    def render(self, value: date | datetime) -> str:
        return workbench.when(value)


class StatusColumn(_Plain):
    """A field with choices, as a badge whose tone `tones` gives by stored value."""

    def __init__(self, *args: Any, tones: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.tones = tones

    def render(self, value: str, record: Any, bound_column: Any) -> str:
        return workbench.badge(value, self.tones.get(_stored(value, record, bound_column), ""))
