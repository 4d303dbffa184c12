"""Days on which the exchanges are open or closed, laid over the bundled calendar."""

from datetime import date, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.actor import Actor
from core.spreadsheets import Sheet
from funds import bulk
from funds.loading import records
from funds.loading.base import Counts, Loader, Options
from funds.models import CalendarDay, Series
from funds.quality import stale
from funds.quality.review import review
from funds.reading import Field, Kind
from funds.reading.cells import Date, Flag
from funds.series import day_numbers
from funds.series.calendar import Calendar
from funds.store import calendar, reading

FIRST_DAY = date(1990, 12, 19)  # of the Shanghai Stock Exchange
SATURDAY = 5
FULL_LIST = 0.6  # of the weekdays that it spans; a month with a week's holiday has about 0.7
SHORTEST_LIST = 10

# fmt: off
FILE = Kind(
    "calendar", gettext_lazy("Trading calendar"),
    (
        Field("date", gettext_lazy("Date"), Date(),
              "日期 日历日期 自然日 caldate calendardate | 交易日期 tradedate day",
              required=True, example="2027-01-01"),
        Field("open", gettext_lazy("Trading day"), Flag("开市 交易 交易日", "休市 非交易日"),
              "是否交易日 是否交易 是否开市 isopen istradingday | 开市 交易日",
              required=True, example="0"),
    ),
    key=("date",),
)
# fmt: on


class CalendarLoader(Loader):
    kind = FILE

    def write(self) -> Counts:
        stored = {one.date: one for one in CalendarDay.objects.all()}
        before = Calendar({day: one.open for day, one in stored.items()})
        given = self._given()
        for day in _left_out(given, before.end):
            if day not in stored:
                given[day] = False
                self.batch.warn(_("Weekdays missing from a list of trading days, so closed"), day)
        news = {d: flag for d, flag in given.items() if before.stated.get(d) != flag}
        bulk.create([CalendarDay(date=d, open=flag) for d, flag in news.items() if d not in stored])
        for day in news.keys() & stored.keys():
            CalendarDay.objects.filter(date=day).update(open=news[day])
        moved = sorted(d for d, flag in news.items() if flag != before.open_days[day_numbers(d)])
        self._tell(moved, before, Calendar(before.stated | news))
        if moved and not self.batch.options.dry_run:
            calendar.refresh()
            series = [one for kind in Series.Kind.values for one in reading.extents(kind)]
            review([one for one in series if one.last_date >= moved[0]], moved[0])
            stale.refresh()
        changed = len(news.keys() & stored.keys())
        return Counts(len(news) - changed, changed, len(given) - len(news))

    def _given(self) -> dict[date, bool]:
        rows = records.unite(records.records_of(self.tables), lambda row: row.values["date"])
        cause = _("The exchange had not opened by this day.")
        records.refuse([row.problem("date", cause) for day, row in rows.items() if day < FIRST_DAY])
        return {day: row.values["open"] for day, row in sorted(rows.items())}

    def _tell(self, moved: list[date], before: Calendar, after: Calendar) -> None:
        for day in moved:
            is_open = after.stated[day]
            text = (_("%s: open") if is_open else _("%s: closed")) % day
            self.batch.sample(text)
            if is_open and day.weekday() >= SATURDAY:
                topic = _("Weekends given as trading days, though exchanges close on working ones")
                self.batch.warn(topic, day)
            elif day <= before.end:
                self.batch.warn(_("Days that the calendar had otherwise"), text)
        self.batch.results.append(_("Holidays are known to %s.") % after.end)

    @classmethod
    def export(cls, actor: Actor, options: Options) -> Sheet:
        days = CalendarDay.objects.order_by("date").values_list("date", "open")
        return Sheet(cls.kind.name, cls.kind.columns, [(day, int(flag)) for day, flag in days])


def _left_out(given: dict[date, bool], known: date) -> list[date]:
    """A list of trading days alone states its holidays by leaving them out."""
    listed = [day for day in given if day > known]
    if len(listed) < SHORTEST_LIST or not all(given.values()):
        return []
    first = known + timedelta(1) if (listed[0] - known).days <= SHORTEST_LIST else listed[0]
    span = (first + timedelta(n) for n in range((listed[-1] - first).days))
    weekdays = [day for day in span if day.weekday() < SATURDAY]
    if len(listed) < FULL_LIST * len(weekdays):
        return []
    return [day for day in weekdays if day not in given]
