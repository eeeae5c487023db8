"""Welch's test: equal means in one variable, whatever the variances."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Seed
from meanwise.base.parallel import spans
from meanwise.inference.batch import Batch
from meanwise.inference.method import Method, Run
from meanwise.inference.options import SEPARATED, Options, Outcome, check_options
from meanwise.inference.resampling import (
    Reference,
    by_resampling,
    calibrate,
    critical_root,
    extremeness,
    settle,
    signed_root,
)
from meanwise.inference.results import Interval, TestResult, announce
from meanwise.inference.running import run_test
from meanwise.inference.samples import check_groups
from meanwise.kernels.draws import BOOTSTRAP, Scheme, draw
from meanwise.kernels.statistics import Quadratic


def _squared_t(difference: Floats, variance: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return difference**2 / variance


def _evaluate(batch: Batch, options: Options) -> Outcome:
    """The statistic is t for two groups and F for more; the null stays on the scale of t²."""
    if batch.groups > 2:
        outcome = calibrate(batch, Quadratic(), options)
        return replace(outcome, statistic=outcome.statistic / Reference(batch, "t").a)
    means = batch.means[..., 0]
    observed = _squared_t(
        means[0] - means[1], (batch.variances[..., 0] / batch.n[:, None]).sum(axis=0)
    )
    if options.calibration == "efficient-bootstrap":
        outcome = settle(_cross(batch, observed, options), batch, observed, options, SEPARATED)
    else:
        outcome = calibrate(batch, Quadratic(), options, observed, signed=options.keep_null)
    return replace(outcome, statistic=batch.sign * np.sqrt(outcome.statistic))


def _cross(batch: Batch, observed: Floats, options: Options) -> Outcome:
    """The efficient bootstrap: about √B resamples of each group, crossed with the other's."""
    side = math.isqrt(options.n_resamples - 1) + 1
    residuals, found = batch.residuals[..., 0].T, []
    for numbers in spans(side, 2**20 // residuals.size):
        rows = np.array(
            [draw(Scheme(BOOTSTRAP), key, numbers, batch.edges) for key in options.keys]
        )
        groups = np.split(np.take_along_axis(residuals[:, None], rows, 2), batch.edges[1:2], 2)
        found.append([(g.mean(axis=2), (g - g[..., :1]).var(axis=2, ddof=1)) for g in groups])
    (m1, v1), (m2, v2) = np.concatenate(found, axis=-1)

    def simulate(numbers: range) -> Floats:
        a, b = np.divmod(np.asarray(numbers), side)
        difference = m1[:, a] - m2[:, b]
        difference[np.abs(difference) < 1e-12] = 0.0
        squared = _squared_t(difference, v1[:, a] / batch.n[0] + v2[:, b] / batch.n[1])
        return np.copysign(np.where(difference == 0, 0.0, squared), difference)

    crossed = replace(options, n_resamples=side * side)
    outcome = by_resampling(
        batch.sign * observed, simulate, crossed, 2**18 // batch.problems, signed=True
    )
    if outcome.null is not None and outcome.threshold is not None:
        # Values in one row or column are dependent: take the variance of a two-way mean.
        hits = extremeness(outcome.null, options.alternative) >= outcome.threshold[:, None]
        hits = hits.reshape(-1, side, side)
        spread = (hits.mean(axis=1).var(axis=1) + hits.mean(axis=2).var(axis=1)) / max(side - 1, 1)
        p = outcome.pvalue
        outcome.error = np.sqrt(np.maximum(spread, p * (1 - p) / side**2))
    return outcome


def _complete(result: TestResult, run: Run) -> TestResult:
    batch, options, null = run.batch, run.options, result.null_distribution
    if batch.groups > 2:
        scaled = None if null is None else null / Reference(batch, "t").a
        return replace(result, null_distribution=scaled)
    if null is not None:
        result = replace(result, null_distribution=signed_root(null))
    if result.status != "ok":
        return result
    error = np.sqrt((1 / batch.n) @ batch.variances[:, 0, 0]) * batch.pooled_sd[0, 0]
    margin, middle = critical_root(batch, run.outcome, options) * error, np.sum(result.estimate)
    low = -np.inf if options.alternative == "less" else float(middle - margin)
    interval = Interval(low, np.inf if options.alternative == "greater" else float(middle + margin))
    return replace(result, confidence_interval=interval, confidence_level=options.confidence_level)


WELCH = Method(
    "welch",
    "Welch's test",
    "Welch (1947)",
    ("t", "bootstrap", "efficient-bootstrap", "permutation"),
    _evaluate,
    _complete,
    one_variable=True,
)


def welch_test(
    *groups: Any,
    calibration: str = "t",
    alternative: str = "two-sided",
    confidence_level: float = 0.95,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> TestResult:
    """Test that groups have the same mean in one variable; their variances may differ.

    The statistic is Welch's (1947) t for two groups, and the F of his (1951) ANOVA for more.

    Parameters
    ----------
    *groups : array-like
        One for each group, (n,).
    calibration : {"t", "bootstrap", "efficient-bootstrap", "permutation"}
        The efficient bootstrap crosses about √B resamples of each of two groups. A permutation
        test counts every arrangement if there are at most `n_resamples`. The interval uses the
        same calibration as the test. Other options are as in `el_test`.

    Examples
    --------
    >>> result = welch_test([1, 2, 4], [3, 5, 8])
    >>> round(result.statistic, 5), round(result.pvalue, 4)
    (-1.76505, 0.1674)
    """
    options = check_options(calibration, n_resamples, rng, n_jobs, alternative, confidence_level)
    return announce(run_test(WELCH, check_groups(groups, nan_policy), options))
