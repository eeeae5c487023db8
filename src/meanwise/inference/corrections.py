"""Adjusting p-values for the number of tests."""

import numpy as np

from meanwise.base.arrays import ArrayLike, Floats, Ints, Labelled
from meanwise.base.choices import CORRECTIONS
from meanwise.base.errors import InputError, check_choice
from meanwise.base.labels import Labels, as_floats, labelled


def _rising(p: Floats) -> Ints:
    """The order of p-values. A plain argsort would be a fifth of a scan's time."""
    # Sort their leading bits, with each one's place in the rest. Little is then left to mend.
    places = np.uint64(2 ** len(p).bit_length() - 1)
    keys = p.view(np.uint64) & ~places | np.arange(len(p), dtype=np.uint64)
    nearly = (np.sort(keys) & places).view(np.int64)
    return nearly[np.argsort(p[nearly], kind="stable")]


def adjusted(pvalues: Floats, correction: str) -> Floats:
    """`adjust_pvalues`, unchecked."""
    tested = ~np.isnan(pvalues)
    p, out = pvalues[tested], np.full(pvalues.shape, np.nan)
    m = len(p)
    if correction == "bonferroni":
        p *= m
    elif correction == "holm":
        order = np.argsort(p)
        p[order] = np.maximum.accumulate(p[order] * np.arange(m, 0, -1))
    elif m > 1:
        # SciPy's false_discovery_control gives the same, but takes a second to load.
        order, ranks = _rising(p), np.arange(1, m + 1)
        scaled = p[order] * (m / ranks)
        if correction == "by":
            scaled *= np.sum(1 / ranks)
        p[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    out[tested] = np.minimum(p, 1.0)
    return out


def cauchy_combination(*pvalues: Floats) -> Floats:
    """One p-value from several that may depend on each other: the mean of their Cauchy scores.

    It is never much more than the least of them times their number.
    """
    scores = 1 / np.tan(np.pi * np.clip(pvalues, 1e-300, 0.99))
    return np.arctan2(1, scores.mean(axis=0)) / np.pi


def adjust_pvalues(pvalues: ArrayLike, *, correction: str = "holm") -> Labelled:
    """Adjust p-values for their number. A NaN stays NaN, and is not counted.

    "holm" and "bonferroni" control the chance of any false finding. "bh" (Benjamini and Hochberg,
    1995) controls the false discovery rate, and "by" does so under any dependence.

    Returns
    -------
    array-like, in the shape and with the labels given

    References
    ----------
    Benjamini, Y. and Hochberg, Y. (1995). Journal of the Royal Statistical Society B 57, 289–300.

    Examples
    --------
    >>> adjust_pvalues([0.01, np.nan, 0.04], correction="bh")
    array([0.02,  nan, 0.04])
    """
    check_choice("correction", correction, CORRECTIONS)
    values, labels = as_floats(pvalues, "pvalues"), Labels.of(pvalues)
    if (bad := (values < 0) | (values > 1)).any():
        raise InputError(f"A p-value lies between 0 and 1, but one here is {values[bad][0]:g}.")
    return labelled(adjusted(values, correction), labels.rows, labels.columns)
