"""From the database to the engine: all that one method reads on one date, and no more."""

from datetime import date
from itertools import chain
from typing import Any

import pandas as pd

from funds import frames
from funds.quality.cautions import cautions
from funds.store import calendar
from funds.store.reading import index_levels, nav_levels
from ratings.engine import Method, Snapshot, needs
from ratings.engine.snapshot import NavFigures
from ratings.runs import events

DECISIONS = frozenset({"adjustments", "findings", "published"})


def build(
    method: Method,
    as_of: date,
    *,
    nav_until: date | None = None,
    nav_figures: NavFigures | None = None,
) -> Snapshot:
    """`classes` also has each class's `id`. A back-test asks for NAV beyond the as-of date.
    With `nav_figures`, no NAV is read here."""
    calendar.refresh()
    wanted = needs(method, as_of)
    classes = frames.classes(as_of)
    indices = set(wanted.index_codes)
    if wanted.underlyings:
        indices.update(classes["underlying"].dropna())

    def earlier_classes() -> pd.DataFrame | None:
        changed = wanted.earlier and frames.terms_changed_between(wanted.earlier, as_of)
        return frames.classes(wanted.earlier) if changed else None

    readers: dict[str, Any] = {
        "nav": lambda: nav_levels(classes["code"].tolist(), wanted.nav_since, nav_until or as_of),
        "indices": lambda: index_levels(indices),
        "reports": lambda: frames.reports(wanted.reports_since, as_of),
        "portfolios": lambda: frames.portfolios(wanted.reports_since, as_of),
        "violations": lambda: frames.violations(as_of),
        "grades": lambda: frames.outside_grades(as_of),
        "inputs": lambda: frames.input_values(method.inputs),
        "cautions": lambda: cautions(wanted.nav_since, as_of),
        "earlier_classes": earlier_classes,
    }
    kinds = wanted.kinds - {"nav"} if nav_figures else wanted.kinds
    parts = {kind: read() for kind, read in readers.items() if kind in kinds}
    parts |= _decisions(as_of, kinds & DECISIONS)
    return Snapshot(classes, **parts, nav_figures=nav_figures)


def _decisions(as_of: date, kinds: frozenset[str]) -> dict[str, Any]:
    answers = events.decisions(as_of, kinds) if kinds else []
    rows = {kind: list(chain(*(answer.get(kind, ()) for answer in answers))) for kind in kinds}
    return {kind: pd.DataFrame(found) for kind, found in rows.items() if found}
