"""Many one-variable problems at once: one column to a lane, sharing their resamples."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.kernels.compiling import helper, inlined, kernel
from meanwise.kernels.draws import Scheme, draw
from meanwise.kernels.grids import Grid, corner, gather, load, scalars, zeroed_grids
from meanwise.kernels.lanes import WIDTH, larger, magnitude, smaller, splat, where
from meanwise.kernels.quadratic import quadratic_from_sums, welch_from_sums
from meanwise.kernels.screens import screen
from meanwise.kernels.statistics import Eel, Quadratic, Statistic, solve
from meanwise.kernels.work import Work, allocate

OVER = 1e300
"""Stands for a statistic that is only known to be over its threshold."""

_SUMMED_AHEAD = 32  # Resamples. Their statistics are then found together, and overlap in time.


@helper
def _load(values: Floats, first: int, out: Any, cell: int) -> None:
    """Copy a column into each lane of ``out[:, cell]``; spare lanes repeat the last column."""
    last = values.shape[1] - 1
    for i in range(values.shape[0]):
        for lane in range(WIDTH):
            out[i, cell, lane] = values[np.uint64(i), np.uint64(min(first + lane, last))]


@helper
def _store(source: Any, row: int, cell: int, first: int, out: Floats, place: int) -> None:
    for lane in range(min(WIDTH, out.shape[1] - first)):
        out[np.uint64(place), np.uint64(first + lane)] = source[row, cell, lane]


@helper
def _extremes(x: Any, edges: Ints, out: Any) -> None:
    for j in range(len(edges) - 1):
        low, high = x[edges[j]], x[edges[j]]
        for i in range(edges[j], edges[j + 1]):
            low, high = smaller(x[i], low), larger(x[i], high)
        out[j, 0], out[j, 1] = low, high


@kernel
def _observe(
    statistic: Statistic,
    values: Floats,
    shifts: Floats,
    edges: Ints,
    table: Any,
    work: Work,
    out: Floats,
) -> None:
    for i in range(len(values)):
        table[i, 0], work.counts[i] = 1.0, 1.0
    for first in range(0, values.shape[1], WIDTH):
        _load(values, first, table, 1)
        _load(shifts, first, work.shift, 0)
        for i in range(len(values)):
            table[i, 2] = table[i, 1] * table[i, 1]
        work.matrix[0] = solve(statistic, table, edges, work)
        _store(work.matrix, 0, 0, first, out, 0)


def observe(statistic: Statistic, values: Floats, edges: Ints, shifts: Floats | None) -> Floats:
    """The statistic of each column. `shifts` is (groups, columns), for values centred by group."""
    out = np.empty((1, values.shape[1]))
    shifts = np.empty((0, 1)) if shifts is None else np.ascontiguousarray(shifts)
    table, work = Grid(len(values), 3), allocate(edges, 1)
    _observe(statistic, np.ascontiguousarray(values), shifts, edges, table, work, out)
    return out[0]


class Draws:
    """The rows of some resamples, as (resamples, rows), in the forms that the kernels read."""

    def __init__(self, rows: Ints, edges: Ints) -> None:
        self.rows, self.edges = rows, edges

    @cached_property
    def threes(self) -> Ints:
        """Where each row begins in a grid of one column, counted in floats to spare a shift.

        Each group is filled to a multiple of three by the row after the last, which holds zeros.
        """
        ends = np.repeat(self.edges[1:], -np.diff(self.edges) % 3)
        filled = np.insert(self.rows, ends, self.edges[-1], axis=1)
        return np.ascontiguousarray(filled * WIDTH, np.uint32)

    @cached_property
    def counts(self) -> Floats:
        """How often each row is drawn, as (1, resamples, rows)."""
        cells = self.rows + self.rows.shape[1] * np.arange(len(self.rows))[:, None]
        return np.bincount(cells.ravel(), minlength=cells.size).reshape(1, *cells.shape) * 1.0


@lru_cache(maxsize=2)  # Every block of a scan's columns asks for the same.
def shared_draws(scheme: Scheme, key: int, numbers: range, edges: tuple[int, ...]) -> Draws:
    """Of these resamples."""
    return Draws(draw(scheme, key, numbers, np.array(edges)), np.array(edges))


@inlined
def _sums(x: Any, threes: Ints, b: int, edges: Ints, sums: Any) -> None:
    """Each group's size, sum and sum of squares, in resample b."""
    i = 0
    for j in range(len(edges) - 1):
        n = edges[j + 1] - edges[j]
        stop = i + n
        # Three chains of additions hide each other's latency. More would not fit the registers.
        s = t = u = ss = tt = uu = splat(0.0)
        while i < stop:
            value = load(x, threes[np.uint64(b), np.uint64(i)])
            s, ss = s + value, ss + value * value
            value = load(x, threes[np.uint64(b), np.uint64(i + 1)])
            t, tt = t + value, tt + value * value
            value = load(x, threes[np.uint64(b), np.uint64(i + 2)])
            u, uu = u + value, uu + value * value
            i += 3
        sums[j, 0], sums[j, 1], sums[j, 2] = n, s + t + u, ss + tt + uu


@inlined
def _sum_ahead(x: Any, threes: Ints, lead: int, edges: Ints, sums: Any) -> int:
    """The `_sums` of two groups in the next few resamples, two rows each. Returns how many."""
    count = min(_SUMMED_AHEAD, len(threes) - lead)
    for b in range(count):
        _sums(x, threes, lead + b, edges, corner(sums, 2 * b, 0))
    return count


@inlined
def _sign(sums: Any) -> Any:
    return where(sums[1, 1] * sums[0, 0] > sums[0, 1] * sums[1, 0], -1.0, 1.0)


@kernel
def _resample_quadratic(
    pool: bool,
    values: Floats,
    threes: Ints,
    edges: Ints,
    signed: bool,
    x: Any,
    work: Work,
    out: Any,
) -> None:
    for first in range(0, values.shape[1], WIDTH):
        _load(values, first, x, 0)
        for b in range(len(threes)):
            _sums(x, threes, b, edges, work.sums)
            sign = _sign(work.sums) if signed else splat(1.0)
            out[b, first // WIDTH] = sign * quadratic_from_sums(edges, work, pool)


@kernel
def _resample_welch(
    values: Floats, threes: Ints, edges: Ints, signed: bool, grids: Any, out: Any
) -> None:
    (x, sums), n1, n2 = grids, edges[1], edges[2] - edges[1]
    for first in range(0, values.shape[1], WIDTH):
        _load(values, first, x, 0)
        for lead in range(0, len(threes), _SUMMED_AHEAD):
            for b in range(_sum_ahead(x, threes, lead, edges, sums)):
                own = corner(sums, 2 * b, 0)
                sign = _sign(own) if signed else splat(1.0)
                out[lead + b, first // WIDTH] = sign * welch_from_sums(n1, n2, own)


@kernel
def _screen(
    exponential: bool,
    values: Floats,
    thresholds: Floats,
    threes: Ints,
    edges: Ints,
    signed: bool,
    grids: Any,
    out: Any,
) -> None:
    """Write 0 under the threshold, OVER above it and 1 if undecided, with the sign if asked."""
    x, sums, extremes, threshold = grids
    n1, n2 = edges[1], edges[2] - edges[1]
    for first in range(0, values.shape[1], WIDTH):
        _load(values, first, x, 0)
        _load(thresholds, first, threshold, 0)
        _extremes(x, edges, extremes)
        for lead in range(0, len(threes), _SUMMED_AHEAD):
            for b in range(_sum_ahead(x, threes, lead, edges, sums)):
                own = corner(sums, 2 * b, 0)
                under, over = screen(n1, n2, own, extremes, magnitude(threshold[0]), exponential)
                sign = _sign(own) if signed else splat(1.0)
                out[lead + b, first // WIDTH] = sign * where(under, 0.0, where(over, OVER, 1.0))


@kernel
def _settle(
    statistic: Statistic,
    values: Floats,
    counts: Floats,
    edges: Ints,
    tables: Floats,
    queue: Ints,
    work: Work,
    out: Floats,
) -> None:
    """Multiply every undecided entry by its statistic. The lanes hold one column's resamples."""
    table = scalars(tables, 0)
    for column in range(values.shape[1]):
        waiting = 0
        for b in range(len(out)):
            queue[waiting] = b
            waiting += math.fabs(out[b, column]) == 1.0
        for i in range(len(values)):
            x = values[i, column]
            table[i, 0], table[i, 1], table[i, 2] = 1.0, x, x * x
        for spare in range(waiting, waiting + WIDTH if waiting else 0):
            queue[spare] = queue[waiting - 1]
        for first in range(0, waiting, WIDTH):
            gather(scalars(counts, 0), queue, first, len(values), work.counts)
            work.matrix[0] = solve(statistic, table, edges, work)
            for lane in range(min(WIDTH, waiting - first)):
                out[queue[first + lane], column] *= work.matrix[0, 0, lane]


def resample(
    statistic: Statistic,
    values: Floats,
    edges: Ints,
    draws: Draws,
    thresholds: Floats | None = None,
    signed: bool = False,
) -> Floats:
    """The statistic of each resample of each column, as (resamples, columns).

    Given `thresholds`, an entry may be replaced by another on the same side of its column's.
    """
    values = np.ascontiguousarray(values)
    (rows, columns), work, threes = values.shape, allocate(edges, 1), draws.threes
    grid = Grid(len(threes), -(-columns // WIDTH) | 1)  # Odd, or its rows would clash in the cache.
    out = grid.array.reshape(len(threes), -1)
    (x,) = zeroed_grids([(rows + 1, 1)])
    if isinstance(statistic, Quadratic):
        if work.groups == 2 and not statistic.pool:
            _resample_welch(values, threes, edges, signed, (x, Grid(2 * _SUMMED_AHEAD, 3)), grid)
        else:
            _resample_quadratic(statistic.pool, values, threes, edges, signed, x, work, grid)
        return out[:, :columns]
    if work.groups == 2:
        limits = np.full((1, columns), np.nan) if thresholds is None else thresholds[None].copy()
        grids = x, Grid(2 * _SUMMED_AHEAD, 3), Grid(2, 2), Grid(1)
        _screen(isinstance(statistic, Eel), values, limits, threes, edges, signed, grids, grid)
    else:
        out[:] = 1.0
    queue = np.empty(len(threes) + WIDTH, np.int64)
    _settle(statistic, values, draws.counts, edges, np.empty((1, rows, 3)), queue, work, out)
    return out[:, :columns]
