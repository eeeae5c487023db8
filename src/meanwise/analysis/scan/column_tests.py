"""Testing a block of columns, each with the values that it has."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from meanwise.analysis.scan.columns import ColumnResults
from meanwise.analysis.scan.questions import Block, Question
from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.design.design import Design
from meanwise.inference.batch import Batch
from meanwise.inference.calibrations.f import t_pvalues
from meanwise.inference.column_fits import ColumnFits, InfiniteValueError
from meanwise.inference.oneway import as_batch
from meanwise.inference.options import EMPTY, OK, SEPARATED, TOO_FEW, Options
from meanwise.inference.procedure import Procedure
from meanwise.kernels.draws import arrangements

Batches = Iterator[tuple[slice | Ints, tuple[int, ...], Floats | Batch]]


@dataclass(frozen=True)
class Task:
    """What is done to every block. It travels to workers."""

    procedure: Procedure
    question: Question
    options: Options
    welch_t: bool = False  # One contrast by Welch's t, which the linear model gives in any design.

    @property
    def design(self) -> Design:
        """That of the question."""
        return self.question.design

    def block_width(self, resamples: int) -> int:
        """Columns in a block: enough to be efficient, and few enough to take a moment."""
        rows = sum(self.design.sizes) * len(self.design.occasions)
        width = min(2**19 // rows, 2**26 // (rows * resamples)) if resamples else 2**19 // rows
        return max(16, min(width, 1024 if resamples else 8192) // 16 * 16)

    def n_arrangements(self) -> float:
        """Of the rows, or of the differences' signs; infinite if the test arranges neither."""
        if not (self.procedure.calibration.arranges_rows or self.procedure.method.ranks):
            return math.inf
        if self.question.hypothesis.of_one_mean:
            return 2 ** min(self.design.sizes[0], 60)
        return arrangements(np.cumsum([0, *self.design.sizes]))

    def can_test(self, sizes: tuple[int, ...]) -> bool:
        """Whether so many units in each cell are enough."""
        m, slopes = self.question.hypothesis.M.shape[1], self.design.covariates.shape[1]
        if not self.question.of_plain_groups and sum(sizes) - len(sizes) - slopes < m:
            return False
        return min(sizes) >= self.procedure.method.least_rows


def _contrasted(block: Block, question: Question) -> list[Floats]:
    """Y M for each cell, as (units, columns, m)."""
    if question.cells is not None:
        block = [block[j] for j in question.cells]
    if not question.hypothesis.within_units:
        return [cell[..., None] for cell in block]
    used = question.model.occasions
    z = np.tensordot(question.stacked(block)[used], question.hypothesis.M[used], (0, 0))
    return question.design.split(z)


def batches(block: Block, question: Question) -> Batches:
    """The columns that have equally many units in each cell, with those units alone.

    Where a cell has none, the values come as they are instead of as a batch.
    """
    design, hypothesis, cells = question.design, question.hypothesis, _contrasted(block, question)
    batch = as_batch(cells, [design], hypothesis)
    if np.isfinite(batch.means).all():
        yield slice(None), design.sizes, batch.steadied()
        return
    if any(np.isinf(cell).any() for cell in block):
        raise InfiniteValueError
    gaps = [np.isnan(cell).any(axis=2) for cell in cells]
    counts = np.array([(~own).sum(axis=0) for own in gaps])
    orders = (own.argsort(axis=0, kind="stable")[..., None] for own in gaps)
    packed = [np.take_along_axis(x, order, 0) for x, order in zip(cells, orders, strict=True)]
    patterns, which = np.unique(counts, axis=1, return_inverse=True)
    for p, own in enumerate(map(tuple, patterns.T.tolist())):
        columns = np.flatnonzero(which.ravel() == p)
        values = np.concatenate([cell[:n, columns] for cell, n in zip(packed, own, strict=True)])
        if min(own):
            designs = _designs(design, own, gaps, columns)
            yield columns, own, as_batch(values, designs, hypothesis).steadied()
        else:
            yield columns, own, values[..., 0]


def _designs(
    design: Design, sizes: tuple[int, ...], gaps: list[Flags], columns: Ints
) -> list[Design]:
    """One for all these columns; or where each has its own units' covariates, one for each."""
    if not design.has_covariates or sizes == design.sizes:
        return [replace(design, sizes=sizes)]
    present = ~np.concatenate([own[:, columns] for own in gaps])
    return [design.of_units(kept) for kept in present.T]


def _describe_groups(
    results: ColumnResults, columns: slice | Ints, sizes: tuple[int, ...], batch: Floats | Batch
) -> None:
    """Plain groups' means, and Welch's standard error, from the moments that a test needs."""
    results.sizes[:, columns] = np.array(sizes)[:, None]
    if not isinstance(batch, Batch):
        results.status[columns] = EMPTY
        for j, group in enumerate(np.split(batch, np.cumsum(sizes)[:-1])):
            results.means[j, columns] = group.mean(axis=0) if len(group) else np.nan
        return
    results.means[:, columns] = means = (batch.by_group[0][0] + batch.offsets)[..., 0]
    sd, two = batch.pooled_sd[:, 0], len(sizes) == 2
    results.difference[columns] = difference = means[0] - means[1] if two else np.ptp(means, axis=0)
    results.spread[columns] = np.where(batch.constant, 0, sd + np.abs(difference) / 2)
    if two and min(sizes) > 1:
        results.se[columns] = sd * np.sqrt((1 / batch.n) @ batch.variances[..., 0])
        results.df[columns] = 1 / batch.james_traces[0]


def _with_welch_errors(fits: ColumnFits, question: Question) -> ColumnResults:
    results = ColumnResults.of_fits(fits, question)
    results.status[(results.status == OK) & np.isnan(fits.welch_variance)] = TOO_FEW
    if question.freedom == 1:
        results.se = fits.scale * np.sqrt(fits.welch_variance)
        results.se[np.isnan(results.difference)] = np.nan
        results.df = fits.welch_freedom
    return results


def _test_by_welch_t(results: ColumnResults, alternative: str) -> None:
    tested = results.status == OK
    with np.errstate(divide="ignore", invalid="ignore"):
        results.statistic = t = np.where(tested, results.difference / results.se, np.nan)
    results.status[np.isinf(t)] = SEPARATED
    results.pvalue = t_pvalues(np.where(np.isinf(t), np.nan, t), results.df, alternative)


def scan_block(task: Task, block: Block) -> ColumnResults:
    """Test each column of a block."""
    question = task.question
    if question.of_plain_groups:
        results = ColumnResults(len(task.design.sizes), block[0].shape[1])
    else:
        results = _with_welch_errors(question.model.fit(question.stacked(block)), question)
        if task.welch_t:
            _test_by_welch_t(results, task.options.alternative)
            return results
    unsuited = results.status.copy()
    for columns, sizes, batch in batches(block, question):
        if question.of_plain_groups:
            _describe_groups(results, columns, sizes, batch)
        if isinstance(batch, Batch) and task.can_test(sizes):
            outcome = task.procedure.evaluate(batch, task.options)
            results.statistic[columns], results.pvalue[columns] = outcome.statistic, outcome.pvalue
            results.status[columns] = outcome.status
            results.calibrations.add(outcome.calibration or task.procedure.calibration.name)
            results.n_resamples = max(results.n_resamples, outcome.n_resamples or 0)
        else:
            results.status[columns] = TOO_FEW if min(sizes) else EMPTY
    if (untested := unsuited != OK).any():
        results.status[untested] = unsuited[untested]
        results.statistic[untested] = results.pvalue[untested] = np.nan
    return results
