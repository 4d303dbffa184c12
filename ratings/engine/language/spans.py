"""Arithmetic on ranges, a column at a time.

A known value is a range whose ends meet. NaN at both ends means that the method has no rule. Every
operation returns a range holding all that its operands could give, which is why missing data can
never read as low risk.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

EDGE_DECIMALS = 8


def rounded(values: Any, decimals: int = EDGE_DECIMALS) -> Any:
    """Round, leaving alone numbers too large to have that many decimals."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(
            np.abs(values) < 10.0 ** (15 - decimals), np.round(values, decimals), values
        )


@dataclass(frozen=True)
class Span:
    low: Any
    high: Any

    @classmethod
    def exactly(cls, value: Any) -> "Span":
        value = np.asarray(value, float)
        return cls(value, value)

    @property
    def open(self) -> Any:
        return np.less(self.low, self.high)

    @property
    def void(self) -> Any:
        return np.isnan(self.high)

    def where(self, mask: Any, other: "Span") -> "Span":
        return Span(np.where(mask, self.low, other.low), np.where(mask, self.high, other.high))

    def __neg__(self) -> "Span":
        return Span(-self.high, -self.low)

    def __add__(self, other: "Span") -> "Span":
        return Span(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Span") -> "Span":
        return self + -other

    def __mul__(self, other: "Span") -> "Span":
        return self._corners(np.multiply, other)

    def __truediv__(self, other: "Span") -> "Span":
        """Dividing by what may be zero may give anything."""
        by_zero = (rounded(other.low) <= 0) & (rounded(other.high) >= 0) & ~self.void
        positive = (self.low >= 0) & (other.low >= 0)
        anything = Span(np.where(positive, 0, -np.inf), np.inf)
        return anything.where(by_zero, self._corners(np.divide, other))

    def __abs__(self) -> "Span":
        nearest = np.maximum(np.maximum(self.low, -self.high), 0)
        return Span(nearest, np.maximum(-self.low, self.high))

    def least(self, other: "Span") -> "Span":
        return Span(np.minimum(self.low, other.low), np.minimum(self.high, other.high))

    def greatest(self, other: "Span") -> "Span":
        return Span(np.maximum(self.low, other.low), np.maximum(self.high, other.high))

    def hull(self, other: "Span") -> "Span":
        return Span(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def within(self, limits: "Span") -> "Span":
        return Span(*(np.clip(end, limits.low, limits.high) for end in (self.low, self.high)))

    def _corners(self, operation: np.ufunc, other: "Span") -> "Span":
        with np.errstate(all="ignore"):
            corners = np.array(
                np.broadcast_arrays(
                    *(
                        operation(a, b)
                        for a in (self.low, self.high)
                        for b in (other.low, other.high)
                    )
                )
            )
        corners[np.isnan(corners)] = 0  # 0 × ∞ and ∞ ÷ ∞: the other corners give the bounds
        return NONE.where(self.void | other.void, Span(corners.min(axis=0), corners.max(axis=0)))


NONE = Span.exactly(np.nan)
UNKNOWN = Span(np.float64(-np.inf), np.float64(np.inf))
