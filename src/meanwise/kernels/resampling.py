"""The resampling driver: one problem at a time, one resample to a lane."""

from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.kernels.compiling import helper, kernel
from meanwise.kernels.draws import (
    IDENTITY,
    PERMUTATION,
    Scheme,
    draw_counts,
    row_buffers,
)
from meanwise.kernels.grids import scalars
from meanwise.kernels.lanes import WIDTH, Lanes, splat, where
from meanwise.kernels.products import weighted_sums
from meanwise.kernels.statistics import Statistic, solve
from meanwise.kernels.work import Work, allocate


@helper
def _sign(table: Any, edges: Ints, work: Work) -> Lanes:
    """The sign of the first group's mean less the second's, in the first variable."""
    gap = splat(0.0)
    for j in range(2):
        column, start, stop = (j, 0, edges[2]) if work.swapped else (0, edges[j], edges[j + 1])
        weighted_sums(table, 2, work.counts, column, start, stop, work.sums, j)
        gap = work.sums[j, 1] / work.sums[j, 0] - gap
    return where(gap > 0.0, -1.0, 1.0)


@kernel
def _resample(
    statistic: Statistic,
    tables: Floats,
    shifts: Floats,
    edges: Ints,
    scheme: Scheme,
    keys: Ints,
    first: int,
    signed: bool,
    work: Work,
    rows: Any,
    out: Floats,
) -> None:
    count = out.shape[1]
    for r in range(len(tables)):
        table = scalars(tables, r)
        for j in range(shifts.shape[1]):
            for a in range(work.dimension):
                work.shift[j, a] = shifts[r, j, a]
        for b in range(0, count, WIDTH):
            draw_counts(scheme, keys[r], first + b, edges, rows, work.counts)
            sign = _sign(table, edges, work) if signed else splat(1.0)
            work.matrix[0] = sign * solve(statistic, table, edges, work)
            for lane in range(min(WIDTH, count - b)):
                out[r, b + lane] = work.matrix[0, 0, lane]


def _dimension(tables: Floats) -> int:
    return (int(np.sqrt(8 * tables.shape[2] + 1)) - 3) // 2


def resample(
    statistic: Statistic,
    tables: Floats,
    edges: Ints,
    scheme: Scheme,
    keys: Ints,
    numbers: range,
    signed: bool = False,
) -> Floats:
    """The statistic of these resamples of each table, as (problems, resamples).

    With `signed`, for two groups in one variable, it takes the sign of the difference in means.
    """
    work = allocate(edges, _dimension(tables), swapped=scheme.mode >= PERMUTATION)
    out, rows = np.empty((len(tables), len(numbers))), row_buffers(edges)
    shifts = np.empty((0, 0, 0))
    _resample(
        statistic, tables, shifts, edges, scheme, keys, numbers.start, signed, work, rows, out
    )
    return out


def observe(
    statistic: Statistic, tables: Floats, edges: Ints, shifts: Floats | None = None
) -> tuple[Floats, Floats]:
    """The statistic of each table as it stands, and the last one's unscaled weights.

    `shifts`, as (problems, groups, d), are the means that a table centred by group has lost.
    """
    work = allocate(edges, _dimension(tables))
    out, rows = np.empty((len(tables), 1)), row_buffers(edges)
    shifts = np.empty((0, 0, 0)) if shifts is None else np.ascontiguousarray(shifts)
    keys = np.zeros(len(tables), np.uint64)
    _resample(statistic, tables, shifts, edges, Scheme(IDENTITY), keys, 0, False, work, rows, out)
    return out[:, 0], work.weights.array[:, 0, 0].copy()
