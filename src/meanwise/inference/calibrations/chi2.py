"""The χ² limit."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats
from meanwise.design.design import Need
from meanwise.inference.calibrations.calibration import Approximation
from meanwise.inference.observed import Observed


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


class Asymptotic(Approximation):
    """χ², with a degree of freedom for each contrast in each dimension."""

    name = "chi2"
    description = "the χ² distribution"
    honours = tuple(Need)

    def distribution(self, observed: Observed) -> Chi2:
        return Chi2(observed.batch.dimension * observed.batch.hypothesis.rank)


CHI2 = Asymptotic()
