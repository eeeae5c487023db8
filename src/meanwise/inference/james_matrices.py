"""James's matrices M = I - inv(W) Wj, whose traces give his tests their degrees of freedom."""

import numpy as np

from meanwise.base.arrays import Floats

_MANY_GROUPS = 10


def james_matrices(v: Floats) -> Floats:
    """From the covariances of the groups' means. Both are (problems, groups, d, d)."""
    return _by_precisions(v) if v.shape[1] >= _MANY_GROUPS and _regular(v) else _by_contrasts(v)


def _regular(v: Floats) -> bool:
    """Whether every covariance of a problem is safe to invert, and to add to the others."""
    variances = np.linalg.eigvalsh(v)
    return bool((variances.min(axis=(1, 2)) > 1e-6 * variances.max(axis=(1, 2))).all())


def _by_precisions(v: Floats) -> Floats:
    precisions = np.linalg.inv(v)
    return np.eye(v.shape[2]) - np.linalg.inv(precisions.sum(axis=1, keepdims=True)) @ precisions


def _by_contrasts(v: Floats) -> Floats:
    """With contrasts C, Mj is Vj times a block of C' inv(C V C') C, even if Vj is singular.

    Its time grows with the cube of the number of groups.
    """
    _, k, d, _ = v.shape
    contrasts = np.eye(k)[1:] - np.eye(k)[0]
    spread = np.einsum("pj,qj,rjab->rpaqb", contrasts, contrasts, v, optimize=True)
    square = spread.reshape(-1, (k - 1) * d, (k - 1) * d)
    inverse = np.linalg.pinv(square, 1e-13, hermitian=True)
    return v @ np.einsum("pj,qj,rpaqb->rjab", contrasts, contrasts, inverse.reshape(spread.shape))
