"""Which data a method needs, and the table of inputs made from it."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import assert_never

import numpy as np

from core.errors import Refusal
from funds.series import Levels, add_months, calendar_end
from ratings.engine.inputs import STORED_DECIMALS, Column, Inputs
from ratings.engine.language import measures as m
from ratings.engine.language.schema import Method
from ratings.engine.language.spans import rounded
from ratings.engine.language.vocabulary import (
    ADJUSTMENT,
    OUTSIDE_GRADES,
    PAST_CALENDAR,
    PUBLISHED,
    REPORT_MONTHS,
)
from ratings.engine.measuring import events, frames
from ratings.engine.measuring.alternatives import equity_like
from ratings.engine.measuring.declared import declared_input
from ratings.engine.measuring.register import Register
from ratings.engine.measuring.reports import FROM_PORTFOLIOS, Reports
from ratings.engine.measuring.windows import nav_measures, series_figures
from ratings.engine.snapshot import Needs, Snapshot

FIRST_YEAR, LAST_YEAR = 1990, 2200


def _measures(method: Method) -> dict[str, m.KnownMeasure]:
    return {"volatility_12m": m.AnnualVolatility(months=12), **method.measures}


def _of_nav(method: Method) -> list[m.NavMeasure]:
    return [one for one in _measures(method).values() if isinstance(one, m.NavMeasure)]


def _nav_since(method: Method, as_of: date) -> date:
    return add_months(as_of, -max(one.months for one in _of_nav(method)))


def _kinds_read(measure: m.KnownMeasure) -> set[str]:
    match measure:
        case m.NavMeasure():
            return {"nav"}
        case m.Reported() | m.ReportedFall():
            held = not FROM_PORTFOLIOS.isdisjoint(dict(measure).values())
            return {"reports", "portfolios"} if held else {"reports"}
        case m.EventMeasure():
            return {"violations"}
        case m.EquityLike():
            return {"findings"}
        case _:
            assert_never(measure)


def needs(method: Method, as_of: date) -> Needs:
    if not FIRST_YEAR <= as_of.year <= LAST_YEAR:
        raise Refusal(f"The as-of date {as_of} is not in the years {FIRST_YEAR} to {LAST_YEAR}.")
    measures = method.measures.values()
    kinds = {"nav", "cautions"}.union(*map(_kinds_read, measures))
    indices = {code for measure in measures for code in measure.index_codes}
    wanted = {
        "indices": indices,
        "grades": OUTSIDE_GRADES.keys() & method.facts,
        "adjustments": method.score.adjustments,
        "inputs": method.inputs_read,
        "published": method.lowering,
        "earlier_classes": method.lowering,
    }
    earlier = add_months(as_of, -method.lowering.after_months) if method.lowering else None
    return Needs(
        kinds=frozenset(kinds | {kind for kind, reason in wanted.items() if reason}),
        nav_since=_nav_since(method, earlier or as_of),
        reports_since=add_months(earlier or as_of, -REPORT_MONTHS),
        index_codes=frozenset(indices),
        underlyings="findings" in kinds,
        earlier=earlier,
    )


def nav_figures(
    method: Method,
    nav: Levels,
    indices: Levels,
    as_of: date,
    codes: np.ndarray,
    inception: np.ndarray,
) -> np.ndarray:
    """All that the method takes from NAV, as floats. Each code has a column that depends on no
    other code, so the tables of parts can be set side by side."""
    return series_figures(_of_nav(method), nav, indices, as_of, codes, inception)


def own_inputs(method: Method, snapshot: Snapshot, register: Register, rows: np.ndarray) -> Inputs:
    """The inputs of the classes in `rows` that do not depend on other funds."""
    measures = _measures(method)
    from_nav = nav_measures(
        _of_nav(method), register, rows, snapshot.nav, snapshot.indices, snapshot.nav_figures
    )
    reports = cache(lambda: Reports(snapshot, register))

    def measured(measure: m.KnownMeasure) -> Column:
        match measure:
            case m.NavMeasure():
                return from_nav[measure]
            case m.Reported() | m.ReportedFall():
                return reports().measure(measure).take(rows)
            case m.EventMeasure():
                return events.event_measure(measure, snapshot, register).take(rows)
            case m.EquityLike():
                return equity_like(measure, snapshot, register).take(rows)
            case _:
                assert_never(measure)

    def column(name: str) -> Column:
        if name in measures:
            return measured(measures[name])
        if name in OUTSIDE_GRADES:
            return events.outside_grade(OUTSIDE_GRADES[name], snapshot, register).take(rows)
        return register.fact(name).take(rows)

    columns = {name: column(name) for name in (*method.facts, *method.measures)}
    if method.score.adjustments:
        columns[ADJUSTMENT] = events.adjustment(snapshot, register).take(rows)
    if method.lowering:
        columns[PUBLISHED] = events.published_grade(snapshot, register).take(rows)
    if register.as_of > calendar_end():
        columns[PAST_CALENDAR] = Column(np.ones(len(rows)))
    declared = {
        name: declared_input(name, one, snapshot, register).take(rows)
        for name, one in method.inputs_read.items()
    }
    return Inputs(
        register.as_of,
        register.codes[rows],
        frames.texts(register.frame, "name")[rows],
        {
            name: Column(rounded(one.values, STORED_DECIMALS) + 0.0, one.basis)
            for name, one in columns.items()
        }
        | declared,
        _cautions(method, snapshot, register, rows, from_nav.values()),
    )


def _cautions(
    method: Method,
    snapshot: Snapshot,
    register: Register,
    rows: np.ndarray,
    measured: Iterable[Column],
) -> np.ndarray:
    """The doubts about each NAV that a class was measured on."""
    own = events.doubts(snapshot, register, _nav_since(method, register.as_of))
    result = own[register.nav_owner[rows]]
    lenders = [
        [basis.get("nav_of", "") for basis in column.basis.tolist()]
        for column in measured
        if column.basis is not None
    ]
    by_class = {
        at: dict.fromkeys(codes)
        for at, codes in enumerate(zip(*lenders, strict=True))
        if any(codes)
    }
    row_of = (
        dict(zip(register.codes.tolist(), register.own.tolist(), strict=True)) if by_class else {}
    )
    for at, codes in by_class.items():
        result[at] = [one for code in codes for one in (own[row_of[code]] if code else result[at])]
    return result
