"""The least-squares fit of group means and covariates."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from meanwise.base.arrays import Floats, centred


class LinearModel:
    """A mean for each cell where the covariates are zero, and common slopes.

    With sampling `weights` the fit is by weighted least squares, and `basis` spans √w X.
    """

    def __init__(
        self, sizes: Sequence[int], covariates: Floats | None = None, weights: Floats | None = None
    ) -> None:
        self.n_cells, self.edges = len(sizes), np.cumsum([0, *sizes])
        self.matrix = np.repeat(np.eye(self.n_cells), sizes, axis=0)  # X
        if covariates is not None and covariates.size:
            self.matrix = np.hstack([self.matrix, covariates])
        self.weights = weights
        self.roots = np.ones((1, 1)) if weights is None else np.sqrt(weights)[:, None]
        # In a simulated replicate, a category may be missing.
        left, spreads, right = np.linalg.svd(self.matrix * self.roots, full_matrices=False)
        kept = spreads > 1e-12 * spreads[0]
        self.basis = left[:, kept]
        weighted_basis = self.basis * self.roots
        self.pseudo_inverse: Floats = right[kept].T / spreads[kept] @ weighted_basis.T  # X⁺
        leverage = (self.basis**2).sum(axis=1)
        # A row that is alone in its category is fitted exactly, and says nothing about spread.
        self.leverage_correction: Floats = np.where(
            1 - leverage > 1e-9, 1 / np.sqrt(np.maximum(1 - leverage, 1e-9)), 0.0
        )

    def means(self, values: Floats) -> Floats:
        """Each cell's adjusted mean."""
        return self.pseudo_inverse[: self.n_cells] @ values

    def residuals(self, values: Floats) -> Floats:
        """The values less their fit."""
        if self.weights is None:
            return values - self.basis @ (self.basis.T @ values)
        return values - self.matrix @ (self.pseudo_inverse @ values)

    def errors(self, values: Floats) -> Floats:
        """Residuals corrected for the covariates' leverage, and centred in each cell."""
        stretched, errors = self.residuals(values) * self.leverage_correction[:, None], []
        for start, stop in pairwise(self.edges.tolist()):
            weights = None if self.weights is None else self.weights[start:stop]
            cell = stretched[start:stop]
            errors.append((cell - np.average(cell, 0, weights)) * np.sqrt(1 - 1 / len(cell)))
        return np.concatenate(errors)

    def adjusted(self, values: Floats) -> Floats:
        """The values as they would be if every row had the mean covariates."""
        return values - self.matrix[:, self.n_cells :] @ (
            self.pseudo_inverse[self.n_cells :] @ values
        )


def standardised(covariates: Floats) -> Floats:
    """Centred, and scaled to at most one; a constant column becomes zero."""
    return scaled(centred(covariates))


def scaled(columns: Floats) -> Floats:
    """Each to at most one in size."""
    scale = np.abs(columns).max(axis=0)
    return columns / np.where(scale > 0, scale, 1.0)


def effective_size(weights: Floats) -> float:
    """Kish's (Σ w)² / Σ w²: the unweighted rows that would give as precise a mean."""
    return float(weights.sum() ** 2 / (weights @ weights))
