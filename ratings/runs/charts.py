"""The geometry of the NAV and drawdown charts, which `ratings/chart.html` draws as SVG."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, log10

import numpy as np

from core import clock
from funds.series import as_dates, day_numbers, is_trading_day
from funds.store.reading import nav_history

WIDTH, HEIGHT = 640, 230
LEFT, RIGHT, TOP, BOTTOM = 52, 616, 12, 204


@dataclass(frozen=True)
class Tick:
    at: str
    text: str


@dataclass(frozen=True)
class Chart:
    line: str
    area: str
    across: list[Tick]
    up: list[Tick]
    width, height, left, right, top, bottom = WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM


@dataclass(frozen=True)
class History:
    first: date
    last: date
    last_nav: float | None
    gain: float
    drawdown: float
    peak: date
    trough: date
    growth_chart: Chart
    drawdown_chart: Chart


def history(code: str, months: int | None) -> History | None:
    """Total return and drawdown over the last months of a class's NAV, or over all of it."""
    rows = nav_history(code).dropna(subset="total_return")
    rows = rows[is_trading_day(rows["date"].to_numpy())]
    days, levels = day_numbers(rows["date"].to_numpy()), rows["total_return"].to_numpy()
    if months and len(days):
        since = day_numbers(clock.add_months(_date(days[-1]), -months))
        start = max(np.searchsorted(days, since, side="right") - 1, 0)
        days, levels = days[start:], levels[start:]
    if len(days) < 2:
        return None
    levels = levels / levels[0]
    falls = levels / np.maximum.accumulate(levels) - 1
    trough = int(falls.argmin())
    last_nav = float(rows["nav"].iloc[-1])
    return History(
        first=_date(days[0]),
        last=_date(days[-1]),
        last_nav=None if np.isnan(last_nav) else last_nav,
        gain=float(levels[-1] - 1),
        drawdown=abs(float(falls[trough])),
        peak=_date(days[levels[: trough + 1].argmax()]),
        trough=_date(days[trough]),
        growth_chart=_chart(days, levels, "f", hanging=False),
        drawdown_chart=_chart(days, falls, "%", hanging=True),
    )


def round_marks(low: float, high: float) -> np.ndarray:
    """About five round numbers, from at or under `low` to at or over `high`."""
    if high - low < 1e-4:
        low = high - 0.01
    power = 10.0 ** floor(log10((high - low) / 5))
    step = next(power * times for times in (1, 2, 5, 10) if (high - low) / (power * times) <= 6)
    return np.arange(floor(low / step + 1e-9), ceil(high / step - 1e-9) + 1) * step + 0.0


def mark_texts(marks: np.ndarray, form: str) -> list[str]:
    """With just the decimals that tell them apart; `form` is "f" or "%"."""
    step = (marks[1] - marks[0]) * (100 if form == "%" else 1)
    places = max(0, -floor(log10(step) + 1e-9))
    return [f"{mark:.{places}{form}}".replace("-", "−") for mark in marks]


def _chart(days: np.ndarray, values: np.ndarray, form: str, *, hanging: bool) -> Chart:
    marks = round_marks(values.min(), values.max())

    def x(day: np.ndarray) -> np.ndarray:
        return np.interp(day, [days[0], days[-1]], [LEFT, RIGHT])

    def y(value: np.ndarray) -> np.ndarray:
        return np.interp(value, [marks[0], marks[-1]], [BOTTOM, TOP])

    kept = _extremes(x(days).astype(int), values)
    line = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x(days[kept]), y(values[kept]), strict=True))
    base = TOP if hanging else BOTTOM
    up = [
        Tick(f"{at:.1f}", text) for at, text in zip(y(marks), mark_texts(marks, form), strict=True)
    ]
    return Chart(line, f"{LEFT},{base} {line} {RIGHT},{base}", _date_ticks(days, x), up)


def _extremes(columns: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The ends, and the lowest and highest point in each column of pixels: no fall is smoothed."""
    order = np.lexsort([values, columns])
    starts = np.flatnonzero(np.diff(columns, prepend=-1))
    return np.unique(np.concatenate([order[starts], order[starts - 1], [0, len(values) - 1]]))


def _date_ticks(days: np.ndarray, x: Callable[[np.ndarray], np.ndarray]) -> list[Tick]:
    first, last = as_dates(days[[0, -1]])
    months = np.arange(first.astype("datetime64[M]") + 1, last.astype("datetime64[M]") + 1)
    if len(months) < 2:
        marks = np.array([first, last])
    else:
        steps = (1, 2, 3, 6, 12, 24, 60, 120, 600)
        step = next((one for one in steps if len(months) / one <= 7), steps[-1])
        marks = months[months.astype(int) % step == 0]
        marks = marks.astype("datetime64[Y]") if step >= 12 else marks
    places = x(day_numbers(marks.astype("datetime64[D]")))
    return [Tick(f"{at:.1f}", str(mark)) for at, mark in zip(places, marks, strict=True)]


def _date(day: int) -> date:
    return as_dates(np.array([day]))[0].item()
