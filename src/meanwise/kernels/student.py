"""Student's two-sided tail for many statistics at once. In SciPy it is a third of a scan's time."""

import math
from typing import Any

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats
from meanwise.kernels.compiling import inlined, kernel
from meanwise.kernels.elementary import exp, log
from meanwise.kernels.grids import Grid
from meanwise.kernels.lanes import WIDTH, Lanes, bits, polynomial, splat, sqrt, where

_LARGEST_SQUARE = 6.0
"""Up to here the tail is over 0.01, so that one less the body keeps all but two digits."""
_FEWEST_DF, _MOST_DF = 4.0, 1e9
_SHIFT = 16  # From here up, the series below is exact to rounding.
_LOG_RATIO_SERIES = (-1 / 8, 1 / 192, -1 / 640, 17 / 14336, -31 / 18432, 691 / 180224)


@inlined
def _gamma_ratio(a: Lanes) -> Lanes:
    """Γ(a + ½) / Γ(a), by recurrence from a larger a, and there by Stirling's series."""
    above = below = splat(1.0)
    for step in range(_SHIFT):
        above, below = above * (a + step), below * (a + (step + 0.5))
    inverse = 1.0 / (a + _SHIFT)
    series = inverse * polynomial(inverse * inverse, _LOG_RATIO_SERIES)
    return sqrt(a + _SHIFT) * exp(series) * above / below


@inlined
def _log1p(x: Lanes) -> Lanes:
    """The second term is what rounding took from 1 + x."""
    total = 1.0 + x
    return log(total) + (x - (total - 1.0)) / total


@kernel
def _tails(grid: Any, vectors: int) -> None:
    """1 - I_y(½, a), where y = t² / (ν + t²) and a = ν / 2, by a series of positive terms."""
    for v in range(vectors):
        square, a = grid[0, v], 0.5 * grid[1, v]
        y = square / (square + 2.0 * a)
        term = total = splat(1.0)
        for k in range(1000):
            term *= (a + (k + 0.5)) * y * (1.0 / (k + 1.5))
            counts = term > 1e-17 * total
            total += where(counts, term, 0.0)
            if bits(counts) == 0:
                break
        density = _gamma_ratio(a) * exp((0.0 - a) * _log1p(square / (2.0 * a)))
        grid[0, v] = 1.0 - (2.0 / math.sqrt(math.pi)) * sqrt(y) * density * total


def tails_of_squares(squares: Floats, df: Floats) -> Floats:
    """P(F(1, df) > t²), for two vectors. The far tail, and extreme df, are left to SciPy."""
    others = np.flatnonzero(~((squares <= _LARGEST_SQUARE) & (df >= _FEWEST_DF) & (df <= _MOST_DF)))
    grid = Grid(2, -(-len(squares) // WIDTH))
    flat = grid.array.reshape(2, -1)
    flat[0, : len(squares)], flat[1, : len(squares)] = squares, df
    flat[:, others] = flat[:, len(squares) :] = 1.0
    _tails(grid, grid.columns)
    tails = flat[0, : len(squares)]
    tails[others] = special.fdtrc(1, df[others], squares[others])
    return tails
