"""Empirical likelihood for equal means, by damped Newton steps on its one concave dual.

Each group has a vector t of length d + 1, and the vectors sum to zero. With z = (1, x) and
u = n + t'z, the dual is F = sum of log(u / n), the weights are 1 / u, and the statistic is 2 max F.
`work.point` holds the coefficients of u / n, and `work.weights` holds n / u.
"""

import math
from typing import Any

from meanwise.base.arrays import Ints
from meanwise.kernels.algebra import (
    FLOOR,
    SINGULAR,
    newton_step,
    reconcile,
)
from meanwise.kernels.compiling import helper
from meanwise.kernels.elementary import log
from meanwise.kernels.grids import corner
from meanwise.kernels.lanes import Lanes, bits, larger, negate, smaller, splat, where
from meanwise.kernels.products import row_dots, weighted_sums
from meanwise.kernels.work import Work

_MAX_STEPS = 200
_CLOSE = 1e-8
"""Below this squared decrement, the quadratic model gives the rest of F to about 1e-12."""
_LEFT_BY_A_STEP = 2e-12
"""A full step leaves the statistic short by at most half the sum of the changes' fourth powers.

That sum is under the squared decrement times the largest squared change.
"""


@helper
def el(table: Any, edges: Ints, work: Work, polish: bool) -> Lanes:
    """The statistic: infinite where the hulls do not overlap, NaN if the solver gives up.

    With `polish`, takes two more steps, so that the weights too have full precision.
    """
    k, m = work.groups, work.dimension + 1
    for i in range(edges[k]):
        work.weights[i] = 1.0
    for j in range(k):
        for a in range(m):
            work.point[j, a] = 0.0 if a else 1.0
    rest, first_flat, needed = splat(0.0), splat(0.0), splat(3.0 if polish else 1.0)
    active, apart = rest < 1.0, rest > 1.0
    for iteration in range(_MAX_STEPS):
        _derivatives(table, edges, work, work.spare if iteration else work.counts)
        decrement, flat, clash = reconcile(work, m)
        if iteration == 0:
            first_flat = flat
        # The Hessian loses rank only on the way to infinity, along hulls that merely touch.
        apart = apart | (active & (clash | (flat > first_flat)))
        needed -= where(decrement < _CLOSE, 1.0, 0.0)
        rest = where(active, decrement, rest)
        active = active & (needed > 0.0) & negate(apart)
        if bits(active) == 0:
            break
        newton_step(work, m)
        fall, rise = _changes(table, edges, work)
        # A step that lowers no denominator can be taken for ever.
        apart = apart | (active & (fall < 1e-11) & (decrement > 0.5))
        active = active & negate(apart)
        # Either length is certain to raise F, so no logarithm is needed to check it.
        _move(edges, work, where(active, where(fall < 0.6, 1.0, 1.0 / (0.6 + fall)), 0.0))
        if not polish:
            arrived = active & (decrement * larger(fall * fall, rise * rise) < _LEFT_BY_A_STEP)
            rest, active = where(arrived, 0.0, rest), active & negate(arrived)
            if bits(active) == 0:
                break
    total = splat(0.0)
    for i in range(edges[k]):
        total += work.counts[i] * log(work.weights[i])
    statistic = larger(0.0, rest - 2.0 * total)
    return where(apart, math.inf, where(active, math.nan, statistic))


@helper
def _derivatives(table: Any, edges: Ints, work: Work, squares: Any) -> None:
    """Each group's negated Hessian, the sum of z z' / u², and gradient, the sum of z / u."""
    m = work.dimension + 1
    for a in range(m):
        work.vectors[FLOOR, a] = 0.0
    for j in range(work.groups):
        share = 1.0 / (edges[j + 1] - edges[j])
        weighted_sums(table, m * (m + 1) // 2, squares, 0, edges[j], edges[j + 1], work.sums, j)
        for a in range(m):
            work.gradient[j, a] = 0.0
        f = 0
        for a in range(m):
            work.vectors[FLOOR, a] += work.sums[j, f] * (share * share * SINGULAR)
            # z / u is z z' / u² times the coefficients of u, so it needs no sums of its own.
            entry, coefficient = work.sums[j, f] * share, work.point[j, a]
            work.hessian[j, a * m + a] = entry * share
            gradient = work.gradient[j, a] + entry * coefficient
            for b in range(a + 1, m):
                entry = work.sums[j, f + b - a] * share
                work.hessian[j, b * m + a] = entry * share
                gradient += entry * work.point[j, b]
                work.gradient[j, b] += entry * coefficient
            work.gradient[j, a] = gradient
            f += m - a


@helper
def _changes(table: Any, edges: Ints, work: Work) -> tuple[Lanes, Lanes]:
    """Put each u's relative change along the step in `work.spare`; return the largest each way."""
    lowest = highest = splat(0.0)
    for j in range(work.groups):
        start, stop = edges[j], edges[j + 1]
        for a in range(work.dimension + 1):
            work.step[j, a] *= 1.0 / (stop - start)
        row_dots(corner(work.step, j, 0), table, start, stop, 0, work.dimension + 1, work.spare)
        for i in range(start, stop):
            change = where(work.counts[i] > 0.0, work.spare[i] * work.weights[i], 0.0)
            work.spare[i] = change
            lowest, highest = smaller(change, lowest), larger(change, highest)
    return 0.0 - lowest, highest


@helper
def _move(edges: Ints, work: Work, length: Lanes) -> None:
    """Take the step, and leave the counts times the squared weights in `work.spare`."""
    for j in range(work.groups):
        for a in range(work.dimension + 1):
            work.point[j, a] += length * work.step[j, a]
    for i in range(edges[work.groups]):
        weight = work.weights[i] / (1.0 + length * work.spare[i])
        work.weights[i] = weight
        work.spare[i] = work.counts[i] * weight * weight
