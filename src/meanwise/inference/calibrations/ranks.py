"""The distribution of a rank sum: exact, or normal."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.inference.calibrations.calibration import Calibration
from meanwise.inference.observed import Observed, RankSums
from meanwise.inference.options import Options, Outcome
from meanwise.inference.resampling import extremeness
from meanwise.kernels.ranks import exact_distribution

_CHEAP_PAIRS = 10_000
"""Up to this product of the sizes, one exact distribution takes some hundredths of a second."""


@lru_cache(maxsize=32)
def _tails(ties: bytes, n1: int, n2: int, alternative: str) -> Floats:
    """The exact p-value of each value of twice W."""
    with np.errstate(invalid="ignore", over="ignore"):
        chances = exact_distribution(np.frombuffer(ties, np.int32).copy(), n1, n2)
    if not np.isfinite(chances).all():
        raise InputError("These groups have too many arrangements to count. Use 'normal'.")
    lower, upper = np.cumsum(chances), np.cumsum(chances[::-1])
    if alternative != "two-sided":
        return np.minimum(lower if alternative == "less" else upper[::-1], 1.0)
    both = np.minimum(lower + upper, 1.0)[: n1 * n2 + 1]
    return np.concatenate([both, both[-2::-1]])


class Exact(Calibration):
    """Given the ties."""

    name = "exact"
    description = "its exact distribution given the ties"
    arranges_rows = True

    def calibrate(self, observed: Observed, options: Options) -> Outcome:
        assert isinstance(observed, RankSums)
        n1, n2 = observed.batch.sizes
        check_limit("EXACT_PAIRS", n1 * n2, "For an exact p-value, n1 times n2", "Use 'normal'.")

        def tails(problem: int) -> Floats:
            return _tails(observed.ties[problem].tobytes(), n1, n2, options.alternative)

        pvalue, untied = np.empty(len(observed.doubled)), observed.cubes == 0
        if untied.any():  # These all have one distribution.
            pvalue[untied] = tails(untied.argmax())[observed.doubled[untied]]
        for problem in np.flatnonzero(~untied).tolist():
            pvalue[problem] = tails(problem)[observed.doubled[problem]]
        floor = float(tails(0)[tails(0) > 0].min()) if options.keep_null else 0.0
        return Outcome(observed.values, pvalue, floor=floor)


class Normal(Calibration):
    """With the variance corrected for ties, and no correction for continuity."""

    name = "normal"
    description = "the normal approximation with a correction for ties"

    def calibrate(self, observed: Observed, options: Options) -> Outcome:
        assert isinstance(observed, RankSums)
        (n1, n2), n = observed.batch.sizes, observed.batch.rows
        variance = n1 * n2 / 12 * (n + 1 - observed.cubes / (n * (n - 1)))
        z = (observed.doubled - n1 * n2) / (2 * np.sqrt(np.where(observed.constant, 1.0, variance)))
        sides = 2 if options.alternative == "two-sided" else 1
        return Outcome(observed.values, sides * special.ndtr(-extremeness(z, options.alternative)))


class Auto(Calibration):
    """Exact where that is cheap."""

    name = "auto"
    description = "the 'auto' method"
    arranges_rows = delegates = True

    def calibrate(self, observed: Observed, options: Options) -> Outcome:
        chosen = EXACT if math.prod(observed.batch.sizes) <= _CHEAP_PAIRS else NORMAL
        return replace(chosen.calibrate(observed, options), calibration=chosen.name)


EXACT, NORMAL, AUTO = Exact(), Normal(), Auto()
