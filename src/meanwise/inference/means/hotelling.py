"""Hotelling's test: equal means of two groups that share a covariance."""

from dataclasses import replace
from functools import partial

import numpy as np

from meanwise.base.arrays import ArrayLike, Seed
from meanwise.base.errors import InputError
from meanwise.inference.inversion import with_t_interval
from meanwise.inference.method import Method, Run
from meanwise.inference.observed import KernelStatistic
from meanwise.inference.options import check_options
from meanwise.inference.results import TestResult, announce
from meanwise.inference.running import run_on_arrays
from meanwise.kernels.statistics import Quadratic

HOTELLING = Method(
    "hotelling",
    "Hotelling's T² test",
    "Hotelling (1931)",
    ("f", "bootstrap", "permutation", "t"),
    partial(KernelStatistic, kernel=Quadratic(pool=True)),
    two_groups=True,
    pools=True,
)


def _with_interval(result: TestResult, run: Run) -> TestResult:
    """The pooled t interval, whose standard error is s √(1/n₁ + 1/n₂)."""
    if (d := run.samples.values.shape[1]) > 1:
        raise InputError(
            f"A confidence interval is for one variable, not {d}. Leave out confidence_level."
        )
    if result.status != "ok":
        return result
    error = run.batch.pooled_sd[0, 0] * np.sqrt((1 / run.batch.n).sum())
    return with_t_interval(result, error, run.outcome, run.options)


def hotelling_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    calibration: str = "f",
    alternative: str = "two-sided",
    confidence_level: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> TestResult:
    """Test that two groups with one covariance have the same mean vector (Hotelling, 1931).

    The statistic is T², whatever the `calibration`: "f", which is exact for normal data,
    "bootstrap", "permutation", or for one variable "t". Other options are as in `james_test`.

    For one variable it is the pooled t test, and T² is t². The `alternative` may then be "less" or
    "greater", for the mean of x against that of y. The difference gets an interval if a
    `confidence_level` is given, or at 0.95 if the test is one-sided.

    Returns
    -------
    TestResult

    References
    ----------
    Hotelling, H. (1931). Annals of Mathematical Statistics 2, 360–378.

    Examples
    --------
    >>> a = [[50, 30, 20], [55, 25, 20], [48, 34, 18], [52, 27, 21], [51, 30, 19]]
    >>> b = [[40, 35, 25], [42, 36, 22], [38, 33, 29], [41, 38, 21], [39, 37, 24]]
    >>> result = hotelling_test(a, b)  # The rows sum to 100, so they vary in two dimensions.
    >>> round(result.statistic, 4), result.df
    (69.5314, (2, 7))
    >>> round(hotelling_test([1, 2, 4], [3, 5, 8], alternative="less").pvalue, 4)
    0.0762
    """
    options = check_options(n_resamples, rng, n_jobs, alternative, confidence_level)
    method = HOTELLING
    if confidence_level is not None or alternative != "two-sided":
        method = replace(HOTELLING, complete=_with_interval)
    return announce(run_on_arrays(method, calibration, (x, y), options, nan_policy))
