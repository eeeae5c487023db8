"""The range, mean and variance of many columns, in one pass over memory."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from meanwise.base.arrays import Floats
from meanwise.kernels.compiling import helper, kernel
from meanwise.kernels.grids import Grid, load
from meanwise.kernels.lanes import WIDTH, larger, smaller, splat, where

_STRIP = 128
"""Vectors read from one row at a time: the processor fetches ahead only along a row."""


@helper
def _summarise(x: Any, rows: int, j: int, out: Any, block: int) -> None:
    # Measured from a value of its own, a constant column has exactly no variance.
    origin, low, high, mean, squares = x[0, j], x[0, j], x[0, j], splat(0.0), splat(0.0)
    for i in range(rows):
        low, high, mean = smaller(x[i, j], low), larger(x[i, j], high), mean + (x[i, j] - origin)
    unit = where(high > low, 1.0 / (high - low), 1.0)
    mean /= rows
    for i in range(rows):
        residual = (x[i, j] - origin - mean) * unit
        squares += residual * residual
    out[0, block], out[1, block], out[2, block] = low, high, mean
    out[3, block] = squares * (1.0 / max(rows - 1, 1))


@kernel
def _moments(flat: Floats, stride: int, rows: int, columns: int, x: Any, out: Any, at: int) -> None:
    for first in range(0, columns, _STRIP * WIDTH):
        width = min(_STRIP * WIDTH, columns - first)
        whole = width // WIDTH
        for i in range(rows):
            start = i * stride + first
            for j in range(whole):
                x[i, j] = load(flat, start + j * WIDTH)
            for lane in range(WIDTH if width % WIDTH else 0):
                x[i, whole, lane] = flat[start + min(whole * WIDTH + lane, width - 1)]
        for j in range((width + WIDTH - 1) // WIDTH):
            _summarise(x, rows, j, out, at + first // WIDTH + j)


def moments(groups: list[Floats]) -> Floats:
    """(4, groups, columns): the least value, the greatest, the mean less the first, the variance.

    The variance is in units of the range, so that no square can overflow or vanish. The mean is
    not finite where a column holds NaN or infinity.
    """
    columns = groups[0].shape[1]
    blocks = -(-columns // WIDTH)
    out, x = Grid(4, len(groups) * blocks), Grid(max(map(len, groups)), min(_STRIP, blocks) | 1)
    for j, values in enumerate(groups):
        if values.strides[1] != 8 or values.strides[0] < 0 or values.strides[0] % 8:
            values = np.array(values, order="C")
        # One flat, read-only view serves a slice of any array, so the kernel is compiled once.
        rows, stride = len(values), values.strides[0] // 8
        flat = as_strided(values, ((rows - 1) * stride + columns,), (8,), writeable=False)
        _moments(flat, stride, rows, columns, x, out, j * blocks)
    return out.array.reshape(4, len(groups), -1)[..., :columns]
