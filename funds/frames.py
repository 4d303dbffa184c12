"""Stored data as frames, in the columns of its files: what a run's snapshot is made of."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import pandas as pd
from django.db import connection
from django.db.models import QuerySet

from funds import bulk
from funds.models import OutsideGrade, Position, Report, ShareClass, TermChange, Violation
from funds.models.facts import FIGURES
from funds.models.master import TERMS

_DATES = {"date", "published", "inception", "terminated", "phase_start"}
_TEXTS = {
    "code",
    "name",
    "fund",
    "role",
    "company",
    "category",
    "underlying",
    "holding",
    "kind",
    "source",
}


def classes(as_of: date | None = None) -> pd.DataFrame:
    """A row a share class, by code, with its `id`, its `fund_id` and its fund's terms: those in
    force on `as_of`, or else today's. Flags are 1, 0 or NaN."""
    own = ["id", "fund_id", "code", "name", "role", "initial_leverage"]
    paths = {term: f"fund__{term}" for term in TERMS} | {"company": "fund__company__name"}
    frame = _frame(ShareClass.objects.order_by("code"), own, fund="fund__code", **paths)
    if as_of is not None:
        for term, values in _replaced_since(as_of).items():
            earlier = _typed(term, frame["fund_id"].map(values))
            frame[term] = frame[term].mask(frame["fund_id"].isin(values), earlier)
    return frame


def terms_changed_between(earlier: date, later: date) -> bool:
    """Whether `classes` may differ between these two dates."""
    return TermChange.objects.filter(effective__gt=earlier, effective__lte=later).exists()


def reports(since: date, until: date) -> pd.DataFrame:
    """For the periods that end after `since`, up to `until`."""
    rows = Report.objects.filter(date__gt=since, date__lte=until)
    return _frame(rows, ["date", "published", *FIGURES], fund="fund__code")


def portfolios(since: date, until: date) -> pd.DataFrame:
    """For the periods that end after `since`, up to `until`."""
    rows = Position.objects.filter(date__gt=since, date__lte=until)
    return _frame(rows, ["date", "holding", "weight", "kind"], fund="fund__code")


def violations(until: date) -> pd.DataFrame:
    rows = Violation.objects.filter(date__lte=until)
    return _frame(rows, ["date", "kind"], fund="fund__code", company="company__name")


def outside_grades(until: date) -> pd.DataFrame:
    rows = OutsideGrade.objects.filter(date__lte=until)
    return _frame(rows, ["date", "grade", "source"], code="share_class__code")


def _replaced_since(as_of: date) -> dict[str, dict[int, Any]]:
    """By term and fund id, the value on `as_of` of each term that has changed since."""
    changes = TermChange.objects.filter(effective__gt=as_of).order_by("-effective", "-pk")
    values: dict[str, dict[int, Any]] = {}
    for fund, term, before in changes.values_list("fund", "term", "before"):
        values.setdefault(term, {})[fund] = before
    return values


def _frame(rows: QuerySet, own: Iterable[str], **joined: str) -> pd.DataFrame:
    """Straight from the cursor: the ORM would convert each flag of each row in Python."""
    paths = {name: name for name in own} | joined
    selected = [bulk.as_text(path) if name in _DATES else path for name, path in paths.items()]
    with connection.cursor() as cursor:
        cursor.execute(*rows.values_list(*selected).query.sql_with_params())
        frame = pd.DataFrame(cursor.fetchall(), columns=list(paths), dtype=object)
    return pd.DataFrame({name: _typed(name, frame[name]) for name in paths})


def _typed(name: str, values: pd.Series) -> pd.Series:
    if name in _DATES:
        return pd.to_datetime(values, format="%Y-%m-%d").astype("datetime64[s]")
    if name in _TEXTS:
        return values.mask(values == "").astype("str")
    return values.astype("int64" if name in ("id", "fund_id", "grade") else "float64")
