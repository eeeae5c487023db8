"""Permutation of the units among the groups; for one sample, of their signs."""

from meanwise.design.design import Need
from meanwise.inference.calibrations.calibration import Calibration
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome


class Permutation(Calibration):
    """Every arrangement is counted, if there are no more than the resamples asked for."""

    name = "permutation"
    description = "{n:,} permutations"
    honours = (Need.ONE_MEAN,)
    resamples = arranges_rows = True

    def calibrate(self, observed: Observed, options: Options) -> Outcome:
        return observed.permute(options)


PERMUTATION = Permutation()
