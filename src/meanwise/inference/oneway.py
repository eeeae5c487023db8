"""The one adapter from a design and a hypothesis to the kernels, which know only groups of rows.

- A hypothesis about some of the cells is the comparison of those cells alone.
- A hypothesis about one mean is a comparison of two groups, of which the second is a single fixed
  row: the mean under test. It has no spread, and every resample of it is the same.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.design.design import Design
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.batch import Batch
from meanwise.inference.samples import Samples


def narrowed(samples: Samples) -> Samples:
    """The samples less the cells that say nothing of the hypothesis."""
    design, hypothesis = samples.design, samples.hypothesis
    cells = sorted(hypothesis.involved)
    # With covariates, every cell helps to fit the slopes.
    if len(cells) == len(design.sizes) or design.has_covariates:
        return samples
    return _in_cells(samples, cells) if design.needs(hypothesis) else only_cells(samples, cells)


def in_fixed_order(samples: Samples) -> Samples:
    """With the cells in the order in which they are resampled."""
    design = samples.design
    if not design.order_is_fixed:
        return samples
    return _in_cells(samples, sorted(range(len(design.sizes)), key=design.cells.__getitem__))


def _in_cells(samples: Samples, cells: list[int]) -> Samples:
    """The same hypothesis, of these cells in this order."""
    design, hypothesis = samples.design, samples.hypothesis
    columns = [*cells, *range(len(design.sizes), hypothesis.L.shape[1])]
    return replace(
        samples,
        values=samples.values[design.units_in(cells)],
        design=design.of_cells(cells),
        hypothesis=replace(hypothesis, L=hypothesis.L[:, columns]),
        rows=None,
    )


def only_cells(samples: Samples, cells: list[int]) -> Samples:
    """These cells alone, in the design's order, with the hypothesis that they are equal."""
    design = samples.design
    rows = design.units_in(sorted(cells))
    fewer = Design.of_groups([design.cells[j] for j in cells], [design.sizes[j] for j in cells])
    if design.has_covariates:
        fewer = replace(fewer, covariates=design.covariates[rows])
    values, hypothesis = samples.values[rows], fewer.equal_groups
    return replace(samples, values=values, design=fewer, hypothesis=hypothesis, rows=None)


def kernel_groups(
    values: Floats, sizes: tuple[int, ...], hypothesis: Hypothesis
) -> tuple[Floats, tuple[int, ...]]:
    """The rows that a kernel is given for these units, and the sizes of its groups."""
    if not hypothesis.of_one_mean:
        return values, sizes
    fixed_row = np.zeros_like(values[:1]) + hypothesis.value
    return np.concatenate([values, fixed_row]), (*sizes, 1)


def as_batch(
    values: Floats | list[Floats], designs: Sequence[Design], hypothesis: Hypothesis
) -> Batch:
    """A batch of (units, problems, d), or of one such for each cell, which is not copied.

    The problems share one design, or have one each that differs only in covariates and weights.
    """
    sizes = designs[0].sizes
    if hypothesis.of_one_mean:
        values = np.concatenate(values) if isinstance(values, list) else values
        values, sizes = kernel_groups(values, sizes, hypothesis)
    return Batch(values, sizes, designs, hypothesis)
