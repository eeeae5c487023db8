"""Sign flips of two groups alone, in a time that is linear in the dimension.

A flip moves a group's mean m, and leaves its sum of squares and products as it is. In coordinates
where those sums, each over n (n - 1), are a diagonal D and I - D, the groups' covariances are
V₁ = D - u₁u₁' and V₂ = I - D - u₂u₂', where u = m / √(n - 1). With U = (u₁, u₂), Woodbury's
identity gives P = I + U K U', where K = inv(I - U'U) is 2 × 2. All else is as in `sandwich.py`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.kernels.compiling import helper, inlined, kernel
from meanwise.kernels.draws import streams_of
from meanwise.kernels.grids import corner, scalars, zeroed_grids
from meanwise.kernels.lanes import WIDTH, Lanes, larger, splat
from meanwise.kernels.products import row_dots, weighted_sums
from meanwise.kernels.score import KURTOSIS, SKEW, TRACES, Shape, T, add_traces, from_sums
from meanwise.kernels.signs import flip

_WORST_CONDITION = 1e-6  # Of the rows' spread. Nearer to singular, the general route is safer.
_ROUNDING = 1e-14

Symmetric = tuple[Lanes, Lanes, Lanes]
"""A symmetric 2 × 2 matrix: its first, its off-diagonal and its last entry."""


class Diagonalised(NamedTuple):
    """One problem, in those coordinates."""

    rows: Floats  # (1, units, d + 1): each row, and then its squared length
    diagonal: Floats  # D
    edges: Ints
    shape: Shape


def diagonalised(rows: Floats, edges: Ints, shape: Shape) -> Diagonalised | None:
    """None if the rows have next to no spread in some direction."""
    first, second = (x.T @ x / (len(x) * (len(x) - 1)) for x in np.split(rows, edges[1:2]))
    variances, axes = np.linalg.eigh(first + second)
    if not variances[0] > _WORST_CONDITION * variances[-1]:
        return None
    whitening = axes / np.sqrt(variances)
    diagonal, axes = np.linalg.eigh(whitening.T @ first @ whitening)
    rows = rows @ (whitening @ axes)
    return Diagonalised(
        np.column_stack([rows, (rows**2).sum(axis=1)])[None], diagonal, edges, shape
    )


@helper
def _gram(u: Any, diagonal: Floats, power: int) -> Symmetric:
    """U' D^power U."""
    first = cross = last = splat(0.0)
    for a in range(len(diagonal)):
        weight = 1.0
        for _ in range(power):
            weight *= diagonal[a]
        first += u[0, a] * u[0, a] * weight
        cross += u[0, a] * u[1, a] * weight
        last += u[1, a] * u[1, a] * weight
    return first, cross, last


@inlined
def _times(matrix: Symmetric, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    return matrix[0] * x + matrix[1] * y, matrix[1] * x + matrix[2] * y


@helper
def _first_traces(u: Any, diagonal: Floats, g: Symmetric, k: Symmetric) -> tuple[Lanes, Lanes]:
    """t1 and t2 of P V₁ = D + U K W', where W' is U'D less u₁' in its first row."""
    h, hh = _gram(u, diagonal, 1), _gram(u, diagonal, 2)
    (a, c), (b, e) = _times(k, h[0] - g[0], h[1]), _times(k, h[1] - g[1], h[2])  # K W'U
    across = _times(k, hh[0] - h[0], hh[1])[0] + _times(k, hh[1] - h[1], hh[2])[1]  # tr K W'DU
    t1, t2 = a + e, 2.0 * across + a * a + 2.0 * b * c + e * e
    for entry in diagonal:
        t1, t2 = t1 + entry, t2 + entry * entry
    return t1, t2


@helper
def _score(problem: Diagonalised, signs: Any, u: Any, dots: Any, sums: Any) -> Any:
    """U, T, ν, the skew and the kurtosis, for the rows with these signs."""
    rows, edges, d = scalars(problem.rows, 0), problem.edges, len(problem.diagonal)
    roots = math.sqrt(edges[1] - 1), math.sqrt(edges[2] - edges[1] - 1)  # m = root u
    for j in range(2):
        weighted_sums(rows, d, signs, 0, edges[j], edges[j + 1], u, j)
        for a in range(d):
            u[j, a] *= 1.0 / ((edges[j + 1] - edges[j]) * roots[j])
        row_dots(corner(u, j, 0), rows, 0, edges[2], 0, d, corner(dots, j, 0))
    g = _gram(u, problem.diagonal, 0)
    inverse = 1.0 / larger((1.0 - g[0]) * (1.0 - g[2]) - g[1] * g[1], _ROUNDING)
    k = (1.0 - g[2]) * inverse, g[1] * inverse, (1.0 - g[0]) * inverse
    theta = splat(roots[0]), splat(-roots[1])  # θ is U times this, and λ is U K times this.
    lam, gap = _times(k, *theta), _times(g, *theta)
    sums[T] = lam[0] * gap[0] + lam[1] * gap[1]
    sums[SKEW] = sums[KURTOSIS] = sums[TRACES] = 0.0
    t1, t2 = _first_traces(u, problem.diagonal, g, k)
    for j in range(2):
        n, root = edges[j + 1] - edges[j], roots[j]
        add_traces(sums, t1, t2, float(n), n - 1.0)
        t1, t2 = d - t1, d - 2.0 * t1 + t2  # P V₂ is I - P V₁.
        mean = g[j] * root, g[j + 1] * root  # U'm
        skew = kurtosis = splat(0.0)
        for i in range(edges[j], edges[j + 1]):
            # Of the residual e = ±x - m: U'e, and then e'P e.
            x, y = signs[i] * dots[0, i] - mean[0], signs[i] * dots[1, i] - mean[1]
            length = rows[i, d] - (2.0 * signs[i] * dots[j, i] - mean[j]) * root
            length += (k[0] * x + 2.0 * k[1] * y) * x + k[2] * y * y
            skew += length * (lam[0] * x + lam[1] * y)
            kurtosis += length * length
        weight = (1 - 2 * j) / math.sqrt(n * (n - 1.0))  # g is e times this.
        sums[SKEW] += skew * (weight * weight * weight)
        sums[KURTOSIS] += kurtosis * (weight * weight * weight * weight)
    return from_sums(sums, d, problem.shape)


@kernel
def _scores(
    problem: Diagonalised,
    flips: bool,
    key: Any,
    first: int,
    count: int,
    signs: Any,
    u: Any,
    dots: Any,
    sums: Any,
    out: Any,
) -> None:
    edges = problem.edges
    for b in range(0, count, WIDTH):
        streams, counter = streams_of(key, first + b), 1
        for i in range(edges[2]):
            signs[i] = 1.0
        if flips:
            for j in range(2):
                counter = flip(signs, edges[j], edges[j + 1], 1, streams, counter)
        scores = _score(problem, signs, u, dots, sums)
        out[0, b // WIDTH], out[1, b // WIDTH], out[2, b // WIDTH] = scores[0], scores[1], scores[2]


def _run(problem: Diagonalised, flips: bool, key: int, numbers: range) -> Floats:
    """U, T and ν, as (3, resamples)."""
    n, d, count = int(problem.edges[2]), len(problem.diagonal), len(numbers)
    shapes = [(n, 1), (2, d), (2, n), (4, 1), (3, math.ceil(count / WIDTH))]
    signs, u, dots, sums, out = zeroed_grids(shapes)
    _scores(problem, flips, np.uint64(key), numbers.start, count, signs, u, dots, sums, out)
    return out.array.reshape(3, -1)[:, :count]


def observe(problem: Diagonalised) -> list[float]:
    """U, T and ν of the rows as they stand."""
    return _run(problem, False, 0, range(1))[:, 0].tolist()


def flipped(problem: Diagonalised, key: int, numbers: range) -> Floats:
    """U, as (1, resamples): what `flipping.flipped` gives, to rounding."""
    return _run(problem, True, key, numbers)[:1]
