"""The Wald statistic T of any design, and the score U that corrects it for the errors' shape.

The letters are those of docs/methods.md. The data sets in the lanes share a design.
Two routes lead to P and λ. One inverts the q × q covariance of the contrasts. The other, for
groups alone, inverts only d × d matrices, and so is linear in the number of groups.
"""

from typing import Any, NamedTuple

from meanwise.base.arrays import Floats, Ints
from meanwise.kernels.compiling import helper, inlined
from meanwise.kernels.elementary import log
from meanwise.kernels.grids import zeroed_grids
from meanwise.kernels.inverse import invert
from meanwise.kernels.lanes import Lanes, larger, magnitude, splat, sqrt, where

_SINGULAR = 1e-10  # For a group's own covariance, whose inverse is added to others.
_ROUNDING = 1e-14
_ROWS_IN_CACHE = 16
_BEYOND_CHANCE, _LEAST_BOUND = 5.5, 0.5
"""In a small sample z grows so slowly that one outlying row could hide any difference."""


class Model(NamedTuple):
    """What the kernel needs of a design. The arrays begin with an axis of designs."""

    edges: Ints
    basis: Floats  # (units, 1 + covariates): of X, orthonormal; first, the unit's own cell's column
    corrections: Floats  # (units, 1): 1 / √(1 - h)
    contrasts: Floats  # (units, r): a
    squares: Floats  # (cells r, r): A
    counts: Floats  # (cells, 2): n, of the units that are not fitted exactly; and ν
    skew_weight: float  # In U: w
    kurtosis_weight: float  # w κ / √q
    bounded: bool  # The shape cannot outweigh a z that is far beyond chance.
    by_group: bool  # Take the route for groups alone. Then r is 1, and a is 1 / n.
    weighted: bool  # P is the inverse of Σ g g'.


class Work(NamedTuple):
    """Shapes and scratch grids for one thread."""

    d: int
    r: int
    rows: Any  # (units, d): Z, and then e
    effects: Any  # (cells, r d): each cell's share of θ
    slopes: Any  # (covariates, d)
    spreads: Any  # (cells d, d): S
    precisions: Any  # (cells d, d): n inv(S)
    later: Any  # (cells d, d + 1): the sum over later cells of precision (I, mean)
    earlier: Any  # (d, d + 1): the same over earlier ones
    p: Any  # (q, q), as are the next two
    root: Any
    product: Any
    vectors: Any  # (3, q)
    sums: Any  # (4, 1): T, skew √T, kurtosis, and Σ (t1² + t2) / ν


_THETA, _LAMBDA, _G = range(3)  # Rows of `Work.vectors`.
_T, _SKEW, _KURTOSIS, _TRACES = range(4)  # Rows of `Work.sums`.


def allocate(model: Model, d: int) -> Work:
    """Make the memory for one thread."""
    (n, r), k = model.contrasts.shape[1:], len(model.edges) - 1
    q, stacked = r * d, k * d if model.by_group else 0
    shapes = [(n, d), (k, q), (model.basis.shape[2], d), (k * d, d), (stacked, d), (stacked, d + 1)]
    shapes += [(d, d + 1), (q, q), (q, q), (q, q), (3, q), (4, 1)]
    return Work(d, r, *zeroed_grids(shapes))


@helper
def _fit(model: Model, own: int, work: Work) -> None:
    """Find the cells' shares of θ, turn the rows into errors, and find each cell's S."""
    d, rows, edges = work.d, work.rows, model.edges
    basis, contrasts, terms = model.basis, model.contrasts, model.basis.shape[2]
    for s in range(1, terms):
        for a in range(d):
            slope = splat(0.0)
            for i in range(basis.shape[1]):
                slope += rows[i, a] * basis[own, i, s]
            work.slopes[s, a] = slope
    for j in range(len(edges) - 1):
        start, stop = edges[j], edges[j + 1]
        for a in range(d):
            for p in range(work.r):
                effect = splat(0.0)
                for i in range(start, stop):
                    effect += rows[i, a] * contrasts[own, i, p]
                work.effects[j, p * d + a] = effect
            level = splat(0.0)
            for i in range(start, stop):
                level += rows[i, a] * basis[own, i, 0]
            for i in range(start, stop):
                residual = rows[i, a] - level * basis[own, i, 0]
                for s in range(1, terms):
                    residual -= work.slopes[s, a] * basis[own, i, s]
                rows[i, a] = residual * model.corrections[own, i, 0]
        _spread(work, j * d, start, stop, 1.0 / model.counts[own, j, 0])


@helper
def _spread(work: Work, top: int, start: int, stop: int, scale: float) -> None:
    """S: `scale` times the sum of e e' over these rows."""
    d, rows, spreads = work.d, work.rows, work.spreads
    for first in range(start, stop, _ROWS_IN_CACHE):
        last = min(stop, first + _ROWS_IN_CACHE)
        for a in range(d):
            for b in range(0, a + 1, 2):  # Two sums share each load of the first factor.
                c = min(b + 1, a)
                one, other = splat(0.0), splat(0.0)
                if first > start:
                    one, other = spreads[top + a, b], spreads[top + a, c]
                for i in range(first, last):
                    factor = rows[i, a]
                    one += factor * rows[i, b]
                    other += factor * rows[i, c]
                spreads[top + a, b], spreads[top + a, c] = one, other
    for a in range(d):
        for b in range(a + 1):
            entry = spreads[top + a, b] * scale
            spreads[top + a, b], spreads[top + b, a] = entry, entry


@inlined
def _influence(model: Model, own: int, work: Work, i: int) -> None:
    """g = a ⊗ e, of unit i."""
    for p in range(work.r):
        for a in range(work.d):
            work.vectors[_G, p * work.d + a] = work.rows[i, a] * model.contrasts[own, i, p]


@helper
def _solve(work: Work, tolerance: float) -> None:
    """Invert the covariance that is in the place of P, and set λ = P θ."""
    q = work.r * work.d
    invert(work.p, 0, q, tolerance, work.root)
    for a in range(q):
        entry = splat(0.0)
        for b in range(q):
            entry += work.p[a, b] * work.vectors[_THETA, b]
        work.vectors[_LAMBDA, a] = entry


@helper
def _add_traces(model: Model, own: int, work: Work, j: int) -> None:
    """What t1 = tr(P V) and t2 = tr((P V)²) of cell j add to ν and to the kurtosis."""
    d, r, half, product = work.d, work.r, work.root, work.product
    q = r * d
    for x in range(q):  # V is (I ⊗ S)(A ⊗ I).
        for p in range(r):
            for a in range(d):
                entry = splat(0.0)
                for b in range(d):
                    entry += work.p[x, p * d + b] * work.spreads[j * d + a, b]
                half[0, p * d + a] = entry
        for p in range(r):
            for a in range(d):
                entry = splat(0.0)
                for s in range(r):
                    entry += half[0, s * d + a] * model.squares[own, j * r + p, s]
                product[x, p * d + a] = entry
    t1, t2 = splat(0.0), splat(0.0)
    for x in range(q):
        t1 += product[x, x]
        t2 += product[x, x] * product[x, x]
        for y in range(x):
            t2 += 2.0 * product[x, y] * product[y, x]
    n, freedom = model.counts[own, j, 0], model.counts[own, j, 1]
    work.sums[_TRACES] += (t1 * t1 + t2) * (1.0 / freedom)
    work.sums[_KURTOSIS] -= (t1 * t1 + 2.0 * t2) * ((n - 1) / (n * (n + 1)))


@helper
def _add_units(model: Model, own: int, work: Work, j: int) -> None:
    """What the l = g' P g of cell j add to the skew and to the kurtosis."""
    q, p, vectors = work.r * work.d, work.p, work.vectors
    skew, kurtosis = splat(0.0), splat(0.0)
    for i in range(model.edges[j], model.edges[j + 1]):
        _influence(model, own, work, i)
        half_length, along = splat(0.0), splat(0.0)
        for a in range(q):
            entry = 0.5 * p[a, a] * vectors[_G, a]
            for b in range(a):
                entry += p[a, b] * vectors[_G, b]
            half_length += entry * vectors[_G, a]
            along += vectors[_LAMBDA, a] * vectors[_G, a]
        skew += half_length * along
        kurtosis += half_length * half_length
    work.sums[_SKEW] += 2.0 * skew
    work.sums[_KURTOSIS] += 4.0 * kurtosis


@helper
def _by_contrasts(model: Model, own: int, work: Work) -> None:
    """The route for any design."""
    d, r, k, vectors = work.d, work.r, len(model.edges) - 1, work.vectors
    q = r * d
    for x in range(q):
        vectors[_THETA, x] = 0.0
        for j in range(k):
            vectors[_THETA, x] += work.effects[j, x]
        for y in range(x + 1):
            work.p[x, y] = 0.0
    if model.weighted:
        for i in range(model.edges[k]):
            _influence(model, own, work, i)
            for x in range(q):
                for y in range(x + 1):
                    work.p[x, y] += vectors[_G, x] * vectors[_G, y]
    else:
        for j in range(k):
            for p in range(r):
                for s in range(p + 1):
                    square = model.squares[own, j * r + p, s]
                    for a in range(d):
                        for b in range(d if s < p else a + 1):
                            work.p[p * d + a, s * d + b] += work.spreads[j * d + a, b] * square
    _solve(work, _ROUNDING)
    for x in range(q):
        work.sums[_T] += vectors[_THETA, x] * vectors[_LAMBDA, x]
    for j in range(k):
        _add_traces(model, own, work, j)
        _add_units(model, own, work, j)


@inlined
def _precision_entry(work: Work, j: int, a: int, b: int) -> Lanes:
    """An entry of group j's precision times (I, mean)."""
    d = work.d
    if b < d:
        return work.precisions[j * d + a, b]
    entry = splat(0.0)
    for c in range(d):
        entry += work.precisions[j * d + a, c] * work.effects[j, c]
    return entry


@helper
def _by_group(model: Model, own: int, work: Work) -> None:
    """The route for groups alone: each is set against the others' mean, weighted by precision.

    The others are summed from both ends, and not found by subtraction, so that a group with no
    spread costs no precision.
    """
    d, k, p = work.d, len(model.edges) - 1, work.p
    for j in range(k - 1, -1, -1):
        for a in range(d):
            for b in range(a + 1):
                work.precisions[j * d + a, b] = (
                    work.spreads[j * d + a, b] * model.squares[own, j, 0]
                )
        invert(work.precisions, j * d, d, _SINGULAR, work.root)
        for a in range(d):
            for b in range(d + 1):
                work.earlier[a, b] = 0.0
                work.later[j * d + a, b] = 0.0
                if j + 1 < k:
                    beyond = work.later[(j + 1) * d + a, b]
                    work.later[j * d + a, b] = beyond + _precision_entry(work, j + 1, a, b)
    for j in range(k):
        for a in range(d):
            for b in range(a + 1):
                p[a, b] = work.earlier[a, b] + work.later[j * d + a, b]
        invert(p, 0, d, _ROUNDING, work.root)
        for a in range(d):
            gap = work.effects[j, a]
            for b in range(d):
                gap -= p[a, b] * (work.earlier[b, d] + work.later[j * d + b, d])
            work.vectors[_THETA, a] = gap
        for a in range(d):
            for b in range(a + 1):
                p[a, b] += work.spreads[j * d + a, b] * model.squares[own, j, 0]
        _solve(work, _ROUNDING)
        for a in range(d):  # The groups' λ sum to zero, so any origin serves.
            work.sums[_T] += work.vectors[_LAMBDA, a] * (work.effects[j, a] - work.effects[0, a])
            for b in range(d + 1):
                work.earlier[a, b] += _precision_entry(work, j, a, b)
        _add_traces(model, own, work, j)
        _add_units(model, own, work, j)


@helper
def _normal_score(statistic: Lanes, nu: Lanes, q: int) -> Lanes:
    """z of the F approximation's upper tail, by a saddlepoint approximation to the beta law."""
    a, b = 0.5 * q, 0.5 * (nu - (q - 1.0))
    middle, x, rest = a / (a + b), statistic / (nu + statistic), nu / (nu + statistic)
    deviance = 2.0 * (a * log(middle / x) + b * log((1.0 - middle) / rest))
    root = sqrt(larger(deviance, 1e-30))
    wald = magnitude(x - middle) * sqrt((a + b) / (middle * (1.0 - middle)))
    sign = where(x < middle, -1.0, 1.0)
    near = (b - a) / (3.0 * sqrt(a * b * (a + b)))
    far = log(larger(wald / root, 1e-300)) / (sign * root)
    return sign * root + where(root < 0.1, near, far)


@helper
def score(model: Model, own: int, work: Work) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """U, T, ν, the skew and the kurtosis of the data sets in `work.rows`, which are used up."""
    k = len(model.edges) - 1
    _fit(model, own, work)
    for row in range(4):
        work.sums[row] = 0.0
    if model.by_group:
        _by_group(model, own, work)
    else:
        _by_contrasts(model, own, work)
    q = work.d * (k - 1 if model.by_group else work.r)
    statistic = larger(work.sums[_T], 1e-12)
    nu = larger(q * (q + 1.0) / larger(work.sums[_TRACES], 1e-9), q)
    skew, kurtosis = work.sums[_SKEW] / sqrt(statistic), work.sums[_KURTOSIS]
    shape = skew * model.skew_weight - larger(kurtosis, 0.0) * model.kurtosis_weight
    z = _normal_score(statistic, nu, q)
    if model.bounded:
        shape = larger(shape, 0.0 - larger(_BEYOND_CHANCE - z, _LEAST_BOUND))
    return z + shape, statistic, nu, skew, kurtosis
