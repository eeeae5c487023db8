"""James's (1954) correction to χ²."""

from meanwise.design.design import Need
from meanwise.inference.calibrations.calibration import Approximation
from meanwise.inference.distributions import CorrectedChi2
from meanwise.inference.observed import Observed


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
