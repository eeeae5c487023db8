"""The Wilcoxon-Mann-Whitney test. It compares distributions by their ranks, not means."""

from dataclasses import replace

from meanwise.base.arrays import ArrayLike
from meanwise.inference.method import Method, Run
from meanwise.inference.observed import RankSums
from meanwise.inference.options import check_options
from meanwise.inference.results import TestResult, announce
from meanwise.inference.running import run_on_arrays


def _complete(result: TestResult, run: Run) -> TestResult:
    chance = result.statistic / (result.sizes[0] * result.sizes[1])
    measure = "rank-biserial correlation"
    return replace(result, estimate=chance, effect_size=2 * chance - 1, effect_measure=measure)


WMW = Method(
    "wmw",
    "the Wilcoxon-Mann-Whitney test",
    "Mann and Whitney (1947)",
    ("auto", "exact", "normal"),
    RankSums,
    _complete,
    hypothesis="The groups have the same distribution. This is not a test of means.",
    two_groups=True,
    one_variable=True,
    inverts=False,
    ranks=True,
    least_rows=1,
)


def wmw_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    calibration: str = "auto",
    alternative: str = "two-sided",
    nan_policy: str = "raise",
) -> TestResult:
    """Test that two groups have the same distribution, by ranks. It does not test means.

    The statistic counts the pairs in which x is larger, a tie counting one half (Mann and Whitney,
    1947; R's W). The estimate is that count as a share of all pairs. Groups with equal means but
    different shapes or spreads are rejected too often to use it as a test of means.

    Parameters
    ----------
    calibration : {"auto", "exact", "normal"}
        "exact" conditions on the ties. "normal" corrects for ties but not for continuity. "auto"
        is exact while the product of the sizes is at most 10,000.

    Returns
    -------
    TestResult

    References
    ----------
    Mann, H. B. and Whitney, D. R. (1947). Annals of Mathematical Statistics 18, 50–60.

    Examples
    --------
    >>> round(wmw_test([0, 0, 0, 1], [1, 2, 2, 3, 3]).pvalue * 126, 9)
    3.0
    """
    options = check_options(rng=0, alternative=alternative)
    return announce(run_on_arrays(WMW, calibration, (x, y), options, nan_policy))
