"""Trading days of the Shanghai Stock Exchange. Outside the published years, weekdays count."""

from datetime import date
from functools import cache
from typing import Any

import numpy as np

from funds.series.dates import as_dates, day_numbers

_HORIZON = np.datetime64("2262-01-01")


@cache
def _holidays() -> np.ndarray:
    # Imported late, and never instantiated: building the library's sessions is slow, and covers
    # only twenty years unless told otherwise.
    from exchange_calendars.exchange_calendar_xshg import XSHGExchangeCalendar

    return as_dates(XSHGExchangeCalendar.precomputed_holidays())


@cache
def _open_days() -> np.ndarray:
    return np.is_busday(np.arange(np.datetime64("1970-01-01"), _HORIZON), holidays=_holidays())


@cache
def _day_counts() -> np.ndarray:
    return np.cumsum(_open_days(), dtype=np.int32)


def calendar_end() -> date:
    """The last day whose holidays are known. Whoever computes past it should warn."""
    return date(_holidays().max().item().year, 12, 31)


def is_trading_day(dates: Any) -> np.ndarray:
    return _open_days().take(day_numbers(dates), mode="clip")


def trading_day_number(dates: Any) -> np.ndarray:
    """Consecutive trading days are 1 apart; a closed day has the number of the last open one."""
    return _day_counts().take(day_numbers(dates), mode="clip")
