"""James's and Hotelling's statistics."""

import math
from typing import Any

from meanwise.base.arrays import Ints
from meanwise.kernels.algebra import (
    FLOOR,
    SINGULAR,
    clashes,
    mean_and_covariance,
    reconcile,
)
from meanwise.kernels.compiling import helper, inlined
from meanwise.kernels.lanes import Lanes, splat, where
from meanwise.kernels.products import weighted_sums
from meanwise.kernels.work import Work


@helper
def quadratic(table: Any, edges: Ints, work: Work, pool: bool) -> Lanes:
    """James's T, or with `pool` Hotelling's T²: infinite where it has no solution."""
    k, d = work.groups, work.dimension
    features = (d + 1) * (d + 2) // 2
    for j in range(k):
        column, start, stop = (j, 0, edges[k]) if work.swapped else (0, edges[j], edges[j + 1])
        weighted_sums(table, features, work.counts, column, start, stop, work.sums, j)
    return quadratic_from_sums(edges, work, pool)


@helper
def quadratic_from_sums(edges: Ints, work: Work, pool: bool) -> Lanes:
    """The same, once `work.sums` is filled."""
    k, d = work.groups, work.dimension
    rows = edges[k]
    for a in range(d):
        work.vectors[FLOOR, a] = 0.0
    for j in range(k):
        n = edges[j + 1] - edges[j]
        mean_and_covariance(work, j, n / (rows - k) if pool else 1.0 / max(n - 1, 1))
        for a in range(d):
            work.gradient[j, a] += work.shift[j, a]
    if pool:
        for cell in range(d * d):
            pooled = splat(0.0)
            for j in range(k):
                pooled += work.hessian[j, cell]
            for j in range(k):
                work.hessian[j, cell] = pooled * (1.0 / (edges[j + 1] - edges[j]))
        for a in range(d):
            work.vectors[FLOOR, a] *= k / rows
    statistic, _, clash = reconcile(work, d)
    return where(clash, math.inf, statistic)


@inlined
def welch_from_sums(n1: int, n2: int, sums: Any) -> Lanes:
    """James's T for two groups in one variable, which is the square of Welch's t."""
    m1, m2 = sums[0, 1] * (1.0 / n1), sums[1, 1] * (1.0 / n2)
    s1, s2 = sums[0, 2] * (1.0 / n1), sums[1, 2] * (1.0 / n2)
    c1, c2 = 1.0 / max(n1 - 1, 1), 1.0 / max(n2 - 1, 1)
    variance, floor = (s1 - m1 * m1) * c1 + (s2 - m2 * m2) * c2, (s1 * c1 + s2 * c2) * SINGULAR
    flat = where(clashes(m1 - m2, m2, floor), math.inf, 0.0)
    return where(variance > floor, (m1 - m2) * (m1 - m2) / variance, flat)
