"""Box's M test of equal covariance matrices."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from meanwise.base.arrays import ArrayLike
from meanwise.base.errors import InputError
from meanwise.base.notes.inference import NotComputable
from meanwise.inference.results import TestResult, announce
from meanwise.inference.samples import Samples, check_groups
from meanwise.inference.span import covariances, span_notes, whiten_regular

_result = partial(
    TestResult,
    name="box-m",
    title="Box's M test",
    hypothesis="Normal groups have the same covariance.",
    calibration="chi2",
)


def run_box_m(samples: Samples) -> TestResult:
    """`box_m_test` on checked samples. A singular covariance is an error."""
    span = whiten_regular(samples)
    spreads = covariances(samples, span)
    d, k, freedom = span.dimension, len(spreads), np.array(samples.sizes) - 1
    # The pooled covariance is the identity, so its log determinant drops out.
    m = max(0.0, -freedom @ np.linalg.slogdet(spreads)[1])
    bias = ((1 / freedom).sum() - 1 / freedom.sum()) * (2 * d * d + 3 * d - 1)
    bias /= 6 * (d + 1) * (k - 1)
    statistic, df = float(m * (1 - bias)), d * (d + 1) * (k - 1) // 2
    pvalue, notes = float(special.chdtrc(df, statistic)), span_notes(samples, d)
    return _result(
        statistic=statistic, pvalue=pvalue, df=df, sizes=samples.sizes, dimension=d, notes=notes
    )


def box_m_test(*groups: ArrayLike, nan_policy: str = "raise") -> TestResult:
    """Test that normal groups have the same covariance matrix (Box, 1949).

    The statistic is M with its χ² correction. Heavy tails alone make it reject. Where a group's
    covariance is singular, the status is "not computable" and a warning names the group.

    Returns
    -------
    TestResult

    References
    ----------
    Box, G. E. P. (1949). Biometrika 36, 317–346.

    Examples
    --------
    >>> x = np.array([[1, 2], [2, 1], [3, 5], [4, 3], [2, 2]])
    >>> round(box_m_test(x, x + 10).pvalue, 9)
    1.0
    """
    samples = check_groups(groups, nan_policy)
    try:
        result = run_box_m(samples)
    except InputError as error:
        d = samples.values.shape[1]
        result = _result(statistic=np.nan, pvalue=np.nan, sizes=samples.sizes, dimension=d)
        result = replace(result, status="not computable")._with_notes([NotComputable(str(error))])
    return announce(result)
