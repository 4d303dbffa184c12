"""Dated series in plain numpy: the trading calendar, month arithmetic and total return."""

from funds.series.calendar import calendar_end, is_trading_day, trading_day_number
from funds.series.dates import add_months, as_dates, day_numbers, shift_months, whole_months
from funds.series.levels import Levels
from funds.series.returns import NavRows, market_levels, total_return

__all__ = [
    "Levels",
    "NavRows",
    "add_months",
    "as_dates",
    "calendar_end",
    "day_numbers",
    "is_trading_day",
    "market_levels",
    "shift_months",
    "total_return",
    "trading_day_number",
    "whole_months",
]
