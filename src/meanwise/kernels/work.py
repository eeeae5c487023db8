"""The memory in which sixteen problems are solved at once."""

from typing import Any, NamedTuple

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.kernels.grids import Grid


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
    return Work(
        k,
        dimension,
        swapped,
        Grid(rows, k if swapped else 1),
        Grid(rows),
        Grid(rows),
        Grid(k, m * (m + 1) // 2),
        *(Grid(k, m) for _ in range(8)),
        Grid(k, m * m),  # type: ignore[call-arg]
        Grid(k, m * m),
        Grid(5, m),
        Grid(m, m),
    )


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
