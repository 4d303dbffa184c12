"""Stored data as frames, in the columns of its files: what a run's snapshot is made of."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import pandas as pd
from django.db import connection
from django.db.models import QuerySet

from funds import bulk, terms
from funds.benchmark.parts import read
from funds.models import (
    BenchmarkIndex,
    Fund,
    InputValue,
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
from funds.services.working_out import RULES

_WEIGHT = "benchmark_equity_weight"
_WORDS = {term: f"{term}_words" for term in RULES} | {"lock_months": "lock_words"}
_DATES = {"date", "published", *terms.named("date")}
_TEXTS = {"code", "name", "fund", "role", "holding", "kind", "source", "suggested_role"}
_TEXTS |= {"input", "value"}
_TEXTS |= {*terms.named(*terms.TEXT_UNITS), *_WORDS.values(), "benchmark_unread"}


def classes(as_of: date | None = None) -> pd.DataFrame:
    """A row a share class, by code, with its `id`, its `fund_id` and its fund's terms: those in
    force on `as_of`, or else today's. Flags are 1, 0 or NaN. Last come what names and
    benchmarks show: see the engine's `Snapshot`."""
    own = ["id", "fund_id", "code", "name", "role", "initial_leverage"]
    paths = {term: f"fund__{term}" for term in TERMS} | {"company": "fund__company__name"}
    paths |= {"lock_unknown": "fund__lock_unknown"}
    frame = _frame(ShareClass.objects.order_by("code"), own, fund="fund__code", **paths)
    found = dict(Fund.objects.exclude(worked_out=None).values_list("pk", "worked_out"))
    for term, column in _WORDS.items():
        words = {fund: one[term] for fund, one in found.items() if one and term in one}
        frame[column] = _typed(column, frame["fund_id"].map(words))
    roles = Suggestion.objects.of_graded_shares().values_list("share_class", "role")
    frame["suggested_role"] = _typed("suggested_role", frame["id"].map(dict(roles)))
    if as_of is not None:
        for term, values in _with_origins(_replaced_since(as_of)).items():
            earlier = _typed(term, frame["fund_id"].map(values))
            frame[term] = frame[term].mask(frame["fund_id"].isin(values), earlier)
    return frame.assign(**_benchmark_ranges(frame))


def _benchmark_ranges(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """For the benchmarks that give no one equity weight, how low and high it can be, and why."""
    texts = frame["benchmark"].where(frame[_WEIGHT].isna())
    named = BenchmarkIndex.objects.stated()
    found = {text: read(text, named) for text in texts.dropna().unique()}
    unread = {
        text: "、".join(part.name for part in one.parts if part.key and not part.understood)
        for text, one in found.items()
    }
    columns: dict[str, Any] = {
        "benchmark_low": {text: one.low for text, one in found.items()},
        "benchmark_high": {text: one.high for text, one in found.items()},
        "benchmark_unread": unread,
    }
    return {name: _typed(name, texts.map(values)) for name, values in columns.items()}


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


def input_values(names: Iterable[str]) -> pd.DataFrame:
    """Of any date, so that an explanation can say when a value came too late to count."""
    rows = InputValue.objects.filter(input__in=list(names), fund__merged_into=None)
    return _frame(rows, ["input", "date", "value"], fund="fund__code", company="company__name")


def _replaced_since(as_of: date) -> dict[str, dict[int, Any]]:
    """By term and fund id, the value on `as_of` of each term that has changed since."""
    changes = TermChange.objects.filter(effective__gt=as_of).order_by("-effective", "-pk")
    values: dict[str, dict[int, Any]] = {}
    for fund, term, before in changes.values_list("fund", "term", "before"):
        values.setdefault(term, {})[fund] = before
    return values


def _with_origins(replaced: dict[str, dict[int, Any]]) -> dict[str, dict[int, Any]]:
    """An earlier term did not come from today's words, and a lock-up may have been unknown."""
    origins = {_WORDS[term]: dict.fromkeys(replaced[term]) for term in RULES.keys() & replaced}
    if locks := replaced.get("lock_months"):
        origins["lock_months"] = {f: None if was == UNKNOWN else was for f, was in locks.items()}
        origins["lock_unknown"] = {fund: was == UNKNOWN for fund, was in locks.items()}
    return replaced | origins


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
