"""Rejection rates, as the engine's tallies give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from meanwise.base.arrays import Ints
from meanwise.base.records import plain

if TYPE_CHECKING:  # Every comparison loads this module, and few need the engine.
    from meanwise.studies.engine import Plan
    from meanwise.studies.setting import Setting

BINS = 100
REJECTED, UNSOLVED = BINS, BINS + 1
"""A tally is a histogram of the p-values, followed by these two counts."""


@dataclass(frozen=True)
class Rate:
    """How often one procedure rejected in one setting.

    Attributes
    ----------
    rate, se : float
        The share of replicates rejected, and its binomial standard error.
    no_solution : int
        Replicates whose statistic was infinite or undefined.
    jensen_shannon, max_distance : float
        With no shift, how far the p-values are from uniform: the divergence in bits over twenty
        bins, and the largest gap between level and rate at the levels 1% to 99%. Otherwise NaN.
    """

    scenario: str
    sizes: tuple[int, ...]
    delta: float
    test: str
    calibration: str
    rate: float
    se: float
    replicates: int
    no_solution: int
    jensen_shannon: float
    max_distance: float

    def __eq__(self, other: object) -> bool:
        # Compared field by field, a rate with a NaN would differ from its own copy.
        return plain(self) == plain(other) if isinstance(other, Rate) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.scenario, self.sizes, self.delta, self.test, self.calibration))


def binomial_band(alpha: float, replicates: int) -> tuple[float, float]:
    """Where 95% of estimated rates fall if the true rate is `alpha`."""
    margin = 1.96 * (alpha * (1 - alpha) / replicates) ** 0.5
    return max(0.0, alpha - margin), alpha + margin


def _distances(histogram: Ints) -> tuple[float, float]:
    shares = histogram / histogram.sum()
    coarse = shares.reshape(20, -1).sum(axis=1)
    middle = (coarse + 0.05) / 2
    divergence = (special.rel_entr(coarse, middle) + special.rel_entr(0.05, middle)).sum()
    gaps = np.cumsum(shares) - np.arange(1, BINS + 1) / BINS
    return float(divergence / (2 * np.log(2))), float(np.abs(gaps).max())


def rates(settings: Sequence["Setting"], plan: "Plan", tallies: Ints) -> tuple[Rate, ...]:
    """A rate for each setting and procedure."""
    every_rate = []
    for setting, rows in zip(settings, tallies, strict=True):
        for (test, calibration), tally in zip(plan.procedures, rows, strict=True):
            rate = float(tally[REJECTED] / plan.replicates)
            se, unsolved = (rate * (1 - rate) / plan.replicates) ** 0.5, int(tally[UNSOLVED])
            distances = (np.nan, np.nan) if setting.delta else _distances(tally[:BINS])
            what = setting.scenario, setting.sizes, setting.delta, test, calibration
            every_rate.append(Rate(*what, rate, se, plan.replicates, unsolved, *distances))
    return tuple(every_rate)
