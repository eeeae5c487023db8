"""Testing a block of columns, each with the values that it has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError
from meanwise.base.rounding import with_ties_restored
from meanwise.design.design import Design
from meanwise.inference.batch import Batch
from meanwise.inference.oneway import as_batch
from meanwise.inference.options import CONSTANT, EMPTY, TOO_FEW, Options, Outcome
from meanwise.inference.procedure import Procedure, find_procedure
from meanwise.inference.resampling import extremeness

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

    @property
    def sizes(self) -> tuple[int, ...]:
        """The units in each cell, where no value is missing."""
        return self.design.sizes


@dataclass
class BlockResults:
    """A block's results, with columns along the last axis."""

    sizes: Ints
    means: Floats
    statistic: Floats
    pvalue: Floats
    status: Ints
    calibrations: set[str]
    n_resamples: int = 0


def _batches(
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
    packed = [
        np.take_along_axis(group, np.isnan(group).argsort(axis=0, kind="stable"), 0)
        for group in groups
    ]
    patterns, which = np.unique(counts, axis=1, return_inverse=True)
    for p, own in enumerate(map(tuple, patterns.T.tolist())):
        columns = np.flatnonzero(which.ravel() == p)
        values = np.concatenate([group[:n, columns] for group, n in zip(packed, own, strict=True)])
        if min(own):
            designs = [replace(design, sizes=own)]
            yield columns, own, as_batch(values[..., None], designs, hypothesis).steadied()
        else:
            yield columns, own, values


def _testable(task: Task, sizes: tuple[int, ...]) -> bool:
    return min(sizes) >= task.procedure.method.least_rows


def scan_block(task: Task, block: Block) -> BlockResults:
    """Test each column of a block."""
    k, width = len(task.sizes), block[0].shape[1]
    found = BlockResults(
        np.empty((k, width), np.int32),
        np.full((k, width), np.nan),
        *np.full((2, width), np.nan),
        np.empty(width, np.int8),
        set(),  # type: ignore[call-arg]
    )
    for columns, sizes, batch in _batches(block, task.design):
        found.sizes[:, columns] = np.array(sizes)[:, None]
        found.status[columns] = TOO_FEW if min(sizes) else EMPTY
        if not isinstance(batch, Batch):
            for j, group in enumerate(np.split(batch, np.cumsum(sizes)[:-1])):
                found.means[j, columns] = group.mean(axis=0) if len(group) else np.nan
            continue
        found.means[:, columns] = (batch.by_group[0][0] + batch.offsets)[:k, :, 0]
        if _testable(task, sizes):
            outcome = task.procedure.evaluate(batch, task.options)
            found.statistic[columns], found.pvalue[columns] = outcome.statistic, outcome.pvalue
            found.status[columns] = outcome.status
            found.calibrations.add(outcome.calibration or task.procedure.calibration.name)
            found.n_resamples = max(found.n_resamples, outcome.n_resamples or 0)
    return found


def _joint_outcome(task: Task, batch: Batch, n_resamples: int) -> Outcome:
    procedure, options = (
        task.procedure,
        replace(task.options, keep_null=True, n_resamples=n_resamples),
    )
    if procedure.method.ranks:
        from scipy.stats import rankdata

        # The pooled t of the ranks rises with the standardised rank sum, whatever the ties.
        ranks = rankdata(with_ties_restored(batch.values), axis=0)
        batch, procedure = batch.with_values(ranks), find_procedure("hotelling", "permutation")
    elif not procedure.calibration.resamples:
        procedure = Procedure.of(procedure.method, "bootstrap")
    outcome = procedure.evaluate(batch, options)
    if procedure.method.directed and outcome.null is not None:
        outcome.null = extremeness(outcome.null, options.alternative)
    return outcome


def joint_null(task: Task, n_resamples: int, block: Block) -> tuple[Floats, Floats, bool]:
    """Each column's threshold and its statistic in the shared resamples; and if these are all."""
    thresholds, exact = np.full(block[0].shape[1], np.nan), True
    null = np.full((block[0].shape[1], n_resamples), -np.inf)
    for columns, sizes, batch in _batches(block, task.design):
        if isinstance(batch, Batch) and _testable(task, sizes):
            outcome = _joint_outcome(task, batch, n_resamples)
            assert outcome.null is not None
            thresholds[columns] = np.where(outcome.status == CONSTANT, np.nan, outcome.threshold)  # type: ignore[arg-type]
            null[columns] = outcome.null[:, np.arange(n_resamples) % outcome.null.shape[1]]
            exact &= outcome.exact
    return thresholds, np.where(np.isnan(null), np.inf, null), exact
