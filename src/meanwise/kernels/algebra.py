"""What all four statistics do with their weighted sums: reconcile the groups."""

from meanwise.kernels.compiling import helper, inlined
from meanwise.kernels.lanes import Lanes, Mask, negate, splat, where
from meanwise.kernels.work import Work

SINGULAR = 1e-12
"""A pivot this small beside its raw second moment is rounding error."""

FLOOR, COMMON, LATER, INVERSE, FIRST_FLOOR = range(5)  # Rows of `Work.vectors`.


@helper
def mean_and_covariance(work: Work, j: int, scale: float) -> None:
    """From group j's sums: its mean as gradient, `scale` times its covariance as Hessian.

    Also adds its share to the floor under which `reconcile` takes a pivot for zero.
    """
    d, sums, mean = work.dimension, work.sums, work.gradient
    share = 1.0 / sums[j, 0]
    for a in range(d):
        mean[j, a] = sums[j, 1 + a] * share
    f = 1 + d
    for a in range(d):
        work.vectors[FLOOR, a] += sums[j, f] * share * (scale * SINGULAR)
        for b in range(a, d):
            work.hessian[j, b * d + a] = (sums[j, f] * share - mean[j, a] * mean[j, b]) * scale
            f += 1


@inlined
def clashes(gap: Lanes, size: Lanes, floor: Lanes) -> Mask:
    """Whether a gap between groups, in a direction with no spread, is more than rounding error."""
    return gap * gap > size * size * SINGULAR + floor * 100.0 + 1e-24


@helper
def reconcile(work: Work, m: int) -> tuple[Lanes, Lanes, Mask]:
    """Minimise the sum over groups of (g - c)' inv(H) (g - c) over the common vector c.

    With means g and their covariances H, the minimum is James's statistic. With gradients and
    Hessians it is the squared Newton decrement under the constraint that the groups' steps sum
    to zero. Groups are merged one at a time, as in a Kalman filter: the cost is linear in their
    number, and only sums of H are factored, so a singular H does no harm.

    Returns the minimum, the number of directions with no spread, and the lanes where the groups
    disagree in such a direction. Leaves what `newton_step` needs.
    """
    g, h, factor, vectors, solved = (
        work.gradient,
        work.hessian,
        work.factor,
        work.vectors,
        work.step,
    )
    total, flat = splat(0.0), splat(0.0)
    clash = total > 0.0
    for a in range(m):
        vectors[COMMON, a] = g[0, a]
    for j in range(1, work.groups):
        # L D L' of this group's H plus that of the groups merged so far: 1/D on the diagonal, and
        # D L' above it. Taken by columns, the rows do not wait for each other.
        for a in range(m):
            pivot = h[j, a * m + a] + h[j - 1, a * m + a]
            gap = g[j, a] - vectors[COMMON, a]
            for b in range(a):
                pivot -= factor[j, b * m + a] * factor[j, a * m + b]
                gap -= factor[j, a * m + b] * solved[j, b]
            regular = pivot > vectors[FLOOR, a]
            inverse = where(regular, 1.0 / pivot, 0.0)
            factor[j, a * m + a] = inverse
            solved[j, a] = gap
            total += gap * gap * inverse
            flat += where(regular, 0.0, 1.0)
            clash = clash | (negate(regular) & clashes(gap, g[j, a], vectors[FLOOR, a]))
            for b in range(a + 1, m, 2):
                c = min(b + 1, m - 1)
                one = h[j, b * m + a] + h[j - 1, b * m + a]
                other = h[j, c * m + a] + h[j - 1, c * m + a]
                for e in range(a):
                    one -= factor[j, e * m + b] * factor[j, a * m + e]
                    other -= factor[j, e * m + c] * factor[j, a * m + e]
                factor[j, a * m + b], factor[j, a * m + c] = one, other
                factor[j, b * m + a], factor[j, c * m + a] = one * inverse, other * inverse
        if j + 1 < work.groups:
            _merge(work, m, j)
    return total, flat, clash


@helper
def _merge(work: Work, m: int, j: int) -> None:
    """Fold group j into the common vector, and leave the merged H in its place."""
    h, factor, w = work.hessian, work.factor, work.matrix
    for b in range(m):
        for a in range(m):
            entry = h[j - 1, max(a, b) * m + min(a, b)]
            for c in range(a):
                entry -= factor[j, a * m + c] * w[b, c]
            w[b, a] = entry
    for b in range(m):
        for c in range(m):
            work.vectors[INVERSE, c] = w[b, c] * factor[j, c * m + c]
            work.vectors[COMMON, b] += work.vectors[INVERSE, c] * work.step[j, c]
        for a in range(b + 1):
            entry = h[j - 1, b * m + a]
            for c in range(m):
                entry -= work.vectors[INVERSE, c] * w[a, c]
            h[j, b * m + a] = entry


@helper
def newton_step(work: Work, m: int) -> None:
    """After `reconcile`, set each group's step to inv(H) (g - c). The steps sum to zero."""
    h, factor, vectors, step = work.hessian, work.factor, work.vectors, work.step
    for a in range(m):
        vectors[LATER, a] = 0.0
    for j in range(work.groups - 1, 0, -1):
        if j + 1 < work.groups:
            for a in range(m):
                entry = splat(0.0)
                for b in range(m):
                    entry += h[j - 1, max(a, b) * m + min(a, b)] * vectors[LATER, b]
                for b in range(a):
                    entry -= factor[j, a * m + b] * vectors[INVERSE, b]
                vectors[INVERSE, a] = entry
                step[j, a] -= entry
        for a in range(m - 1, -1, -1):
            entry = step[j, a] * factor[j, a * m + a]
            for b in range(a + 1, m):
                entry -= factor[j, b * m + a] * step[j, b]
            step[j, a] = entry
            vectors[LATER, a] += entry
    for a in range(m):
        step[0, a] = 0.0 - vectors[LATER, a]
