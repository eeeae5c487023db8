"""The inverse of a covariance matrix, on lanes."""

from typing import Any

from meanwise.kernels.compiling import helper
from meanwise.kernels.grids import corner
from meanwise.kernels.lanes import larger, splat, sqrt
from meanwise.kernels.products import row_dots

_NO_SPREAD = 1e-28
"""In data of about unit size, a smaller variance is the square of a rounding error."""


@helper
def invert(matrix: Any, m: int, tolerance: float, root: Any, upper: Any, dots: Any) -> None:
    """Replace an m × m matrix by its inverse.

    Only the lower triangle is read, and the whole is written. A pivot under `tolerance` times the
    trace is raised to that, so a singular matrix has a huge inverse and never an infinite one.
    The last three arguments are scratch; `upper` must be zero below its diagonal, and stays so.
    """
    floor = splat(0.0)
    for a in range(m):
        floor += matrix[a, a]
    floor = floor * tolerance + _NO_SPREAD
    # Column by column: Cholesky's factor in `root`, and the transpose of its inverse in `upper`.
    for b in range(m):
        row_dots(corner(root, b, 0), root, b, m, 0, b, dots)
        reciprocal = 1.0 / sqrt(larger(matrix[b, b] - dots[b], floor))
        for a in range(b + 1, m):
            root[a, b] = (matrix[a, b] - dots[a]) * reciprocal
        for a in range(0, b, 4):
            row_dots(corner(root, b, 0), upper, a, min(a + 4, b), a, b, dots)
        for a in range(b):
            upper[a, b] = dots[a] * (0.0 - reciprocal)
        upper[b, b] = reciprocal
    for b in range(0, m, 4):  # Four rows stay in the cache, while the later ones pass by.
        for a in range(b, m):
            row_dots(corner(upper, a, 0), upper, b, min(b + 4, a + 1), a, m, corner(matrix, a, 0))
    for a in range(m):
        for b in range(a):
            matrix[b, a] = matrix[a, b]
