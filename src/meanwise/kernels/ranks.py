"""Rank sums, and their exact distribution given the ties."""

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.rounding import LAST_BITS, LOG_NOISE, with_ties_restored
from meanwise.kernels.compiling import kernel


@kernel
def _merge(x: Floats, y: Floats, doubled: Ints, cubes: Floats, ties: Ints, closest: Floats) -> None:
    n1, n2 = x.shape[1], y.shape[1]
    for r in range(len(x)):
        i = j = block = 0
        previous, gap = -np.inf, np.inf
        while i < n1 or j < n2:
            value = min(x[r, i] if i < n1 else np.inf, y[r, j] if j < n2 else np.inf)
            i0, j0 = i, j
            while i < n1 and x[r, i] == value:
                i += 1
            while j < n2 and y[r, j] == value:
                j += 1
            size = i - i0 + j - j0
            if size == 0:  # Only NaN equals nothing.
                break
            doubled[r] += (i - i0) * (j + j0)
            cubes[r] += float(size) * size * size - size
            ties[r, block] = size
            block += 1
            previous, gap = value, min(gap, value - previous)
        closest[r] = gap


def _rank_sums(x: Floats, y: Floats) -> tuple[Ints, Floats, Ints, Flags]:
    """With the rows in which two values are so close that rounding may have parted them."""
    x, y = np.array(x, order="C"), np.array(y, order="C")
    x.sort(axis=1)
    y.sort(axis=1)
    doubled, cubes, closest = np.zeros(len(x), np.int64), np.zeros(len(x)), np.empty(len(x))
    ties = np.zeros((len(x), x.shape[1] + y.shape[1]), np.int32)
    _merge(x, y, doubled, cubes, ties, closest)
    largest = np.maximum(np.maximum(x[:, -1], y[:, -1]), -np.minimum(x[:, 0], y[:, 0]))
    return doubled, cubes, ties, closest <= np.maximum(LAST_BITS * largest, LOG_NOISE)


def rank_sums(x: Floats, y: Floats) -> tuple[Ints, Floats, Ints]:
    """For each row of x and y: twice W, the sum of t³ - t over ties, and the sizes t in order."""
    doubled, cubes, ties, doubtful = _rank_sums(x, y)
    if doubtful.any():
        both = with_ties_restored(np.hstack([x[doubtful], y[doubtful]]).T).T
        again = _rank_sums(both[:, : x.shape[1]], both[:, x.shape[1] :])
        doubled[doubtful], cubes[doubtful], ties[doubtful] = again[:3]
    return doubled, cubes, ties


@kernel
def _count(ties: Ints, n1: int, n2: int, ways: Floats) -> None:
    """``ways[m, s]`` counts the ways to pick m of the rows so far with twice W equal to s."""
    ways[0, 0] = 1.0
    seen = 0
    for size in ties:
        for m in range(min(n1, seen + size), max(0, seen + size - n2) - 1, -1):
            choices = 1.0
            for taken in range(1, min(size, m) + 1):
                choices = choices * (size - taken + 1) / taken
                before = m - taken
                if before <= seen and seen - before <= n2:
                    shift = taken * (2 * (seen - before) + size - taken)
                    source, target = ways[before], ways[m, shift:]
                    for s in range(2 * before * (seen - before) + 1):
                        target[s] += choices * source[s]
        seen += size


def exact_distribution(ties: Ints, n1: int, n2: int) -> Floats:
    """The probability of each value of twice W, from 0 to 2 n1 n2."""
    small, large = sorted((n1, n2))
    ways = np.zeros((small + 1, 2 * n1 * n2 + 1))
    _count(ties[ties > 0], small, large, ways)
    return (ways[small] if n1 == small else ways[small, ::-1]) / ways[small].sum()
