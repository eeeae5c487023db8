"""The Wald statistic T of any design, and the score U that corrects it for the errors' shape.

The letters are those of docs/methods.md. The data sets in the lanes share a design.
Two routes lead to P and λ. One inverts the q × q covariance of the contrasts. The other, for
groups alone, inverts only d × d matrices, and so is linear in the number of groups.
"""

from typing import Any, NamedTuple

import numba

from meanwise.base.arrays import Floats, Ints
from meanwise.kernels.compiling import helper
from meanwise.kernels.grids import Grid, corner, scalars, zeroed_grids
from meanwise.kernels.inverse import invert
from meanwise.kernels.lanes import Lanes, splat
from meanwise.kernels.products import add_cross_products, cross_products, row_dots, weighted_sums
from meanwise.kernels.score import KURTOSIS, SKEW, Shape, T, add_traces, from_sums

_SINGULAR = 1e-10  # For a group's own covariance, whose inverse is added to others.
_ROUNDING = 1e-14


class Model(NamedTuple):
    """What the kernel needs of a design. The arrays begin with an axis of designs."""

    edges: Ints
    basis: Floats  # (units, 1 + covariates): of X, orthonormal; first, the unit's own cell's column
    corrections: Floats  # (units, 1): 1 / √(1 - h)
    contrasts: Floats  # (units, r): a
    squares: Floats  # (cells r, r): A
    counts: Floats  # (cells, 2): n, of the units that are not fitted exactly; and ν
    shape: Shape
    by_group: bool  # Take the route for groups alone. Then r is 1, and a is 1 / n.
    weighted: bool  # P is the inverse of Σ g g'.

    def of(self, problems: Ints | slice) -> "Model":
        """For these problems alone, if each has a design of its own."""
        if len(self.basis) == 1:
            return self
        names = "basis", "corrections", "contrasts", "squares", "counts"
        return self._replace(**{name: getattr(self, name)[problems] for name in names})


class Design(NamedTuple):
    """One of a model's designs, as grids."""

    edges: Ints
    terms: int  # Columns of the basis.
    basis: Any
    corrections: Any
    contrasts: Any
    squares: Any
    counts: Any


class Work(NamedTuple):
    """Shapes and scratch grids for one thread."""

    d: int
    r: int
    rows: Any  # (units, d): Z, and then e. Three more rows let the last be taken in a four.
    effects: Any  # (cells, r d): each cell's share of θ
    slopes: Any  # (1 + covariates, d): first, the level of the cell in hand
    spreads: Any  # (cells d, d): S
    precisions: Any  # (cells d, d + 1): n inv(S) times (I, mean)
    later: Any  # (cells d, d + 1): the sum of those over later cells
    earlier: Any  # (d, d + 1): the same over earlier ones
    p: Any  # (q, q), as are the next two
    root: Any
    upper: Any
    vectors: Any  # (21, q)
    sums: Any  # (4, 1): those that `from_sums` takes


_THETA, _LAMBDA, _ORIGIN, _DOTS, _HALF, _G = range(6)  # Rows of `Work.vectors`.
_INFLUENCES = 16  # The rows that g has there.


def allocate(model: Model, d: int) -> Work:
    """Make the memory for one thread."""
    (n, r), k = model.contrasts.shape[1:], len(model.edges) - 1
    q, stacked = r * d, k * d if model.by_group else 0
    # With an odd number of columns, the rows do not compete for a few lines of the cache.
    shapes = [
        (n + 3, d | 1),
        (k, q),
        (model.basis.shape[2], d),
        (k * d, d | 1),
    ]
    shapes += [(stacked, d + 1), (stacked, d + 1), (d, d + 1)]
    shapes += [(q, q | 1)] * 3
    return Work(d, r, *zeroed_grids([*shapes, (_G + _INFLUENCES, max(q, 4) | 1), (4, 1)]))


# Told the type, Numba need not work it out again from every field at every call.
Work._numba_type_ = numba.typeof(Work(1, 1, *[Grid(1)] * 12))  # type: ignore[attr-defined]


@helper
def _fit(design: Design, work: Work) -> None:
    """Find the cells' shares of θ, turn the rows into errors, and find each cell's S."""
    d, rows, slopes, edges, basis = work.d, work.rows, work.slopes, design.edges, design.basis
    for s in range(1, design.terms):
        weighted_sums(rows, d, basis, s, 0, edges[-1], slopes, s)
    for j in range(len(edges) - 1):
        start, stop = edges[j], edges[j + 1]
        for p in range(work.r):
            effects = corner(work.effects, j, p * d)
            weighted_sums(rows, d, design.contrasts, p, start, stop, effects, 0)
        weighted_sums(rows, d, basis, 0, start, stop, slopes, 0)
        for s in range(design.terms):
            for i in range(start, stop):
                x = basis[i, s]
                correction = design.corrections[i] if s + 1 == design.terms else 1.0
                for a in range(d):
                    rows[i, a] = (rows[i, a] - slopes[s, a] * x) * correction
        spread = corner(work.spreads, j * d, 0)
        cross_products(rows, d, start, stop, 1.0 / design.counts[j, 0], spread)


@helper
def _influence(design: Design, work: Work, i: int, g: Any) -> None:
    """g = a ⊗ e, of unit i."""
    for p in range(work.r):
        weight = design.contrasts[i, p]
        for a in range(work.d):
            g[p * work.d + a] = work.rows[i, a] * weight


@helper
def _invert(work: Work, matrix: Any, tolerance: float) -> None:
    dots = corner(work.vectors, _DOTS, 0)
    invert(matrix, work.r * work.d, tolerance, work.root, work.upper, dots)


@helper
def _solve(work: Work) -> None:
    """Invert the covariance that is in the place of P, and set λ = P θ."""
    q = work.r * work.d
    _invert(work, work.p, _ROUNDING)
    row_dots(corner(work.vectors, _THETA, 0), work.p, 0, q, 0, q, corner(work.vectors, _LAMBDA, 0))


@helper
def _add_traces(design: Design, work: Work, j: int) -> None:
    """Find t1 = tr(P V) and t2 = tr((P V)²) of cell j, and add them to the sums."""
    d, r, product, spread = work.d, work.r, work.root, corner(work.spreads, j * work.d, 0)
    q, half = r * d, corner(work.vectors, _HALF, 0)
    # V is (I ⊗ S)(A ⊗ I). Four rows of S stay in the cache, while those of P pass by.
    for a in range(0, d, 4):
        for x in range(q):
            for p in range(r):
                row, out = corner(work.p, x, p * d), corner(product, x, p * d)
                row_dots(row, spread, a, min(a + 4, d), 0, d, out)
    for x in range(q):
        for y in range(q):
            half[y] = product[x, y]
        for p in range(r):
            for a in range(d):
                entry = half[a] * design.squares[j * r + p, 0]
                for s in range(1, r):
                    entry += half[s * d + a] * design.squares[j * r + p, s]
                product[x, p * d + a] = entry
    t1, t2 = splat(0.0), splat(0.0)
    for x in range(q):
        off_diagonal = splat(0.0)
        for y in range(x):
            off_diagonal += product[x, y] * product[y, x]
        t1 += product[x, x]
        t2 += product[x, x] * product[x, x] + 2.0 * off_diagonal
    add_traces(work.sums, t1, t2, design.counts[j, 0], design.counts[j, 1])


@helper
def _half_lengths(p: Any, q: int, g: Any, out: Any) -> None:
    """Set ``out[u]`` to g' P g / 2 for four rows g, which share each entry of P that is read."""
    out[0] = out[1] = out[2] = out[3] = 0.0
    for a in range(q):
        entry = 0.5 * p[a, a]
        s, t, u, v = entry * g[0, a], entry * g[1, a], entry * g[2, a], entry * g[3, a]
        for b in range(a):
            entry = p[a, b]
            s += entry * g[0, b]
            t += entry * g[1, b]
            u += entry * g[2, b]
            v += entry * g[3, b]
        out[0] += s * g[0, a]
        out[1] += t * g[1, a]
        out[2] += u * g[2, a]
        out[3] += v * g[3, a]


@helper
def _add_units(design: Design, work: Work, j: int) -> None:
    """What the l = g' P g of cell j add to the skew and to the kurtosis."""
    q, start, stop, vectors = work.r * work.d, design.edges[j], design.edges[j + 1], work.vectors
    halves, along = corner(vectors, _HALF, 0), corner(vectors, _DOTS, 0)
    skew, kurtosis = splat(0.0), splat(0.0)
    for first in range(start, stop, 4):
        count, g = min(4, stop - first), corner(vectors, _G, 0)
        if work.r == 1:  # Then g is a multiple of e, and the factor can wait.
            g = corner(work.rows, first, 0)
        else:
            for u in range(count):
                _influence(design, work, first + u, corner(g, u, 0))
        _half_lengths(work.p, q, g, halves)
        row_dots(corner(vectors, _LAMBDA, 0), g, 0, count, 0, q, along)
        for u in range(count):
            factor = design.contrasts[first + u] if work.r == 1 else 1.0
            half_length = halves[u] * (factor * factor)
            skew += half_length * (along[u] * factor)
            kurtosis += half_length * half_length
    work.sums[SKEW] += 2.0 * skew
    work.sums[KURTOSIS] += 4.0 * kurtosis


@helper
def _by_contrasts(design: Design, work: Work, weighted: bool) -> None:
    """The route for any design."""
    d, r, k, vectors = work.d, work.r, len(design.edges) - 1, work.vectors
    q = r * d
    for x in range(q):
        vectors[_THETA, x] = 0.0
        for j in range(k):
            vectors[_THETA, x] += work.effects[j, x]
        for y in range(x + 1):
            work.p[x, y] = 0.0
    if weighted:
        g = corner(vectors, _G, 0)
        for first in range(0, design.edges[k], _INFLUENCES):
            count = min(_INFLUENCES, design.edges[k] - first)
            for u in range(count):
                _influence(design, work, first + u, corner(g, u, 0))
            add_cross_products(g, q, 0, count, work.p)
    else:
        for j in range(k):
            for p in range(r):
                for s in range(p + 1):
                    square = design.squares[j * r + p, s]
                    for a in range(d):
                        for b in range(d if s < p else a + 1):
                            work.p[p * d + a, s * d + b] += work.spreads[j * d + a, b] * square
    _solve(work)
    for x in range(q):
        work.sums[T] += vectors[_THETA, x] * vectors[_LAMBDA, x]
    for j in range(k):
        _add_traces(design, work, j)
        _add_units(design, work, j)


@helper
def _by_group(design: Design, work: Work) -> None:
    """The route for groups alone: each is set against the others' mean, weighted by precision.

    The others are summed from both ends, and not found by subtraction, so that a group with no
    spread costs no precision.
    """
    d, k, p, earlier, vectors = work.d, len(design.edges) - 1, work.p, work.earlier, work.vectors
    cells, dots, others = d * (d + 1), corner(vectors, _DOTS, 0), corner(vectors, _HALF, 0)
    for j in range(k - 1, -1, -1):
        precision, later = corner(work.precisions, j * d, 0), corner(work.later, j * d, 0)
        for a in range(d):
            for b in range(a + 1):
                precision[a, b] = work.spreads[j * d + a, b] * design.squares[j]
        _invert(work, precision, _SINGULAR)
        row_dots(corner(work.effects, j, 0), precision, 0, d, 0, d, dots)
        for a in range(d):
            precision[a, d] = dots[a]
        for x in range(cells):
            earlier[x] = 0.0
            later[x] = later[cells + x] + precision[cells + x] if j + 1 < k else splat(0.0)
    for j in range(k):
        precision, later = corner(work.precisions, j * d, 0), corner(work.later, j * d, 0)
        for a in range(d):
            others[a] = earlier[a, d] + later[a, d]
            for b in range(a + 1):
                p[a, b] = earlier[a, b] + later[a, b]
        _invert(work, p, _ROUNDING)
        row_dots(others, p, 0, d, 0, d, dots)
        for a in range(d):
            vectors[_THETA, a] = work.effects[j, a] - dots[a]
            for b in range(a + 1):
                p[a, b] += work.spreads[j * d + a, b] * design.squares[j]
        _solve(work)
        if j == 0:
            # The groups' λ sum to zero, so T may take their means from any origin. The common
            # mean, m - V λ, loses the fewest digits where one group is far more spread.
            row_dots(corner(vectors, _LAMBDA, 0), work.spreads, 0, d, 0, d, dots)
            for a in range(d):
                vectors[_ORIGIN, a] = work.effects[0, a] - dots[a] * design.squares[0]
        for a in range(d):
            work.sums[T] += vectors[_LAMBDA, a] * (work.effects[j, a] - vectors[_ORIGIN, a])
        for x in range(cells):
            earlier[x] += precision[x]
        _add_traces(design, work, j)
        _add_units(design, work, j)


@helper
def score(model: Model, own: int, work: Work) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """U, T, ν, the skew and the kurtosis of the data sets in `work.rows`, which are used up."""
    k = len(model.edges) - 1
    design = Design(
        model.edges,
        model.basis.shape[2],
        scalars(model.basis, own),
        scalars(model.corrections, own),
        scalars(model.contrasts, own),
        scalars(model.squares, own),
        scalars(model.counts, own),
    )
    _fit(design, work)
    for row in range(4):
        work.sums[row] = 0.0
    if model.by_group:
        _by_group(design, work)
    else:
        _by_contrasts(design, work, model.weighted)
    q = work.d * (k - 1 if model.by_group else work.r)
    return from_sums(work.sums, q, model.shape)
