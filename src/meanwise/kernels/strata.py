"""The column sums of a stratum's bootstrap resamples, however many its rows."""

from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.kernels.compiling import kernel
from meanwise.kernels.draws import as_lanes, streams_of, tally_bootstrap
from meanwise.kernels.grids import Grid, corner, scalars
from meanwise.kernels.lanes import WIDTH
from meanwise.kernels.products import ROWS_IN_CACHE, add_weighted_sums

_SHARING = 64 // WIDTH
"""So many vectors of resamples use a few rows of the table while those are in the cache."""


@kernel
def _sums(
    tables: Floats,
    start: int,
    key: Any,
    first: int,
    buffers: Any,
    counts: Any,
    sums: Any,
    vectors: int,
) -> None:
    table, (_, n, features) = scalars(tables, 0), tables.shape
    for lead in range(0, vectors, _SHARING):
        sharing = min(_SHARING, vectors - lead)
        for v in range(sharing):
            tally_bootstrap(streams_of(key, first + (lead + v) * WIDTH), start, n, buffers, v * n)
        for top in range(0, n, ROWS_IN_CACHE):
            rows, near = min(ROWS_IN_CACHE, n - top), corner(table, top, 0)
            for v in range(sharing):
                for i in range(rows):
                    counts[i] = as_lanes(buffers[1], v * n + top + i)
                add_weighted_sums(near, features, counts, 0, 0, rows, sums, lead + v)


def bootstrap_sums(table: Floats, start: int, key: int, numbers: range) -> Floats:
    """As (resamples, columns). The draws are those of a group that begins at row `start`."""
    (n, features), vectors = table.shape, -(-len(numbers) // WIDTH)
    buffers = np.empty((2, WIDTH), np.uint32), np.empty((_SHARING * n, WIDTH), np.uint8)
    tables, counts = np.ascontiguousarray(table)[None], Grid(ROWS_IN_CACHE)
    sums = Grid(vectors, features)
    sums.array[:] = 0.0
    _sums(tables, start, np.uint64(key), numbers.start, buffers, counts, sums, vectors)
    return sums.array.swapaxes(1, 2).reshape(-1, features)[: len(numbers)]
