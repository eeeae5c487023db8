"""Box's M test of equal covariance matrices."""

from typing import Any

import numpy as np
from scipy import special

from meanwise.base.errors import InputError
from meanwise.inference.results import TestResult, announce
from meanwise.inference.samples import Samples, check_groups
from meanwise.inference.span import covariances, span_notes, whiten_regular


def run_box_m(samples: Samples) -> TestResult:
    """`box_m_test` on checked samples."""
    fields: dict[str, Any] = {
        "name": "box-m",
        "title": "Box's M test",
        "hypothesis": "Normal groups have the same covariance.",
        "calibration": "chi2",
        "sizes": samples.sizes,
    }
    try:
        span = whiten_regular(samples)
        spreads = covariances(samples, span)
    except InputError as error:
        fields |= {"status": "not computable", "dimension": samples.values.shape[1]}
        return TestResult(statistic=np.nan, pvalue=np.nan, warnings=(str(error),), **fields)
    d, k, freedom = span.dimension, len(spreads), np.array(samples.sizes) - 1
    # The pooled covariance is the identity, so its log determinant drops out.
    m = max(0.0, -freedom @ np.linalg.slogdet(spreads)[1])
    bias = (
        ((1 / freedom).sum() - 1 / freedom.sum())
        * (2 * d * d + 3 * d - 1)
        / (6 * (d + 1) * (k - 1))
    )
    statistic, df = float(m * (1 - bias)), d * (d + 1) * (k - 1) // 2
    return TestResult(
        statistic=statistic,
        pvalue=float(special.chdtrc(df, statistic)),
        df=df,
        dimension=d,
        warnings=span_notes(samples, d),
        **fields,
    )


def box_m_test(*groups: Any, nan_policy: str = "raise") -> TestResult:
    """Test that normal groups have the same covariance matrix (Box, 1949).

    The statistic is M with its χ² correction. Heavy tails alone make it reject. Where a group's
    covariance is singular, the status is "not computable" and a warning names the group.

    Examples
    --------
    >>> x = np.array([[1, 2], [2, 1], [3, 5], [4, 3], [2, 2]])
    >>> round(box_m_test(x, x + 10).pvalue, 9)
    1.0
    """
    return announce(run_box_m(check_groups(groups, nan_policy)))
