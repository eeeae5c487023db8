"""Bounds that settle whether a resample's EL or EEL statistic reaches a threshold, without solving.

They are for two groups in one variable, and need only each group's mean, variance and range.
With Q the squared difference in means over its variance, and ρ the largest relative change that
the quadratic solution makes to a weight, EL's statistic lies between about Q / c(ρ) and Q c(ρ),
where c(ρ) = 1 + 2ρ / (3 (1 - ρ)) bounds the remainder of the logarithm. The first is a value of
the dual, the second of the primal. EEL's statistic is at least EL's, and Bennett's inequality
bounds it from above. Every bound keeps a margin far above rounding, so counts stay exact.
"""

from typing import Any

from meanwise.kernels.compiling import inlined
from meanwise.kernels.lanes import Lanes, Mask, larger, magnitude, sqrt, where

_MARGIN = 1e-6


@inlined
def screen(
    n1: int, n2: int, sums: Any, extremes: Any, threshold: Lanes, exponential: bool
) -> tuple[Mask, Mask]:
    """The lanes that are surely under the threshold, and those surely over it.

    `sums` holds the resample's sums, and `extremes` each group's least and greatest value.
    """
    m1, m2 = sums[0, 1] * (1.0 / n1), sums[1, 1] * (1.0 / n2)
    v1 = (sums[0, 2] * (1.0 / n1) - m1 * m1) * (1.0 / n1)
    v2 = (sums[1, 2] * (1.0 / n2) - m2 * m2) * (1.0 / n2)
    gap, variance = magnitude(m1 - m2), v1 + v2
    sound = variance > 1e-6 * (m1 * m1 + m2 * m2 + 1e-6)
    # How far each group reaches toward the other, and away from it, over its size.
    down1, up1 = (m1 - extremes[0, 0]) * (1.0 / n1), (extremes[0, 1] - m1) * (1.0 / n1)
    down2, up2 = (m2 - extremes[1, 0]) * (1.0 / n2), (extremes[1, 1] - m2) * (1.0 / n2)
    first_higher = m1 > m2
    toward = where(first_higher, larger(down1, up2), larger(up1, down2))
    away = where(first_higher, larger(up1, down2), larger(down1, up2))
    slope = gap / variance
    q = slope * gap

    # The dual, a fraction s of the way along the first Newton step.
    s = 1.0 / (1.0 + slope * toward)
    curvature = (1.0 + q * (1.0 / min(n1, n2))) * (2.0 + s) * (1.0 / 3.0)
    over = q * s * (2.0 - curvature) > threshold * (1.0 + _MARGIN)
    if exponential:
        # The statistic is under the threshold up to this tilt, and by then the means have met.
        tilt = sqrt(threshold / variance)
        shrink = 1.0 - tilt * toward * (1.0 / 3.0)
        tilt *= sqrt(larger(shrink, 0.0))
        spread = 1.0 + 0.5 * threshold * (1.0 / min(n1, n2))
        under = variance * tilt * (1.0 - 0.5 * tilt * away) > gap * spread * (1.0 + _MARGIN)
    else:
        rho = slope * away
        under = (rho < 0.9) & (q * (1.0 - rho * (1 / 3)) < threshold * (1.0 - rho) * (1 - _MARGIN))
    return sound & under, sound & over
