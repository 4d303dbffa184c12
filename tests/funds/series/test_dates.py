from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from funds.series import add_months, calendar_end, is_trading_day, trading_day_number, whole_months

days = st.dates(date(1995, 1, 1), date(2040, 1, 1))


@pytest.mark.parametrize(
    ("day", "months", "result"),
    [
        ("2025-08-31", 6, "2026-02-28"),
        ("2024-03-31", -1, "2024-02-29"),
        ("2025-09-30", -6, "2025-03-30"),
        ("2024-02-29", -12, "2023-02-28"),
    ],
)
def test_a_month_later_is_the_same_day_or_the_last_of_a_shorter_month(day, months, result):
    assert add_months(date.fromisoformat(day), months).isoformat() == result


@given(days, days)
def test_a_fund_is_n_months_old_once_inception_plus_n_months_has_come(inception, today):
    age = int(whole_months(inception, today))
    assert add_months(inception, age) <= today < add_months(inception, age + 1)


def test_an_unknown_date_has_no_age():
    assert np.isnan(whole_months([None], date(2025, 1, 1))[0])


def test_holidays_and_working_weekends_are_not_trading_days():
    asked = ["2001-10-01", "2025-09-28", "2025-09-30", "2025-10-08", "2025-10-09"]
    assert is_trading_day(asked).tolist() == [False, False, True, False, True]


def test_consecutive_trading_days_are_one_apart_across_a_holiday():
    before, during, after = trading_day_number(["2025-09-30", "2025-10-05", "2025-10-09"])
    assert (during - before, after - before) == (0, 1)


def test_past_the_calendar_every_weekday_trades():
    later = [calendar_end() + timedelta(days=n) for n in range(1, 15)]
    assert is_trading_day(later).tolist() == [day.weekday() < 5 for day in later]
