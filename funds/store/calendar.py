"""The stored days of the trading calendar, which `funds.series` cannot fetch for itself."""

from datetime import date

from funds.models import CalendarDay
from funds.series.calendar import calendar_end, extend_calendar


def refresh() -> date:
    """Bring this process's calendar up to date, and return its end.

    Whatever starts work on trading days calls it: another process may have loaded some.
    """
    extend_calendar(dict(CalendarDay.objects.values_list("date", "open")))
    return calendar_end()
