from datetime import date, timedelta

import pytest

from core import clock
from funds.calendar_years import BUNDLED_AT_LEAST
from funds.hooks.calendar import calendar_card
from funds.models import Doubt
from funds.reading import FileRefusal
from funds.series import is_trading_day
from funds.series.calendar import Calendar, extend_calendar
from funds.store import calendar, reading
from tests.markets import add_fund, exported, load_rows

pytestmark = pytest.mark.django_db

END = Calendar().end
YEAR = END.year + 1
WEEKDAYS = [day for n in range(1, 366) if (day := END + timedelta(n)).weekday() < 5]
HOLIDAYS = [WEEKDAYS[0], *[day for day in WEEKDAYS if day.month == 10][:5]]


@pytest.fixture(autouse=True)
def _forget_stated_days():
    yield
    extend_calendar({})


def state(days, flag, **options):
    return load_rows("calendar", [{"date": day, "open": flag} for day in days], **options)


def test_the_home_page_assumes_no_more_than_the_library_knows():
    assert END.year >= BUNDLED_AT_LEAST


@pytest.mark.parametrize(
    ("days", "flag"), [(HOLIDAYS, 0), (sorted(set(WEEKDAYS) - set(HOLIDAYS)), 1)]
)
def test_a_years_holidays_or_its_trading_days_extend_the_calendar(days, flag):
    state(days, flag, dry_run=True)
    assert calendar.refresh() == END
    state(days, flag)
    extend_calendar({})  # as in another process
    assert calendar.refresh() == date(YEAR, 12, 31)
    assert [day for day in WEEKDAYS if not is_trading_day(day)] == HOLIDAYS
    assert state(days, flag).load is None
    assert load_rows("calendar", exported("calendar")).load is None


def test_a_vendors_calendar_is_read_and_a_wrong_day_is_put_right():
    day = WEEKDAYS[3]
    load_rows("calendar", f"exchange,cal_date,is_open,pretrade_date\nSSE,{day:%Y%m%d},0,20200102")
    assert not is_trading_day(day)
    assert load_rows("calendar", f"日期,是否交易日\n{day},是").counts["calendar"].changed == 1
    assert is_trading_day(day)


def test_odd_days_are_refused_or_warned_of():
    with pytest.raises(FileRefusal, match="had not opened"):
        state([date(1927, 1, 4)], 0)
    (warning,) = state([date(2025, 9, 28)], 1).warnings
    assert warning.startswith("Weekends given as trading days")


def test_stored_nav_follows_a_change_of_the_calendar():
    add_fund("000001")
    days = [WEEKDAYS[1], WEEKDAYS[2], WEEKDAYS[13]]
    load_rows("nav", [{"code": "000001", "date": day, "nav": 1.01} for day in days])
    assert Doubt.objects.filter(kind="gap").exists()
    state([WEEKDAYS[1], WEEKDAYS[5]], 0)
    assert not Doubt.objects.filter(kind="gap").exists()
    extend_calendar({})
    assert len(reading.nav_levels(["000001"], END, days[-1]).days) == 2


@pytest.mark.parametrize(("left", "urgent"), [(31, []), (30, [False]), (7, [True]), (-9, [True])])
def test_the_home_page_warns_until_the_calendar_is_extended(analyst, monkeypatch, left, urgent):
    monkeypatch.setattr(clock, "today", lambda: END - timedelta(left))
    assert [card.urgent for card in calendar_card(analyst)] == urgent
    state(HOLIDAYS, 0)
    assert list(calendar_card(analyst)) == []
