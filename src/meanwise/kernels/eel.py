"""Exponential empirical likelihood for equal means, by Newton steps with backtracking.

Each group has a vector e = n λ, held in `work.point`, and the vectors sum to zero. They minimise
G = sum of n log mean exp(λ'x), whose gradient is each group's tilted mean. The statistic is
2 (G - sum of e' mean(x)). `work.weights` holds the weights, up to a factor for each group.
"""

import math
from typing import Any

from meanwise.base.arrays import Ints
from meanwise.kernels.algebra import (
    FIRST_FLOOR,
    FLOOR,
    mean_and_covariance,
    newton_step,
    reconcile,
)
from meanwise.kernels.compiling import helper
from meanwise.kernels.elementary import exp, log
from meanwise.kernels.grids import corner
from meanwise.kernels.lanes import Lanes, Mask, bits, larger, magnitude, negate, splat, sqrt, where
from meanwise.kernels.products import row_dots, weighted_sums
from meanwise.kernels.work import Work

_MAX_STEPS = 300
_MAX_COLLAPSES = 12


@helper
def eel(table: Any, edges: Ints, work: Work, polish: bool) -> Lanes:
    """The statistic: infinite where the hulls do not overlap, NaN if the solver gives up.

    The data must have about unit spread. With `polish`, takes one more step for the weights' sake.
    """
    k, d = work.groups, work.dimension
    lowest = -1e-6  # G is minus a Kullback-Leibler divergence wherever the problem has a solution.
    for j in range(k):
        lowest -= (edges[j + 1] - edges[j]) * math.log(edges[j + 1] - edges[j])
        for a in range(d):
            work.point[j, a] = 0.0
    for i in range(edges[k]):
        work.weights[i] = work.counts[i]
    statistic, needed = splat(math.nan), splat(2.0 if polish else 1.0)
    best, promised, collapses, first_flat = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
    active = best < 1.0
    for iteration in range(_MAX_STEPS):
        if iteration:
            _tilt(table, edges, work)
        value = _moments(table, edges, work, iteration == 0)
        decrement, flat, clash = reconcile(work, d)
        newton_step(work, d)
        if iteration == 0:
            first_flat = flat
        lower = value <= best - 1e-4 * promised + 1e-13 * (edges[k] + magnitude(best))
        # Weights collapse after a step too long, and time after time where the hulls only touch.
        collapsed = clash | (flat > first_flat)
        collapses += where(lower & collapsed, 1.0 if iteration else math.inf, 0.0)
        apart = active & ((value < lowest) | (collapses > _MAX_COLLAPSES))
        accepted = lower & negate(collapsed)
        close, linear = _closeness(edges, work)
        needed -= where(accepted & close, 1.0, 0.0)
        done = active & (needed < 0.5)
        statistic = where(done, larger(0.0, 2.0 * (value - linear) - decrement), statistic)
        statistic = where(apart, math.inf, statistic)
        active = active & negate(done | apart)
        if bits(active) == 0:
            break
        best = where(accepted, value, best)
        promised = where(accepted, decrement, 0.5 * promised)
        for j in range(k):
            for a in range(d):
                # Forward by a new step, or back by half of the last.
                step = where(accepted, work.step[j, a], 0.5 * work.last_step[j, a])
                work.last_step[j, a] = step
                work.point[j, a] += where(active, where(accepted, 0.0 - step, step), 0.0)
    return statistic


@helper
def _tilt(table: Any, edges: Ints, work: Work) -> None:
    """Weigh each row by exp(λ'(x - anchor)). The anchor is in the hull, so one weight is >= 1."""
    d = work.dimension
    for j in range(work.groups):
        start, stop = edges[j], edges[j + 1]
        constant = splat(0.0)
        for a in range(d):
            work.slope[j, 1 + a] = work.point[j, a] * (1.0 / (stop - start))
            constant -= work.slope[j, 1 + a] * work.anchor[j, a]
        work.slope[j, 0] = constant
        if d == 1:  # As in a scan, where setting up `row_dots` would cost more than its sums.
            slope = work.slope[j, 1]
            for i in range(start, stop):
                work.weights[i] = constant + slope * table[i, 1]
        else:
            row_dots(corner(work.slope, j, 0), table, start, stop, 0, d + 1, work.weights)
    for i in range(edges[work.groups]):
        work.weights[i] = work.counts[i] * exp(work.weights[i])


@helper
def _moments(table: Any, edges: Ints, work: Work, first: bool) -> Lanes:
    """Set the tilted means and their covariances, and return G: infinite after an overflow."""
    d = work.dimension
    value = splat(0.0)
    for a in range(d):
        # Once nearly all weight is on a row at the origin, only the first spread shows that.
        work.vectors[FLOOR, a] = splat(0.0) if first else work.vectors[FIRST_FLOOR, a] * 1e-18
    for j in range(work.groups):
        start, stop = edges[j], edges[j + 1]
        n = stop - start
        weighted_sums(table, (d + 1) * (d + 2) // 2, work.weights, 0, start, stop, work.sums, j)
        mean_and_covariance(work, j, 1.0 / n)
        if not first:
            total = work.sums[j, 0]
            value += where(total < 1e250, n * (log(total / n) - work.slope[j, 0]), math.inf)
        for a in range(d):
            work.anchor[j, a] = work.gradient[j, a]
            if first:
                work.mean[j, a] = work.gradient[j, a]
    if first:
        for a in range(d):
            work.vectors[FIRST_FLOOR, a] = work.vectors[FLOOR, a]
    return value


@helper
def _closeness(edges: Ints, work: Work) -> tuple[Mask, Lanes]:
    """Whether one more step ends the search, and the sum of e' mean(x) after that step.

    The error left by a step is of the order of its square. The test is on λ, not on the decrement,
    which also vanishes on the way to infinity where the hulls only touch.
    """
    step, size, linear = splat(0.0), splat(0.0), splat(0.0)
    for j in range(work.groups):
        scale = 1.0 / (edges[j + 1] - edges[j]) ** 2
        for a in range(work.dimension):
            step += work.step[j, a] * work.step[j, a] * scale
            size += work.point[j, a] * work.point[j, a] * scale
            linear += (work.point[j, a] - work.step[j, a]) * work.mean[j, a]
    return step <= 1e-11 * sqrt(size) + 1e-18 * size + 1e-24, linear
