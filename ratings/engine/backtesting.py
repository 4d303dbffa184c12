"""Grades given with what was known on a date, against the drawdowns of the next twelve months."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from statistics import fmean

import numpy as np
import pandas as pd

from funds.series import add_months
from ratings.engine.evaluation import Evaluation
from ratings.engine.language.measures import MaxDrawdown
from ratings.engine.language.schema import Method
from ratings.engine.language.spans import rounded
from ratings.engine.language.vocabulary import GRADE_LABELS
from ratings.engine.measuring.register import Register
from ratings.engine.measuring.windows import nav_measures
from ratings.engine.rating import measure
from ratings.engine.snapshot import Snapshot

HORIZON_MONTHS = 12
MIN_AGE_MONTHS = 12
HEAVY_LOSS = 0.30
MODERATE_GRADE = 3


@dataclass(frozen=True)
class GradeDrawdowns:
    grade: str
    funds: int
    least: float
    lower_quartile: float
    median: float
    upper_quartile: float
    worst: float
    mean: float


@dataclass(frozen=True)
class Miss:
    """A fund graded R3 or lower that went on to lose over 30%."""

    code: str
    name: str
    grade: str
    drawdown: float


@dataclass(frozen=True)
class DateResult:
    as_of: date
    funds: int  # graded, a year old, and with NAV through the next twelve months
    provisional: int  # of those; they count at their high end
    left_out: int  # graded and a year old, but without such NAV
    spearman: float | None
    sub_grade_spearman: float | None
    by_grade: list[GradeDrawdowns]
    misses: list[Miss]
    grades: dict[str, str]  # of every graded fund, by code


@dataclass(frozen=True)
class Changes:
    since: date
    until: date
    funds: int  # graded on both dates
    raised: int
    lowered: int


@dataclass(frozen=True)
class Backtest:
    dates: list[DateResult]
    changes: list[Changes]
    spearman: float | None  # the mean over the dates that have one
    sub_grade_spearman: float | None


def spearman(first: np.ndarray, second: np.ndarray) -> float | None:
    """The correlation of average ranks; None where either side does not vary."""
    ranks = [pd.Series(rounded(values)).rank().to_numpy() for values in (first, second)]
    if len(first) < 3 or any(np.ptp(one) == 0 for one in ranks):
        return None
    return float(np.corrcoef(np.array(ranks, float))[0, 1])


def forward_drawdowns(snapshot: Snapshot, as_of: date, codes: np.ndarray) -> np.ndarray:
    """By the same rules as any window: NaN where NAV has gaps or stops early."""
    register = Register(snapshot.classes, add_months(as_of, HORIZON_MONTHS))
    drawdown = MaxDrawdown(months=HORIZON_MONTHS)
    columns = nav_measures(
        [drawdown], register, register.rows(codes), snapshot.nav, snapshot.indices
    )
    return rounded(columns[drawdown].values)


def backtest_date(method: Method, snapshot: Snapshot, as_of: date) -> DateResult:
    """`snapshot` holds the terms as of the date, and NAV for twelve months beyond it.

    Fee classes share a rating and a NAV, so a fund counts once; each graded share counts too.
    """
    inputs = measure(method, snapshot, as_of)
    span = Evaluation(method, inputs).grade
    grade = np.floor(span.high)
    register = Register(snapshot.classes, as_of)
    rows = register.rows(inputs.codes)
    graded = ~span.void & (register.nav_owner[rows] == rows)
    eligible = graded & (inputs["age_months"] >= MIN_AGE_MONTHS)
    drawdown = forward_drawdowns(snapshot, as_of, inputs.codes)
    tested = eligible & ~np.isnan(drawdown)

    by_grade = []
    for number, name in enumerate(GRADE_LABELS, start=1):
        if len(losses := drawdown[tested & (grade == number)]):
            figures = [*np.quantile(losses, [0, 0.25, 0.5, 0.75, 1]), losses.mean()]
            by_grade.append(GradeDrawdowns(name, len(losses), *map(float, figures)))
    missed = np.flatnonzero(tested & (grade <= MODERATE_GRADE) & (drawdown > HEAVY_LOSS))
    return DateResult(
        as_of=as_of,
        funds=int(tested.sum()),
        provisional=int((tested & (np.floor(span.low) < grade)).sum()),
        left_out=int((eligible & ~tested).sum()),
        spearman=spearman(grade[tested], drawdown[tested]),
        sub_grade_spearman=spearman(span.high[tested], drawdown[tested])
        if method.sub_grades
        else None,
        by_grade=by_grade,
        misses=[
            Miss(inputs.codes[row], inputs.names[row], f"R{grade[row]:.0f}", float(drawdown[row]))
            for row in missed[np.argsort(-drawdown[missed], kind="stable")]
        ],
        grades={
            code: f"R{one:.0f}"
            for code, one in zip(inputs.codes[graded], grade[graded], strict=True)
        },
    )


def backtest(results: Iterable[DateResult]) -> Backtest:
    """Several dates together. They come one by one so that only one snapshot need be in memory."""
    dates = sorted(results, key=lambda result: result.as_of)
    changes = []
    for before, after in pairwise(dates):
        pairs = [
            (grade, after.grades[code])
            for code, grade in before.grades.items()
            if code in after.grades
        ]
        raised, lowered = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
        changes.append(Changes(before.as_of, after.as_of, len(pairs), raised, lowered))
    return Backtest(
        dates,
        changes,
        _mean([result.spearman for result in dates]),
        _mean([result.sub_grade_spearman for result in dates]),
    )


def _mean(figures: Sequence[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return fmean(known) if known else None
