"""Measures of a fund's reports, events and underlying index.

`ratings.engine.measuring` works them out.
"""

from math import inf
from typing import Annotated

from pydantic import Field

from ratings.engine.language.measures.base import Figure, IndexCode, Measure, Months, one_of
from ratings.engine.language.text import both
from ratings.engine.language.vocabulary import COMPANY_EVENTS, EVENTS, FIGURES, Quantity


class Reported(Measure):
    """The mean over the `last` reports that carry `figure`, and `less` if that is named."""

    key = "reported"
    figure: Figure
    last: int = Field(1, ge=1, le=15)
    less: Figure | None = None
    plus: Figure | None = None  # may be blank in a report

    @property
    def quantity(self) -> Quantity:
        figure = FIGURES[self.figure]
        zh, en, low, high = figure.title.zh, figure.title.en, figure.low, figure.high
        if self.less:
            less = FIGURES[self.less].title
            zh, en, low = f"{zh}减{less.zh}", f"{en} less {less.en}", -inf
        if self.plus:
            plus = FIGURES[self.plus]
            zh, en = f"{zh}加{plus.title.zh}", f"{en} plus {plus.title.en}"
            low, high = low + plus.low, inf
        if self.last == 1:
            title = both(f"最近一期报告的{zh}", f"{en} in the last report")
        else:
            title = both(
                f"最近{self.last}期报告{zh}的均值", f"mean {en} in the last {self.last} reports"
            )
        return Quantity(title, figure.unit, low, inf if self.less == "net_position" else high)


class ReportedFall(Measure):
    key = "reported_fall"
    figure: Figure

    @property
    def quantity(self) -> Quantity:
        name = FIGURES[self.figure].title
        title = both(
            f"最近两期报告间{name.zh}的降幅", f"fall in {name.en} between the last 2 reports"
        )
        return Quantity(title, "percent", -inf)


class EventMeasure(Measure):
    kinds: tuple[Annotated[str, one_of(EVENTS)], ...] = Field(
        ("violation", "limit_breach"), min_length=1, max_length=len(EVENTS)
    )

    @property
    def of_company(self) -> bool:
        return not COMPANY_EVENTS.isdisjoint(self.kinds)

    def _names(self) -> tuple[str, str]:
        titles = [EVENTS[kind] for kind in self.kinds]
        return "、".join(title.zh for title in titles), " and ".join(title.en for title in titles)


class EventCount(EventMeasure):
    key = "event_count"
    months: Months | None = None

    @property
    def quantity(self) -> Quantity:
        zh, en = self._names()
        if self.months:
            title = both(f"近{self.months}个月{zh}次数", f"{en} in the last {self.months} months")
        else:
            title = both(f"成立以来{zh}次数", f"{en} since inception")
        return Quantity(title, "count", whole=True)


class FadingEvents(EventMeasure):
    key = "fading_events"
    months: Months

    @property
    def quantity(self) -> Quantity:
        (zh, en), n = self._names(), self.months
        title = both(
            f"{zh}的 Σ({n} − k)，k 为距今整月数且小于 {n}",
            f"Σ({n} − k) over {en} k whole months ago, k below {n}",
        )
        return Quantity(title, "count", whole=True)


class MonthsSinceEvent(EventMeasure):
    key = "months_since_event"
    at_most: Months = 120

    @property
    def quantity(self) -> Quantity:
        (zh, en), n = self._names(), self.at_most
        title = both(
            f"距最近一次{zh}的整月数（至多 {n}，无记录按 {n} 计）",
            f"whole months since the last of any {en} (at most {n}, and {n} with none)",
        )
        return Quantity(title, "months", 0, n, whole=True)


class EquityLike(Measure):
    """Whether the underlying index is at least as volatile as midway from bonds to stocks."""

    key = "equity_like"
    years: int = Field(ge=2, le=20)
    stock_index: IndexCode
    bond_index: IndexCode

    @property
    def quantity(self) -> Quantity:
        pair = self.stock_index, self.bond_index
        title = both(
            f"标的指数近{self.years}年的年度或月度收益波动率"
            f"不低于指数 {pair[0]} 与 {pair[1]} 的中值",
            f"the underlying's yearly or monthly volatility over {self.years} years is at or above "
            f"the midpoint of indices {pair[0]} and {pair[1]}",
        )
        return Quantity(title, "flag", 0, 1)

    @property
    def index_codes(self) -> tuple[str, ...]:
        return self.stock_index, self.bond_index
