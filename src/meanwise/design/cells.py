"""What each unit and each cell weighs in a hypothesis: all that a sandwich needs of the design."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.design.design import Design

_FITTED_EXACTLY = 1e-9  # A unit with less room than this, 1 - h, says nothing about spread.
_MOST_KEPT = 1000  # Units, in a design whose weights are kept for the next test.


@dataclass(frozen=True)
class CellWeights:
    """The arrays begin with an axis of designs, which differ only in their covariates."""

    edges: Ints
    roots: Floats  # (units, 1): of the sampling weights. X and Z are multiplied by them.
    basis: Floats  # (units, 1 + covariates): of X, orthonormal; first, the unit's own cell's column
    corrections: Floats  # (units, 1): 1 / √(1 - h), for the leverage h
    contrasts: Floats  # (units, r): a, the columns of L X⁺ for an orthonormal L
    squares: Floats  # (cells, r, r): A = Σ a a'
    counts: Floats  # (cells,): the units that are not fitted exactly
    freedom: Floats  # (cells,): Σ (1 - h); with weights, at most `weighted_freedom`
    shares: Floats  # (units, 1): what a unit counts for in its cell's S, beside the others

    @cached_property
    def overlaps(self) -> Floats:
        """tr(Aj Ak) of the first design, as (cells, cells)."""
        flat = self.squares[0].reshape(self.squares.shape[1], -1)
        return flat @ flat.T

    def split(self, stacked: Floats) -> list[Floats]:
        """Cut (..., units, columns) into cells."""
        return [stacked[..., start:stop, :] for start, stop in pairwise(self.edges.tolist())]

    def fitted(self, z: Floats) -> Floats:
        """X X⁺ Z, for a stack of Z."""
        levels, slopes = self.basis[..., :1], self.basis[..., 1:]
        of_cells = _cell_fit(levels, z, self.edges)
        return of_cells + slopes @ (slopes.mT @ z) if slopes.size else of_cells

    def freedom_if_alike(self, d: int) -> float:
        """The ν of the first design in d dimensions, if every cell had the same covariance."""
        squares = self.squares[0]
        shares = np.linalg.solve(squares.sum(axis=0), squares)
        t1, t2 = d * np.einsum("jaa->j", shares), d * np.einsum("jab,jba->j", shares, shares)
        q = d * squares.shape[1]
        return float(q * (q + 1) / ((t1**2 + t2) / self.freedom[0]).sum())

    def spreads(self, residuals: Floats) -> Floats:
        """Each cell's S = Σ e e' / n, as (..., cells, d, d).

        With sampling weights it is a weighted mean, so that A ⊗ S stays the cell's Σ g g'.
        """
        errors = residuals * (self.corrections * np.sqrt(self.shares))
        sums = np.stack([e.mT @ e for e in self.split(errors)], axis=-3)
        return sums / self.counts[..., None, None]


def _cell_fit(levels: Floats, z: Floats, edges: Ints) -> Floats:
    sums = np.add.reduceat(levels * z, edges[:-1], axis=-2)
    return levels * np.repeat(sums, np.diff(edges), axis=-2)


def cell_weights(designs: Sequence[Design], on_x: Floats) -> CellWeights:
    """Of designs of one shape, for the hypothesis whose L is `on_x`."""
    design = designs[0]
    if design.has_covariates or design.weights is not None or sum(design.sizes) > _MOST_KEPT:
        return _weigh(designs, on_x)
    return _of_sizes(design.sizes, tuple(map(tuple, on_x.tolist())))


@lru_cache(maxsize=16)  # A pair asks three times, and many pairs have the same sizes.
def _of_sizes(sizes: tuple[int, ...], on_x: tuple[tuple[float, ...], ...]) -> CellWeights:
    return _weigh([Design((), sizes)], np.array(on_x))


def _weigh(designs: Sequence[Design], on_x: Floats) -> CellWeights:
    design = designs[0]
    k, edges = len(design.sizes), np.cumsum([0, *design.sizes])
    weights = np.ones((1, edges[-1]))
    if design.weights is not None:
        weights = np.array([own.weights for own in designs])
    roots = np.sqrt(weights / weights.mean(axis=1, keepdims=True))[..., None]
    lengths = np.repeat(np.sqrt(np.add.reduceat(roots**2, edges[:-1], axis=1)), design.sizes, 1)
    levels = roots / lengths
    on_x = np.linalg.qr(on_x.T)[0].T
    on_cells = np.repeat(on_x[:, :k].T, design.sizes, axis=0) * levels / lengths
    basis, contrasts = levels, on_cells
    if design.has_covariates:
        covariates = np.array([own.x_covariates for own in designs]) * roots
        slopes, solver = _beyond_cells(covariates - _cell_fit(levels, covariates, edges))
        basis = np.concatenate([np.broadcast_to(levels, (*slopes.shape[:2], 1)), slopes], axis=2)
        contrasts = on_cells + solver @ (on_x[:, k:].T - covariates.mT @ on_cells)
    room = 1 - (basis**2).sum(axis=2, keepdims=True)
    free = room > _FITTED_EXACTLY
    corrections = np.where(free, 1 / np.sqrt(np.maximum(room, _FITTED_EXACTLY)), 0.0)
    squares = np.stack([a.mT @ a for a in np.split(contrasts, edges[1:-1], axis=1)], axis=1)
    counts, freedom = (np.add.reduceat(x[..., 0], edges[:-1], 1, float) for x in (free, room))
    shares = np.ones_like(roots)
    if design.weights is not None:
        shares = levels**2 * np.repeat(design.sizes, design.sizes)[:, None]
        freedom = np.minimum(freedom, weighted_freedom(weights, edges))
    # A cell with no room at all has an S of zero, which these then divide.
    counts, freedom = np.maximum(counts, 1.0), np.maximum(freedom, _FITTED_EXACTLY)
    arrays = roots, basis, corrections, contrasts, squares, counts, freedom, shares
    return CellWeights(edges, *arrays)


def weighted_freedom(weights: Floats, edges: Ints) -> Floats:
    """One less than each cell's effective size, and at least one."""
    sums, squares = (np.add.reduceat(weights**k, edges[:-1], axis=-1) for k in (1, 2))
    return np.maximum(sums**2 / squares - 1, 1.0)


def _beyond_cells(covariates: Floats) -> tuple[Floats, Floats]:
    """An orthonormal basis of the covariates within cells, and their pseudo-inverse, transposed."""
    left, spreads, right = np.linalg.svd(covariates, full_matrices=False)
    kept = spreads > 1e-10  # In a simulated replicate, a category may be missing.
    inverses = np.divide(1, spreads, out=np.zeros_like(spreads), where=kept)
    return left * kept[:, None], left * inverses[:, None] @ right
