"""How far stated trading days carry the calendar. The home page asks, so this needs no numpy."""

from collections.abc import Iterable
from datetime import date

BUNDLED_AT_LEAST = 2026  # a later exchange_calendars may know more years
_LAST_MONTH_WITH_HOLIDAYS = 10


def known_until(bundled_year: int, stated: Iterable[date]) -> date:
    """A year counts to its last stated day, or to its end if that day is in October or later.

    So a list of a year's holidays covers the year.
    """
    end = date(bundled_year, 12, 31)
    lasts = {day.year: day for day in sorted(stated)}
    while last := lasts.get(end.year + 1):
        if last.month < _LAST_MONTH_WITH_HOLIDAYS:
            return last
        end = date(last.year, 12, 31)
    return end
