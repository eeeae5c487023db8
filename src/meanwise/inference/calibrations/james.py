"""James's (1954) correction to χ²."""

from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.design.design import Need
from meanwise.inference.calibrations.calibration import Approximation
from meanwise.inference.calibrations.chi2 import Chi2
from meanwise.inference.observed import Observed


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


class James(Approximation):
    """The critical value is c (a + b c), where c is that of χ² on r = d (k - 1) degrees of freedom.

    With t1 and t2 the batch's traces, a = 1 + t1 / 2r and b = (t2 + t1 / 2) / (r (r + 2)).
    """

    name = "james"
    description = "James's corrected χ² distribution"
    honours = (Need.ONE_MEAN,)

    def distribution(self, observed: Observed) -> CorrectedChi2:
        batch = observed.batch
        r, (t1, t2) = batch.dimension * (batch.groups - 1), batch.james_traces
        return CorrectedChi2(r, a=1 + t1 / (2 * r), b=(t2 + t1 / 2) / (r * (r + 2)))


JAMES = James()
