"""Testing a block of columns, each with the values that it has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError
from meanwise.base.parallel import Progress
from meanwise.design.design import Design
from meanwise.inference.batch import Batch
from meanwise.inference.oneway import as_batch
from meanwise.inference.options import EMPTY, TOO_FEW, Options
from meanwise.inference.procedure import Procedure

Block = list[Floats]
"""One (rows, columns) array for each group. NaN is a missing value."""


class InfiniteValueError(InputError):
    """A block holds infinity. Whoever knows its rows and columns can say where."""


@dataclass(frozen=True)
class Task:
    """What is done to every block. It travels to workers."""

    procedure: Procedure
    design: Design
    options: Options

    def block_width(self, resamples: int) -> int:
        """Columns in a block: enough to be efficient, and few enough to take a moment."""
        rows = sum(self.design.sizes)
        width = min(2**19 // rows, 2**25 // (rows * resamples)) if resamples else 2**19 // rows
        return max(16, min(width, 1024 if resamples else 8192) // 16 * 16)


@dataclass(frozen=True)
class Workers:
    """Where the blocks are run."""

    n_jobs: int
    executor: Any = None
    progress: Progress = None


class ColumnResults:
    """The results of a block, or of a whole scan, with the columns along the last axis."""

    def __init__(self, cells: int, columns: int) -> None:
        self.sizes = np.empty((cells, columns), np.int32)
        self.means = np.full((cells, columns), np.nan)
        self.statistic, self.pvalue = np.full((2, columns), np.nan)
        self.status = np.empty(columns, np.int8)
        self.calibrations: set[str] = set()
        self.n_resamples = 0

    def take(self, columns: slice, block: "ColumnResults") -> None:
        """Fill in these columns."""
        for name in "sizes", "means", "statistic", "pvalue", "status":
            getattr(self, name)[..., columns] = getattr(block, name)
        self.calibrations |= block.calibrations
        self.n_resamples = max(self.n_resamples, block.n_resamples)


def batches(
    groups: Block, design: Design
) -> Iterator[tuple[slice | Ints, tuple[int, ...], Floats | Batch]]:
    """The columns that have equally many values in each group, with those values alone.

    Where a group has none, the values come as they are instead of as a batch.
    """
    hypothesis = design.equal_groups
    batch = as_batch([group[..., None] for group in groups], [design], hypothesis)
    if np.isfinite(batch.means).all():
        yield slice(None), design.sizes, batch.steadied()
        return
    if any(np.isinf(group).any() for group in groups):
        raise InfiniteValueError
    counts = np.array([(~np.isnan(group)).sum(axis=0) for group in groups])
    orders = (np.isnan(group).argsort(axis=0, kind="stable") for group in groups)
    packed = [np.take_along_axis(x, order, 0) for x, order in zip(groups, orders, strict=True)]
    patterns, which = np.unique(counts, axis=1, return_inverse=True)
    for p, own in enumerate(map(tuple, patterns.T.tolist())):
        columns = np.flatnonzero(which.ravel() == p)
        values = np.concatenate([group[:n, columns] for group, n in zip(packed, own, strict=True)])
        if min(own):
            designs = [replace(design, sizes=own)]
            yield columns, own, as_batch(values[..., None], designs, hypothesis).steadied()
        else:
            yield columns, own, values


def scan_block(task: Task, block: Block) -> ColumnResults:
    """Test each column of a block."""
    k, width = len(task.design.sizes), block[0].shape[1]
    results = ColumnResults(k, width)
    for columns, sizes, batch in batches(block, task.design):
        results.sizes[:, columns] = np.array(sizes)[:, None]
        results.status[columns] = TOO_FEW if min(sizes) else EMPTY
        if not isinstance(batch, Batch):
            for j, group in enumerate(np.split(batch, np.cumsum(sizes)[:-1])):
                results.means[j, columns] = group.mean(axis=0) if len(group) else np.nan
            continue
        results.means[:, columns] = (batch.by_group[0][0] + batch.offsets)[:k, :, 0]
        if min(sizes) >= task.procedure.method.least_rows:
            outcome = task.procedure.evaluate(batch, task.options)
            results.statistic[columns], results.pvalue[columns] = outcome.statistic, outcome.pvalue
            results.status[columns] = outcome.status
            results.calibrations.add(outcome.calibration or task.procedure.calibration.name)
            results.n_resamples = max(results.n_resamples, outcome.n_resamples or 0)
    return results
