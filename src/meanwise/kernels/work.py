"""The memory in which a problem is solved in each lane."""

from typing import Any, NamedTuple

import numba
import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.kernels.grids import zeroed_grids


class Work(NamedTuple):
    """Shapes and scratch grids for one thread.

    A problem is a *table*, with a row per observation, and the *counts* of those rows in a
    resample. With z = (1, x), a table's row is the lower triangle of z z', column by column:
    1, then x, then the products. Every statistic needs only weighted sums of these rows.
    """

    groups: int
    dimension: int
    swapped: bool  # Any row may fall in any group, as in a permutation.
    counts: Any  # (rows, 1), or (rows, groups) if swapped
    weights: Any  # (rows, 1)
    spare: Any  # (rows, 1)
    sums: Any  # (groups, features)
    shift: Any  # (groups, d + 1), as are the next seven: added to the means of a centred table
    gradient: Any
    step: Any
    last_step: Any
    point: Any
    mean: Any
    anchor: Any
    slope: Any
    hessian: Any  # (groups, (d + 1)²), as is the next
    factor: Any
    vectors: Any  # (5, d + 1)
    matrix: Any  # (d + 1, d + 1)


def allocate(edges: Ints, dimension: int, swapped: bool = False) -> Work:
    """Make the memory for one thread. `edges` bounds each group's rows."""
    rows, k, m = int(edges[-1]), len(edges) - 1, dimension + 1
    shapes = [(rows, k if swapped else 1), (rows, 1), (rows, 1), (k, m * (m + 1) // 2)]
    shapes += [(k, m)] * 8 + [(k, m * m)] * 2 + [(5, m), (m, m)]
    return Work(k, dimension, bool(swapped), *zeroed_grids(shapes))


# Told the type, Numba need not work it out again from every field at every call.
Work._numba_type_ = numba.typeof(allocate(np.arange(3), 1))  # type: ignore[attr-defined]


def make_tables(data: Floats) -> Floats:
    """The table of each problem in `data`, which is (problems, rows, d)."""
    m = data.shape[-1] + 1
    tables = np.empty((*data.shape[:-1], m * (m + 1) // 2))
    tables[..., 0], tables[..., 1:m] = 1.0, data
    start = m
    for a in range(m - 1):
        stop = start + m - 1 - a
        np.multiply(data[..., a, None], data[..., a:], out=tables[..., start:stop])
        start = stop
    return tables
