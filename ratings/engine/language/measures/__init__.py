"""The measures that a method can ask for."""

from typing import Annotated, TypeAlias

from pydantic import PlainValidator

from ratings.engine.language.conditions import unknown_name
from ratings.engine.language.measures.base import Figure, IndexCode, Measure, Months, one_of
from ratings.engine.language.measures.nav import (
    NAV_MEASURES,
    AnnualReturn,
    AnnualVolatility,
    Beta,
    DailyVolatility,
    MaxDrawdown,
    NavMeasure,
    TotalReturn,
)
from ratings.engine.language.measures.records import (
    EquityLike,
    EventCount,
    EventMeasure,
    FadingEvents,
    MonthsSinceEvent,
    Reported,
    ReportedFall,
)
from ratings.engine.language.text import Fault

__all__ = [
    "MEASURES",
    "AnnualReturn",
    "AnnualVolatility",
    "AnyMeasure",
    "Beta",
    "DailyVolatility",
    "EquityLike",
    "EventCount",
    "EventMeasure",
    "FadingEvents",
    "Figure",
    "IndexCode",
    "KnownMeasure",
    "MaxDrawdown",
    "Measure",
    "Months",
    "MonthsSinceEvent",
    "NavMeasure",
    "Reported",
    "ReportedFall",
    "TotalReturn",
    "one_of",
]

# Code that treats these apart ends in `assert_never`, so mypy shows where a new one must be added.
KnownMeasure: TypeAlias = NavMeasure | Reported | ReportedFall | EventMeasure | EquityLike

_OF_RECORDS: tuple[type[KnownMeasure], ...] = (
    Reported,
    ReportedFall,
    EventCount,
    FadingEvents,
    MonthsSinceEvent,
    EquityLike,
)
MEASURES = {measure.key: measure for measure in (*NAV_MEASURES, *_OF_RECORDS)}


def _parse(source: object) -> KnownMeasure:
    if isinstance(source, str):
        source = {source: {}}
    if not isinstance(source, dict) or len(source) != 1:
        raise Fault(
            "此处应为一项指标，如 {max_drawdown: {months: 6}}",
            "one measure is expected, such as {max_drawdown: {months: 6}}",
        )
    ((key, settings),) = source.items()
    if key not in MEASURES:
        raise unknown_name(key, MEASURES, (key,))
    return MEASURES[key].model_validate(settings or {})


AnyMeasure = Annotated[KnownMeasure, PlainValidator(_parse)]
