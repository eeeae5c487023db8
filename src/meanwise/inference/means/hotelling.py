"""Hotelling's test: equal means of two groups that share a covariance."""

from functools import partial

from meanwise.base.arrays import ArrayLike, Seed
from meanwise.inference.method import Method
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


def hotelling_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    calibration: str = "f",
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> TestResult:
    """Test that two groups with one covariance have the same mean vector (Hotelling, 1931).

    The statistic is T², whatever the `calibration`: "f", which is exact for normal data,
    "bootstrap", "permutation", or for one variable "t". Other options are as in `james_test`.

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
    """
    options = check_options(n_resamples, rng, n_jobs)
    return announce(run_on_arrays(HOTELLING, calibration, (x, y), options, nan_policy))
