"""Whether an alternative fund's main asset behaves like stocks or like bonds."""

import numpy as np

from funds.series import Levels, day_numbers, shift_months
from ratings.engine.inputs import Column, by_pattern
from ratings.engine.language.measures import EquityLike
from ratings.engine.language.spans import rounded
from ratings.engine.measuring import frames
from ratings.engine.measuring.register import Register
from ratings.engine.snapshot import Snapshot

FINDINGS = {"bond": 0.0, "equity": 1.0}


def _deviations(indices: Levels, code: str, today: np.datetime64, years: int) -> np.ndarray:
    """Of yearly and of monthly returns, counted back; NaN if the series is too short or stale."""
    days, closes = indices.series(code)
    marks = day_numbers(shift_months(today, np.arange(-12 * years, 1)))
    rows = np.searchsorted(days, marks, side="right") - 1
    if rows[0] < 0 or days[rows[-1]] < marks[-2]:
        return np.full(2, np.nan)
    samples = closes[rows][::12], closes[rows]
    return np.array([np.std(levels[1:] / levels[:-1] - 1, ddof=1) for levels in samples])


def equity_like(measure: EquityLike, snapshot: Snapshot, register: Register) -> Column:
    def deviations(code: str) -> np.ndarray:
        return _deviations(snapshot.indices, code, register.today, measure.years)

    yardsticks = {code: deviations(code) for code in (measure.stock_index, measure.bond_index)}
    midpoint = rounded((yardsticks[measure.stock_index] + yardsticks[measure.bond_index]) / 2)

    def compare(code: str) -> tuple[float, dict[str, object]]:
        if not code:
            return np.nan, {"lacks": ["underlying"]}
        own = rounded(deviations(code))
        series = {code: own, **yardsticks}
        if short := [name for name, found in series.items() if np.isnan(found).any()]:
            return np.nan, {"lacks": ["index"], "short": short}
        basis = {"index": code, "deviations": own.tolist(), "midpoints": midpoint.tolist()}
        return float((own >= midpoint).any()), basis

    compared = by_pattern([register.text("underlying").astype(str)], compare)
    values = np.array([value for value, _ in compared], float)
    basis = np.array([basis for _, basis in compared], object)

    frame = frames.frame_or_empty(snapshot.findings)
    found = np.array([FINDINGS.get(cell, np.nan) for cell in frames.texts(frame, "finding")], float)
    owners = register.fund_rows(frames.texts(frame, "fund"))
    fixed = frames.pick(found, frames.last_of_each(owners, len(register), found))[register.main]
    free = np.isnan(fixed)
    return Column(np.where(free, values, fixed), np.where(free, basis, np.array({"fixed": True})))
