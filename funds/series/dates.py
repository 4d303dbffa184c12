"""Calendar months, for one date or a column of them."""

from datetime import date
from typing import Any

import numpy as np


def as_dates(dates: Any) -> np.ndarray:
    """Dates, ISO strings, timestamps or days since 1970-01-01, as `datetime64[D]`."""
    return np.asarray(dates).astype("datetime64[D]", copy=False)


def day_numbers(dates: Any) -> np.ndarray:
    """Days since 1970-01-01. Integers are taken to be that already."""
    array = np.asarray(dates)
    return array if array.dtype.kind == "i" else as_dates(array).view(np.int64)


def shift_months(dates: Any, months: Any) -> np.ndarray:
    """The same day of another month, or that month's last day where it is shorter."""
    days = as_dates(dates)
    month = days.astype("datetime64[M]")
    target = month + np.asarray(months).astype("timedelta64[M]")
    last_day = as_dates(target + np.timedelta64(1, "M")) - np.timedelta64(1, "D")
    return np.minimum(as_dates(target) + (days - as_dates(month)), last_day)


def add_months(day: date, months: int) -> date:
    """`shift_months` for one date: 31 August plus six months is the last day of February."""
    return shift_months(day, months).item()


def whole_months(since: Any, until: Any) -> np.ndarray:
    """The largest n with `since` + n months <= `until`; NaN where either is unknown."""
    start, end = as_dates(since), as_dates(until)
    apart = end.astype("datetime64[M]") - start.astype("datetime64[M]")
    return apart / np.timedelta64(1, "M") - (shift_months(start, apart) > end)
