"""Business dates, which are Shanghai's whatever the server's or the user's clock says."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta
from django.utils import timezone

BUSINESS_ZONE = ZoneInfo("Asia/Shanghai")


def business_date(moment: datetime) -> date:
    return moment.astimezone(BUSINESS_ZONE).date()


def today() -> date:
    return business_date(timezone.now())


def start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, BUSINESS_ZONE)


def end_of(day: date) -> datetime:
    """The last microsecond of a business date."""
    return datetime.combine(day, time.max, BUSINESS_ZONE)


def add_months(day: date, months: int) -> date:
    """Calendar months: 31 August plus six months is the last day of February."""
    return day + relativedelta(months=months)


@lru_cache(maxsize=64)
def earliest_within(day: date, months: int) -> date:
    """The first date from which `day` is at most this many months on."""
    edge = add_months(day, -months)
    return edge if add_months(edge, months) >= day else edge + timedelta(days=1)
