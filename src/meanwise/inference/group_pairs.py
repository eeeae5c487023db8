"""James's test by sign flips and Hotelling's by F, for many pairs among independent groups.

The results are those of `run_test`, to rounding. Here the rows are whitened and each group is
summarised once for all its pairs, which is most of the work of a small test.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.inference.calibrations.f import hotelling_f
from meanwise.inference.calibrations.sign_flip import flip_two_groups
from meanwise.inference.effect_size import two_group_effect
from meanwise.inference.means.hotelling import HOTELLING
from meanwise.inference.means.james import JAMES
from meanwise.inference.method import Method
from meanwise.inference.options import OK, Options, Outcome
from meanwise.inference.results import TestResult, numbers
from meanwise.inference.samples import Samples
from meanwise.inference.span import span_notes, whiten

_LEAST_VARIANCE = 1e-6  # Of a group in any direction, beside the pooled one.
_FURTHEST = 1e6  # In pooled standard deviations. Whitening beside a further row would lose digits.


class GroupPairs:
    """`samples` has all the groups, and no covariates, weights or further factors."""

    def __init__(self, samples: Samples) -> None:
        span, design = whiten(samples)[1], samples.design
        self.samples, self.dimension = samples, span.dimension
        self.values, self.rows = design.split(samples.values), design.split(span.values)
        self.estimates, self.means = (
            design.cell_means(samples.values),
            design.cell_means(span.values),
        )
        self.covariances = {}  # Of the groups that are regular.
        if span.separated or not span.dimension or np.abs(span.values).max() > _FURTHEST:
            return
        for j, rows in enumerate(self.rows):
            if len(rows) > span.dimension:
                covariance = np.atleast_2d(np.cov(rows.T))
                if np.linalg.eigvalsh(covariance)[0] > _LEAST_VARIANCE:
                    self.covariances[j] = covariance

    def regular(self, a: int, b: int) -> bool:
        """Whether both groups vary in every direction that any group does."""
        return a in self.covariances and b in self.covariances

    def tests(self, a: int, b: int, options: Options) -> tuple[TestResult, TestResult] | None:
        """Of two regular groups; None if their signs need the general route."""
        (n1, n2), d = (len(self.rows[a]), len(self.rows[b])), self.dimension
        first, second = self.covariances[a], self.covariances[b]
        pooled = ((n1 - 1) * first + (n2 - 1) * second) / (n1 + n2 - 2)
        gap = self.means[a] - self.means[b]
        by_james, by_pooled = np.linalg.solve([first / n1 + second / n2, pooled], gap)
        common_mean = self.means[a] - first @ by_james / n1
        residuals = np.concatenate([self.rows[a], self.rows[b]]) - common_mean
        flipped = flip_two_groups(residuals, (n1, n2), options)
        if flipped is None:
            return None
        squared_distance = float(gap @ by_pooled)
        t2 = np.array([squared_distance * n1 * n2 / (n1 + n2)])
        f = hotelling_f(n1 + n2, d)
        james = replace(flipped, statistic=np.array([gap @ by_james]))
        hotelling = Outcome(t2, f.tail(t2), np.full(1, OK), df=f.df)
        pair = replace(self.samples, values=np.concatenate([self.values[a], self.values[b]]))
        difference = self.estimates[a] - self.estimates[b]
        size, measure = two_group_effect(pair, squared_distance**0.5, difference, n1 + n2 - 2)
        shared = {"sizes": (n1, n2), "dimension": d, "effect_size": size, "effect_measure": measure}
        return (
            _result(JAMES, "sign-flip", james, pair, difference, shared),
            _result(HOTELLING, "f", hotelling, pair, difference.copy(), shared),
        )


def _result(
    method: Method,
    calibration: str,
    outcome: Outcome,
    pair: Samples,
    difference: Floats,
    shared: dict[str, Any],
) -> TestResult:
    result = TestResult(
        name=method.name,
        title=method.title,
        hypothesis=method.hypothesis,
        calibration=calibration,
        estimate=pair.by_variable(difference),
        **shared,
        **numbers(outcome),
    )
    cautions = span_notes(pair, result.dimension)
    return result._with_notes(cautions) if cautions else result
