"""Stored data as frames, in the columns of its files: what a run's snapshot is made of."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import pandas as pd
from django.db import connection
from django.db.models import QuerySet
from django.db.models.fields.json import KT

from funds import bulk
from funds.models import (
    Fund,
    OutsideGrade,
    Position,
    Report,
    ShareClass,
    Suggestion,
    TermChange,
    Violation,
)
from funds.models.facts import FIGURES
from funds.models.master import TERMS, UNKNOWN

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
    "lock_words",
    "suggested_role",
}


def classes(as_of: date | None = None) -> pd.DataFrame:
    """A row a share class, by code, with its `id`, its `fund_id` and its fund's terms: those in
    force on `as_of`, or else today's. Flags are 1, 0 or NaN. Last come what names show: see
    `lock_unknown`, `lock_words` and `suggested_role` in the engine's `Snapshot`."""
    own = ["id", "fund_id", "code", "name", "role", "initial_leverage"]
    paths = {term: f"fund__{term}" for term in TERMS} | {"company": "fund__company__name"}
    paths |= {"lock_unknown": "fund__lock_unknown"}
    frame = _frame(ShareClass.objects.order_by("code"), own, fund="fund__code", **paths)
    words = Fund.objects.exclude(worked_out=None).values_list("pk", KT("worked_out__lock_months"))
    frame["lock_words"] = _typed("lock_words", frame["fund_id"].map(dict(words)))
    roles = Suggestion.objects.of_graded_shares().values_list("share_class", "role")
    frame["suggested_role"] = _typed("suggested_role", frame["id"].map(dict(roles)))
    if as_of is not None:
        for term, values in _with_origins(_replaced_since(as_of)).items():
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


def _with_origins(replaced: dict[str, dict[int, Any]]) -> dict[str, dict[int, Any]]:
    """An earlier lock-up may have been unknown, and did not come from today's name."""
    if not (locks := replaced.get("lock_months")):
        return replaced
    return replaced | {
        "lock_months": {fund: None if was == UNKNOWN else was for fund, was in locks.items()},
        "lock_unknown": {fund: was == UNKNOWN for fund, was in locks.items()},
        "lock_words": dict.fromkeys(locks),
    }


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
