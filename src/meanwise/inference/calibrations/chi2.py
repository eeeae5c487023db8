"""The χ² limit."""

from meanwise.design.design import Need
from meanwise.inference.calibrations.calibration import Approximation
from meanwise.inference.distributions import Chi2
from meanwise.inference.observed import Observed


class Asymptotic(Approximation):
    """χ², with a degree of freedom for each contrast in each dimension."""

    name = "chi2"
    description = "the χ² distribution"
    honours = (Need.COVARIATES, Need.ONE_MEAN, Need.CONTRASTS)

    def distribution(self, observed: Observed) -> Chi2:
        return Chi2(observed.batch.dimension * observed.batch.hypothesis.rank)


CHI2 = Asymptotic()
