"""Inputs from dated records: violations, outside grades and the firm's own decisions."""

from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from funds.series import day_numbers, whole_months
from ratings.engine.inputs import Column, by_pattern, objects
from ratings.engine.language import measures as m
from ratings.engine.language.vocabulary import COMPANY_EVENTS
from ratings.engine.measuring import frames
from ratings.engine.measuring.register import Register
from ratings.engine.snapshot import Snapshot

LISTED_EVENTS = 12  # the latest, in a record's basis


def _concerning(
    register: Register, frame: pd.DataFrame, of_fund: np.ndarray, of_company: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a main class's row and a row of `frame` that is about its fund or its company."""
    funds = register.fund_rows(frames.texts(frame, "fund"))
    direct = np.flatnonzero(of_fund & (funds >= 0))
    named = frames.texts(frame, "company")
    shared = np.flatnonzero(of_company & (named != ""))
    mains = np.flatnonzero(register.main == register.own)
    pairs = pd.merge(
        pd.DataFrame(
            {"company": pd.Series(register.text("company")[mains], dtype=object), "fund": mains}
        ),
        pd.DataFrame({"company": pd.Series(named[shared], dtype=object), "row": shared}),
    )
    return np.append(funds[direct], pairs["fund"]), np.append(direct, pairs["row"])


def _lists(funds: np.ndarray, items: list[Any]) -> dict[int, list[Any]]:
    lists = defaultdict(list)
    for fund, item in sorted(zip(funds.tolist(), items, strict=True)):
        lists[fund].append(item)
    return lists


def event_measure(measure: m.EventMeasure, snapshot: Snapshot, register: Register) -> Column:
    frame = frames.frame_or_empty(snapshot.violations)
    kinds, dated = frames.texts(frame, "kind"), frames.dates(frame, "date")
    counts = np.isin(kinds, measure.kinds) & (dated <= register.today)
    ago = whole_months(dated, register.today)
    if isinstance(measure, m.EventCount) and measure.months:
        counts &= dated > register.months_ago(measure.months)
    if isinstance(measure, m.FadingEvents):
        counts &= ago < measure.months
    of_company = np.isin(kinds, list(COMPANY_EVENTS))
    funds, rows = _concerning(register, frame, counts & ~of_company, counts & of_company)
    early = np.zeros(len(rows), bool)
    if isinstance(measure, m.EventCount) and not measure.months:
        early = dated[rows] < register.inception[funds]
    listed = {
        key: _lists(funds[chosen], dated.astype(str)[rows[chosen]].tolist())
        for key, chosen in (("events", ~early), ("before_inception", early))
    }
    funds, rows = funds[~early], rows[~early]

    if isinstance(measure, m.MonthsSinceEvent):
        values = np.full(len(register), float(measure.at_most))
        np.minimum.at(values, funds, ago[rows])
    elif isinstance(measure, m.FadingEvents):
        values = np.bincount(funds, measure.months - ago[rows], len(register))
    else:
        values = np.bincount(funds, minlength=len(register))
    basis = np.full(len(register), None)
    if measure.of_company:
        basis[register.text("company") == ""] = {"no_company": True}
    for key, by_fund in listed.items():
        for fund, days in by_fund.items():
            basis[fund] = (basis[fund] or {}) | {key: days[-LISTED_EVENTS:]}
    return Column(values.astype(float), basis).take(register.main)


def adjustment(snapshot: Snapshot, register: Register) -> Column:
    frame = frames.frame_or_empty(snapshot.adjustments)
    early, over = (
        frames.dates(frame, "start") > register.today,
        frames.dates(frame, "end") < register.today,
    )
    in_force, for_fund = ~early & ~over, frames.texts(frame, "fund") != ""
    funds, rows = _concerning(register, frame, in_force & for_fund, in_force & ~for_fund)
    points = frames.numbers(frame, "points")[rows]
    items = [
        list(item)
        for item in zip(points.tolist(), frames.texts(frame, "reason")[rows], strict=True)
    ]
    basis = np.full(len(register), None)
    for fund, listed in _lists(funds, items).items():
        basis[fund] = {"adjustments": listed}
    return Column(np.bincount(funds, points, len(register)).astype(float), basis).take(
        register.main
    )


def _own_or_main(register: Register, rows: np.ndarray) -> np.ndarray:
    """A fee class without a row of its own takes its main class's. A graded share never does."""
    return np.where(rows < 0, rows[register.nav_owner], rows)


def outside_grade(source: str, snapshot: Snapshot, register: Register) -> Column:
    """The latest; of two on one day, the higher."""
    frame = frames.frame_or_empty(snapshot.grades)
    dated, grades = frames.dates(frame, "date"), frames.grade_numbers(frame)
    counts = (frames.texts(frame, "source") == source) & (dated <= register.today)
    owners = np.where(counts, register.rows(frames.texts(frame, "code")), -1)
    own = frames.last_of_each(owners, len(register), dated, grades)
    rows = _own_or_main(register, own)
    days, lenders = frames.pick(dated, rows, "NaT"), np.where(rows == own, -1, register.main)

    def basis(day: date | None, lender: int) -> dict[str, str] | None:
        borrowed = {"of": register.codes[lender]} if lender >= 0 else {}
        return {"dated": day.isoformat(), **borrowed} if day else None

    return Column(frames.pick(grades, rows), by_pattern([days, lenders], basis))


def published_grade(snapshot: Snapshot, register: Register) -> Column:
    frame = frames.frame_or_empty(snapshot.published)
    owners, grades = register.rows(frames.texts(frame, "code")), frames.grade_numbers(frame)
    rows = _own_or_main(register, frames.last_of_each(owners, len(register), grades))
    return Column(frames.pick(grades, rows))


def cautions(snapshot: Snapshot, register: Register, since: date) -> np.ndarray:
    """The doubts about the NAV that each class is measured on, from `since` on."""
    return doubts(snapshot, register, since)[register.nav_owner]


def doubts(snapshot: Snapshot, register: Register, since: date) -> np.ndarray:
    """The doubts about each class's own NAV, from `since` on."""
    frame = frames.frame_or_empty(snapshot.cautions)
    dated, owners = frames.dates(frame, "date"), register.rows(frames.texts(frame, "code"))
    rows = np.flatnonzero(
        (owners >= 0) & ~(dated > register.today) & ~(dated < np.datetime64(since))
    )
    words = (frames.texts(frame, language)[rows] for language in ("zh", "en"))
    items = list(zip(day_numbers(dated)[rows].tolist(), *words, strict=True))
    result = objects([[]] * len(register))
    for owner, listed in _lists(owners[rows], items).items():
        result[owner] = [{"zh": zh, "en": en} for _, zh, en in listed]
    return result
