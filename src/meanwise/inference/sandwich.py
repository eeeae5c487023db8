"""The fit behind the Wald statistic of any design, for each problem of a batch.

The letters are those of docs/methods.md. The kernel of the same name refits resamples.
"""

from functools import cached_property

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.design.cells import CellWeights, cell_weights
from meanwise.inference.batch import Batch


def units_of(batch: Batch, stacked: Floats) -> Floats:
    """Z, as (problems, units, d), from a batch's rows. A mean under test is taken from them."""
    rows = stacked.swapaxes(0, 1)
    return rows[:, :-1] - rows[:, -1:] if batch.hypothesis.of_one_mean else rows


def welch_freedom(weights: CellWeights, spreads: Floats) -> Floats:
    """ν = q (q + 1) / Σ (t1² + t2) / ν_j, and at least q, for cells with these S."""
    precision = _precision(weights, spreads)
    q, traces = precision.shape[1], np.zeros(len(precision))
    for j in range(spreads.shape[1]):
        share = precision @ _kronecker(weights.squares[:, j : j + 1], spreads[:, j : j + 1])
        t1, t2 = np.einsum("raa->r", share), np.einsum("rab,rba->r", share, share)
        traces += (t1**2 + t2) / weights.freedom[:, j]
    return np.maximum(q, q * (q + 1) / np.maximum(traces, 1e-300))


def _kronecker(squares: Floats, spreads: Floats) -> Floats:
    """Σ A ⊗ S over the cells."""
    problems, k, d, _ = spreads.shape
    r = squares.shape[-1]
    sums = squares.reshape(-1, k, r * r).mT @ spreads.reshape(problems, k, d * d)
    return sums.reshape(-1, r, r, d, d).swapaxes(2, 3).reshape(-1, r * d, r * d)


def _precision(weights: CellWeights, spreads: Floats) -> Floats:
    return np.linalg.pinv(_kronecker(weights.squares, spreads), 1e-13, hermitian=True)


class Sandwich:
    """Each problem's Z, and what the model makes of it."""

    def __init__(self, batch: Batch) -> None:
        self.weights = cell_weights(batch.designs, batch.hypothesis.L)
        self.z = np.ascontiguousarray(units_of(batch, batch.centred) * self.weights.roots)
        self.residuals = self.z - self.weights.fitted(self.z)

    @cached_property
    def spreads(self) -> Floats:
        """S, as (problems, cells, d, d)."""
        return self.weights.spreads(self.residuals)

    def null_residuals(self) -> Floats:
        """Z less its fit under the hypothesis. For groups alone, that is James's common mean."""
        weights = self.weights
        effects = weights.contrasts.mT @ self.z
        solved = _precision(weights, self.spreads) @ effects.reshape(len(effects), -1, 1)
        cells = enumerate(weights.split(weights.contrasts))
        shifts = [a @ (solved.reshape(effects.shape) @ self.spreads[:, j]) for j, a in cells]
        return self.residuals + weights.fitted(np.concatenate(shifts, axis=1))
