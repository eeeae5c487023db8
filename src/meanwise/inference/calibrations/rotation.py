"""Random rotations of the residuals under the hypothesis."""

from meanwise.design.design import Need
from meanwise.inference.calibrations.bootstrap import with_chance_of_separation
from meanwise.inference.calibrations.calibration import Calibration
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome


class Rotation(Calibration):
    """Exact for normal rows with one covariance, however few they are."""

    name = "rotation"
    description = "{n:,} random rotations of the residuals under the null hypothesis"
    honours = tuple(Need)
    resamples = True
    directed = joint = published = False

    def calibrate(self, observed: Observed, options: Options) -> Outcome:
        return with_chance_of_separation(observed.rotate(options), observed)


ROTATION = Rotation()
