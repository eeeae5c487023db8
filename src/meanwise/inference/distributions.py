"""The distributions that approximate a statistic's under the hypothesis."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats


class Distribution(Protocol):
    """Its parameters are numbers, or have an entry for each problem."""

    @property
    def df(self) -> Any:
        """The degrees of freedom, as a result gives them."""

    def tail(self, statistic: Floats) -> Floats:
        """The chance of a larger statistic."""

    def critical(self, tail: float) -> Floats:
        """The statistic whose tail this is."""


@dataclass(frozen=True)
class Chi2:
    """χ² on `df` degrees of freedom."""

    df: int

    def tail(self, statistic: Floats) -> Floats:
        if self.df == 1:  # This form is fifty times as fast.
            return special.erfc(np.sqrt(statistic / 2))
        return special.chdtrc(self.df, statistic)

    def critical(self, tail: float) -> Floats:
        return special.chdtri(self.df, tail)


@dataclass(frozen=True)
class CorrectedChi2:
    """The law of c (a + b c), where c is χ² on `df` degrees of freedom."""

    df: int
    a: Floats
    b: Floats

    def tail(self, statistic: Floats) -> Floats:
        c = 2 * statistic / (self.a + np.sqrt(self.a**2 + 4 * self.b * statistic))
        return Chi2(self.df).tail(c)

    def critical(self, tail: float) -> Floats:
        c = Chi2(self.df).critical(tail)
        return c * (self.a + self.b * c)


@dataclass(frozen=True)
class ScaledF:
    """`scale` times F on `df1` and `df2` degrees of freedom."""

    scale: Floats | float
    df1: int
    df2: Floats | float

    @property
    def df(self) -> tuple[int, Floats | float]:
        """As a result gives them."""
        return self.df1, self.df2

    def tail(self, statistic: Floats) -> Floats:
        return special.fdtrc(self.df1, self.df2, statistic / self.scale)

    def critical(self, tail: float) -> Floats:
        return self.scale * special.fdtri(self.df1, self.df2, 1 - tail)
