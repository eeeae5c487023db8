"""The Wilcoxon-Mann-Whitney test. It compares distributions by their ranks, not means."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.inference.batch import Batch
from meanwise.inference.method import Method, Run
from meanwise.inference.options import CONSTANT, OK, Options, Outcome, check_options
from meanwise.inference.resampling import extremeness
from meanwise.inference.results import TestResult, announce
from meanwise.inference.running import run_test
from meanwise.inference.samples import check_groups
from meanwise.kernels.ranks import exact_distribution, rank_sums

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


def _exact(doubled: Ints, cubes: Floats, ties: Ints, batch: Batch, alternative: str) -> Floats:
    n1, n2 = batch.sizes
    check_limit("EXACT_PAIRS", n1 * n2, "For an exact p-value, n1 times n2", "Use 'normal'.")
    pvalue, untied = np.empty(len(doubled)), cubes == 0
    if untied.any():
        pvalue[untied] = _tails(ties[untied.argmax()].tobytes(), n1, n2, alternative)[
            doubled[untied]
        ]
    for r in np.flatnonzero(~untied):
        pvalue[r] = _tails(ties[r].tobytes(), n1, n2, alternative)[doubled[r]]
    return pvalue


def _evaluate(batch: Batch, options: Options) -> Outcome:
    (n1, n2), n = batch.sizes, batch.rows
    doubled, cubes, ties = rank_sums(*(group[..., 0].T for group in batch.by_group))
    constant, calibration = ties[:, 0] == n, options.calibration
    if calibration == "auto":
        calibration = "exact" if n1 * n2 <= _CHEAP_PAIRS else "normal"
    floor = 0.0
    if calibration == "exact":
        pvalue = _exact(doubled, cubes, ties, batch, options.alternative)
        if options.keep_null:
            tails = _tails(ties[0].tobytes(), n1, n2, options.alternative)
            floor = float(tails[tails > 0].min())
    else:
        variance = np.where(constant, 1.0, n1 * n2 / 12 * (n + 1 - cubes / (n * (n - 1))))
        z = extremeness((doubled - n1 * n2) / (2 * np.sqrt(variance)), options.alternative)
        pvalue = special.ndtr(-z) * (2 if options.alternative == "two-sided" else 1)
    status = np.where(constant, CONSTANT, OK)
    return Outcome(
        doubled / 2,
        np.where(constant, np.nan, pvalue),
        status,
        calibration=calibration,
        floor=floor,
    )


def _complete(result: TestResult, run: Run) -> TestResult:
    chance = result.statistic / (result.sizes[0] * result.sizes[1])
    measure = "rank-biserial correlation"
    return replace(result, estimate=chance, effect_size=2 * chance - 1, effect_measure=measure)


WMW = Method(
    "wmw",
    "the Wilcoxon-Mann-Whitney test",
    "Mann and Whitney (1947)",
    ("auto", "exact", "normal"),
    _evaluate,
    _complete,
    hypothesis="The groups have the same distribution. This is not a test of means.",
    two_groups=True,
    one_variable=True,
    inverts=False,
    ranks=True,
    least_rows=1,
)


def wmw_test(
    x: Any,
    y: Any,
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

    Examples
    --------
    >>> round(wmw_test([0, 0, 0, 1], [1, 2, 2, 3, 3]).pvalue * 126, 9)
    3.0
    """
    options = check_options(calibration, rng=0, alternative=alternative)
    return announce(run_test(WMW, check_groups((x, y), nan_policy), options))
