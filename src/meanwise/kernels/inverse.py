"""The inverse of a covariance matrix, on lanes."""

from typing import Any

from meanwise.kernels.compiling import helper
from meanwise.kernels.lanes import larger, splat, sqrt

_NO_SPREAD = 1e-28
"""In data of about unit size, a smaller variance is the square of a rounding error."""


@helper
def invert(matrix: Any, top: int, m: int, tolerance: float, root: Any) -> None:
    """Replace the m × m matrix that begins at row `top` by its inverse.

    Only the lower triangle is read, and the whole is written. A pivot under `tolerance` times the
    trace is raised to that, so a singular matrix has a huge inverse and never an infinite one.
    """
    floor = splat(0.0)
    for a in range(m):
        floor += matrix[top + a, a]
    floor = floor * tolerance + _NO_SPREAD
    # Cholesky's factor goes below the diagonal of `root`, with the reciprocals on it.
    for a in range(m):
        pivot = matrix[top + a, a]
        for b in range(a):
            entry = matrix[top + a, b]
            for c in range(b):
                entry -= root[a, c] * root[b, c]
            entry *= root[b, b]
            root[a, b] = entry
            pivot -= entry * entry
        root[a, a] = 1.0 / sqrt(larger(pivot, floor))
    # The transpose of its inverse goes above.
    for b in range(m):
        for a in range(b + 1, m):
            entry = splat(0.0)
            for c in range(b, a):
                entry -= root[a, c] * root[b, c]
            root[b, a] = entry * root[a, a]
    for a in range(m):
        for b in range(a + 1):
            entry = splat(0.0)
            for c in range(a, m):
                entry += root[a, c] * root[b, c]
            matrix[top + a, b] = entry
            matrix[top + b, a] = entry
