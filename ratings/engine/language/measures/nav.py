"""Measures of NAV over a window of months.

Each class is all that there is to its measure: its name in a method file, its settings, its title,
the factors of the rules that it considers, and its arithmetic. A class with a `key` is in the
language; marked `@final`, it fails the type check while a part is missing.
"""

from abc import abstractmethod
from math import ceil, inf
from typing import Annotated, Any, ClassVar, Literal, Self, final

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from funds.series import Levels
from funds.series.windows import DAYS_A_YEAR, TRADING_DAYS_A_YEAR, Period, Window
from ratings.engine.language.formulas import parse_constant
from ratings.engine.language.measures.base import IndexCode, Measure, Months
from ratings.engine.language.text import Fault, both
from ratings.engine.language.vocabulary import Quantity

Aspect = Literal["performance", "volatility", "drawdown"]
NAV_MEASURES: list[type["NavMeasure"]] = []

_FEWEST_DAYS_A_MONTH = 18  # trading days, on average over a few months with long holidays
_STILL = 1e-16  # a sum of squared deviations below this is rounding: the index did not move


class NavMeasure(Measure):
    months: Months
    at_least: Months | None = None  # months that will do, where the NAV on record starts later

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        if "key" in vars(cls):
            NAV_MEASURES.append(cls)

    @model_validator(mode="after")
    def _shorter_than_the_window(self) -> Self:
        if self.at_least and self.at_least >= self.months:
            raise Fault(
                "at_least 应小于 months", "'at_least' must be under 'months'", ("at_least",)
            )
        return self

    @property
    def window(self) -> tuple[int, int]:
        """Its months, and the fewest that will do. Measures with the same are taken together."""
        return self.months, self.at_least or self.months

    @abstractmethod
    def considers(self) -> tuple[Aspect, ...]:
        """Which of the factors that the rules require a method considers by using it."""

    @abstractmethod
    def of(self, window: Window, indices: Levels) -> np.ndarray:
        """A value for each series, or NaN. What it gives for a window with a fault is dropped."""

    @property
    def lack(self) -> dict[str, object]:
        """What a record says where the NAV covers the window, and yet there is no value."""
        return {"lacks": ["nav"]}

    def _over(self, zh: str, en: str, low: float = 0, high: float = inf) -> Quantity:
        title = both(f"近{self.months}个月{zh}", f"{en} over {self.months} months")
        if least := self.at_least:
            title = both(
                f"{title.zh}，净值较短的至少{least}个月",
                f"{title.en}, or at least {least} on record",
            )
        return Quantity(title, "percent", low, high)


@final
class TotalReturn(NavMeasure):
    key = "total_return"

    @property
    def quantity(self) -> Quantity:
        return self._over("收益率", "return", low=-1)

    def considers(self) -> tuple[Aspect, ...]:
        return ("performance",)

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        return window.growth - 1


@final
class AnnualReturn(NavMeasure):
    key = "annual_return"

    @property
    def quantity(self) -> Quantity:
        return self._over("年化复合收益率", "compound annual return", low=-1)

    def considers(self) -> tuple[Aspect, ...]:
        return ("performance",)

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        days = window.block.days
        return window.growth ** (DAYS_A_YEAR / (days[window.last] - days[window.first])) - 1


class _Volatility(NavMeasure):
    def considers(self) -> tuple[Aspect, ...]:
        return "performance", "volatility"


@final
class DailyVolatility(_Volatility):
    key = "daily_volatility"
    deviation: Literal["sample", "population"] = "sample"

    @property
    def quantity(self) -> Quantity:
        if self.deviation == "population":
            return self._over("日收益率总体标准差", "population deviation of daily returns")
        return self._over("日收益率标准差", "deviation of daily returns")

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        return np.sqrt(window.squared_deviations / (window.steps - (self.deviation == "sample")))


@final
class AnnualVolatility(_Volatility):
    key = "annual_volatility"

    @property
    def quantity(self) -> Quantity:
        return self._over("年化波动率", "annual volatility")

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        return np.sqrt(window.squared_deviations / (window.steps - 1) * TRADING_DAYS_A_YEAR)


class _PeriodVolatility(_Volatility):
    """The sample deviation of the returns of calendar weeks or months."""

    period: ClassVar[Period]
    a_year: ClassVar[int]
    annualised: bool = False

    @property
    def lack(self) -> dict[str, object]:
        return {"lacks": ["nav"], "why": "few_returns"}

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        variance = window.variance_by(self.period)
        return np.sqrt(variance * self.a_year if self.annualised else variance)


@final
class WeeklyVolatility(_PeriodVolatility):
    key = "weekly_volatility"
    period = "week"
    a_year = 52
    months: int = Field(ge=2, le=240)

    @property
    def quantity(self) -> Quantity:
        if self.annualised:
            return self._over("周收益率年化波动率", "annualised deviation of weekly returns")
        return self._over("周收益率标准差", "deviation of weekly returns")


@final
class MonthlyVolatility(_PeriodVolatility):
    key = "monthly_volatility"
    period = "month"
    a_year = 12
    months: int = Field(ge=6, le=240)

    @property
    def quantity(self) -> Quantity:
        if self.annualised:
            return self._over("月收益率年化波动率", "annualised deviation of monthly returns")
        return self._over("月收益率标准差", "deviation of monthly returns")


@final
class DownsideDeviation(_Volatility):
    """The root mean square of daily losses, where a day without a loss counts as 0."""

    key = "downside_deviation"
    annualised: bool = False

    @property
    def quantity(self) -> Quantity:
        if self.annualised:
            return self._over("年化下行标准差", "annualised downside deviation")
        return self._over("日收益率下行标准差", "downside deviation of daily returns")

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        mean = window.total(np.minimum(window.block.daily_returns, 0) ** 2) / window.steps
        return np.sqrt(mean * TRADING_DAYS_A_YEAR if self.annualised else mean)


@final
class MaxDrawdown(NavMeasure):
    key = "max_drawdown"

    @property
    def quantity(self) -> Quantity:
        return self._over("最大回撤", "maximum drawdown", high=1)

    def considers(self) -> tuple[Aspect, ...]:
        return "performance", "drawdown"

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        shares = window.shares_of_peak()
        return 1 - np.minimum(window.reduce(np.minimum, shares), shares[window.last])


def _confidence(source: object) -> float:
    if not 0.8 <= (level := parse_constant(source).constant) <= 0.999:
        raise Fault("置信水平应在 80% 至 99.9% 之间", "the confidence must be from 80% to 99.9%")
    return level


@final
class ValueAtRisk(NavMeasure):
    """The daily loss that the window's worst 1 − `confidence` of days went beyond, or 0."""

    key = "value_at_risk"
    confidence: Annotated[float, PlainValidator(_confidence)] = 0.95

    @property
    def fewest_returns(self) -> int:
        """With fewer, not even one day lies in the tail."""
        return ceil(round(1 / (1 - self.confidence), 6))

    @model_validator(mode="after")
    def _window_reaches_the_tail(self) -> Self:
        if self.months < (least := ceil(self.fewest_returns / _FEWEST_DAYS_A_MONTH)):
            raise Fault(
                f"该置信水平需要 {self.fewest_returns} 个日收益率，months 至少应为 {least}",
                f"this confidence takes {self.fewest_returns} daily returns: "
                f"'months' must be at least {least}",
                ("months",),
            )
        return self

    @property
    def quantity(self) -> Quantity:
        level = f"{self.confidence * 100:g}%"
        return self._over(
            f"单日在险价值（历史法，{level}）",
            f"one-day historical value at risk at {level}",
            high=1,
        )

    @property
    def lack(self) -> dict[str, object]:
        return {"lacks": ["nav"], "why": "few_returns"}

    def considers(self) -> tuple[Aspect, ...]:
        return ("performance",)

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        loss = np.maximum(-window.quantile(1 - self.confidence), 0)
        return np.where(window.steps >= self.fewest_returns, loss, np.nan)


class _AgainstIndex(NavMeasure):
    """Over the window's points that the index has too, which must make a window themselves."""

    index: IndexCode

    @property
    def index_codes(self) -> tuple[str, ...]:
        return (self.index,)

    @property
    def lack(self) -> dict[str, object]:
        return {"lacks": ["index"]}

    @abstractmethod
    def compare(self, own: Window, market: Window) -> np.ndarray:
        """From the windows of the funds and of the index, which have the same days."""

    def of(self, window: Window, indices: Levels) -> np.ndarray:
        if not (pair := window.beside(*indices.series(self.index))):
            return np.full(len(window.points), np.nan)
        own, market = pair
        return np.where(own.fault == 0, self.compare(own, market), np.nan)


@final
class Beta(_AgainstIndex):
    key = "beta"

    @property
    def quantity(self) -> Quantity:
        title = self._over(f"相对指数 {self.index} 的贝塔", f"beta to index {self.index}").title
        return Quantity(title, "number", -inf)

    def considers(self) -> tuple[Aspect, ...]:
        return ()

    def compare(self, own: Window, market: Window) -> np.ndarray:
        ours, theirs = own.block.returns, market.block.returns
        mean = own.total(theirs) / own.steps
        covariance = own.total(ours * theirs) - own.total(ours) * mean
        variance = own.total(theirs * theirs) - own.steps * mean**2
        return np.where(variance > _STILL, covariance / variance, np.nan)


@final
class RelativeVolatility(_AgainstIndex):
    """The fund's daily deviation as a multiple of the index's."""

    key = "relative_volatility"

    @property
    def quantity(self) -> Quantity:
        zh, en = f"波动率与指数 {self.index} 之比", f"volatility relative to index {self.index}"
        return Quantity(self._over(zh, en).title, "number")

    def considers(self) -> tuple[Aspect, ...]:
        return "performance", "volatility"

    def compare(self, own: Window, market: Window) -> np.ndarray:
        ours, theirs = own.squared_deviations, market.squared_deviations
        return np.where(theirs > _STILL, np.sqrt(ours / theirs), np.nan)
