"""From the sums of a fit to the score U. The letters are those of docs/methods.md."""

from typing import Any, NamedTuple

from meanwise.kernels.compiling import helper, inlined
from meanwise.kernels.elementary import log
from meanwise.kernels.lanes import Lanes, larger, magnitude, sqrt, where

T, SKEW, KURTOSIS, TRACES = range(4)
"""The rows of a fit's sums: T, skew √T, kurtosis, and Σ (t1² + t2) / ν."""

_BEYOND_CHANCE, _LEAST_BOUND = 5.5, 0.5
"""In a small sample z grows so slowly that one outlying row could hide any difference."""


class Shape(NamedTuple):
    """What the errors' shape counts for in U."""

    skew_weight: float  # w
    kurtosis_weight: float  # w κ / √q
    bounded: bool  # The shape cannot outweigh a z that is far beyond chance.


@inlined
def add_traces(sums: Any, t1: Lanes, t2: Lanes, n: float, freedom: float) -> None:
    """What a cell's t1 = tr(P V) and t2 = tr((P V)²) add to ν and to the kurtosis."""
    sums[TRACES] += (t1 * t1 + t2) * (1.0 / freedom)
    sums[KURTOSIS] -= (t1 * t1 + 2.0 * t2) * ((n - 1) / (n * (n + 1)))


@helper
def _normal_score(statistic: Lanes, nu: Lanes, q: int) -> Lanes:
    """z of the F approximation's upper tail, by a saddlepoint approximation to the beta law."""
    a, b = 0.5 * q, 0.5 * (nu - (q - 1.0))
    middle, x, rest = a / (a + b), statistic / (nu + statistic), nu / (nu + statistic)
    deviance = 2.0 * (a * log(middle / x) + b * log((1.0 - middle) / rest))
    root = sqrt(larger(deviance, 1e-30))
    wald = magnitude(x - middle) * sqrt((a + b) / (middle * (1.0 - middle)))
    sign = where(x < middle, -1.0, 1.0)
    near = (b - a) / (3.0 * sqrt(a * b * (a + b)))
    far = log(larger(wald / root, 1e-300)) / (sign * root)
    return sign * root + where(root < 0.1, near, far)


@helper
def from_sums(sums: Any, q: int, shape: Shape) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """U, T, ν, the skew and the kurtosis."""
    statistic = larger(sums[T], 1e-12)
    nu = larger(q * (q + 1.0) / larger(sums[TRACES], 1e-9), q)
    skew, kurtosis = sums[SKEW] / sqrt(statistic), sums[KURTOSIS]
    correction = skew * shape.skew_weight - larger(kurtosis, 0.0) * shape.kurtosis_weight
    z = _normal_score(statistic, nu, q)
    if shape.bounded:
        correction = larger(correction, 0.0 - larger(_BEYOND_CHANCE - z, _LEAST_BOUND))
    return z + correction, statistic, nu, skew, kurtosis
