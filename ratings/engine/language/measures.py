"""The measures that a method can ask for. `ratings.engine.measuring` computes them."""

from math import inf
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field, PlainValidator

from ratings.engine.language.conditions import unknown_name
from ratings.engine.language.text import Fault, Part, both
from ratings.engine.language.vocabulary import COMPANY_EVENTS, EVENTS, FIGURES, Quantity


def one_of(names: Any) -> AfterValidator:
    def check(name: str) -> str:
        if name not in names:
            raise unknown_name(name, names)
        return name

    return AfterValidator(check)


Months = Annotated[int, Field(ge=1, le=240)]
IndexCode = Annotated[str, Field(min_length=1, max_length=40)]
Figure = Annotated[str, one_of(FIGURES)]


class Measure(Part):
    key: ClassVar[str]

    @property
    def quantity(self) -> Quantity:
        raise NotImplementedError


class NavMeasure(Measure):
    months: Months

    def _over(self, zh: str, en: str, low: float = 0, high: float = inf) -> Quantity:
        title = both(f"近{self.months}个月{zh}", f"{en} over {self.months} months")
        return Quantity(title, "percent", low, high)


class TotalReturn(NavMeasure):
    key = "total_return"

    @property
    def quantity(self) -> Quantity:
        return self._over("收益率", "return", low=-1)


class AnnualReturn(NavMeasure):
    key = "annual_return"

    @property
    def quantity(self) -> Quantity:
        return self._over("年化复合收益率", "compound annual return", low=-1)


class DailyVolatility(NavMeasure):
    key = "daily_volatility"
    deviation: Literal["sample", "population"] = "sample"

    @property
    def quantity(self) -> Quantity:
        if self.deviation == "population":
            return self._over("日收益率总体标准差", "population deviation of daily returns")
        return self._over("日收益率标准差", "deviation of daily returns")


class AnnualVolatility(NavMeasure):
    key = "annual_volatility"

    @property
    def quantity(self) -> Quantity:
        return self._over("年化波动率", "annual volatility")


class MaxDrawdown(NavMeasure):
    key = "max_drawdown"

    @property
    def quantity(self) -> Quantity:
        return self._over("最大回撤", "maximum drawdown", high=1)


class Beta(NavMeasure):
    key = "beta"
    index: IndexCode

    @property
    def quantity(self) -> Quantity:
        title = self._over(f"相对指数 {self.index} 的贝塔", f"beta to index {self.index}").title
        return Quantity(title, "number", -inf)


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


MEASURES: dict[str, type[Measure]] = {
    measure.key: measure
    for measure in (
        *(TotalReturn, AnnualReturn, DailyVolatility, AnnualVolatility, MaxDrawdown, Beta),
        *(Reported, ReportedFall, EventCount, FadingEvents, MonthsSinceEvent, EquityLike),
    )
}


def _parse(source: object) -> Measure:
    if isinstance(source, str):
        source = {source: {}}
    if not isinstance(source, dict) or len(source) != 1:
        raise Fault(
            "此处应为一项指标，如 {max_drawdown: {months: 6}}",
            "one measure is expected, such as {max_drawdown: {months: 6}}",
        )
    ((key, settings),) = source.items()
    if key not in MEASURES:
        raise unknown_name(key, MEASURES, (key,))
    return MEASURES[key].model_validate(settings or {})


AnyMeasure = Annotated[Measure, PlainValidator(_parse)]
