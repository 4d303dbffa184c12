"""Trading days of the Shanghai Stock Exchange. Outside the known years, weekdays count."""

from collections.abc import Mapping
from datetime import date
from functools import cache, cached_property
from typing import Any

import numpy as np

from funds.calendar_years import known_until
from funds.series.dates import as_dates, day_numbers

_HORIZON = np.datetime64("2262-01-01")


@cache
def _holidays() -> np.ndarray:
    # Imported late, and never instantiated: building the library's sessions is slow, and covers
    # only twenty years unless told otherwise.
    from exchange_calendars.exchange_calendar_xshg import XSHGExchangeCalendar

    return as_dates(XSHGExchangeCalendar.precomputed_holidays())


class Calendar:
    """The bundled holidays, with the days that a firm has stated to be open or closed."""

    def __init__(self, stated: Mapping[date, bool] | None = None) -> None:
        self.stated = dict(stated or {})

    @cached_property
    def open_days(self) -> np.ndarray:
        """A flag for each day since 1970."""
        flags = np.is_busday(np.arange(np.datetime64("1970-01-01"), _HORIZON), holidays=_holidays())
        if self.stated:
            flags[day_numbers(list(self.stated))] = list(self.stated.values())
        return flags

    @cached_property
    def day_counts(self) -> np.ndarray:
        return np.cumsum(self.open_days, dtype=np.int32)

    @cached_property
    def end(self) -> date:
        return known_until(_holidays().max().item().year, self.stated)


_in_use = Calendar()


def extend_calendar(stated: Mapping[date, bool]) -> None:
    """Make these the days that this process lays over the bundled calendar."""
    global _in_use
    if stated != _in_use.stated:
        _in_use = Calendar(stated)


def calendar_end() -> date:
    """The last day whose holidays are known. Whoever computes past it should warn."""
    return _in_use.end


def is_trading_day(dates: Any) -> np.ndarray:
    return _in_use.open_days.take(day_numbers(dates), mode="clip")


def trading_day_number(dates: Any) -> np.ndarray:
    """Consecutive trading days are 1 apart; a closed day has the number of the last open one."""
    return _in_use.day_counts.take(day_numbers(dates), mode="clip")
