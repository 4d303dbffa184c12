"""NAV that has stopped: the one doubt that time alone can bring."""

from datetime import date, timedelta

import numpy as np
from django.db.models import F, Max, Q, QuerySet

from core import clock
from funds.models import Doubt, Series
from funds.quality import limits
from funds.series import trading_day_number
from funds.store import calendar


def stale_before(day: date) -> date:
    """NAV dated before the answer is stale on `day`."""
    earlier = np.datetime64(day, "D") - np.arange(90)
    fresh = trading_day_number(day) - trading_day_number(earlier) <= limits.STALE_DAYS
    return day - timedelta(days=int(fresh.sum()) - 1)


def stopped(day: date) -> QuerySet[Series]:
    """The NAV series of funds that go on, with nothing recent on `day`."""
    return Series.objects.filter(
        Q(share_class__fund__terminated=None) | Q(share_class__fund__terminated__gt=day),
        kind=Series.Kind.NAV,
        last_date__lt=stale_before(day),
    )


def newest_day() -> date | None:
    """The day that the market's NAV has reached.

    A last row that lies in the future, or alone after a gap, may be misdated, and does not count.
    """
    today = clock.today()
    navs = Series.objects.filter(kind=Series.Kind.NAV)
    leaps = Doubt.objects.filter(kind=Doubt.Kind.GAP, series__kind=Series.Kind.NAV).filter(
        Q(date=F("series__last_date")) | Q(date__gt=today), since__lte=today
    )
    steady = navs.filter(last_date__lte=today).exclude(pk__in=leaps.values("series"))
    days = [
        steady.aggregate(day=Max("last_date"))["day"],
        leaps.aggregate(day=Max("since"))["day"],
    ]
    return max(filter(None, days), default=None)


def refresh() -> list[Doubt]:
    """Mark the series that lag the market's NAV, and return the new marks."""
    calendar.refresh()
    marks = Doubt.objects.filter(kind=Doubt.Kind.STALE)
    if (newest := newest_day()) is None:
        marks.delete()
        return []
    lagging = stopped(newest)
    marks.exclude(series__in=lagging, since=F("series__last_date")).delete()
    return Doubt.objects.bulk_create(
        Doubt(series=one, kind=Doubt.Kind.STALE, since=last, date=last, size=0)
        for one in lagging.exclude(pk__in=marks.values("series")).order_by("code")
        if (last := one.last_date)
    )
