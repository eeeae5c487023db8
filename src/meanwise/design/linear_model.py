"""The least-squares fit of group means and covariates."""

from collections.abc import Sequence

import numpy as np

from meanwise.base.arrays import Floats, centred


class LinearModel:
    """A mean for each cell, at the covariates' overall mean, and common slopes."""

    def __init__(self, sizes: Sequence[int], covariates: Floats | None = None) -> None:
        self.n_cells, self.edges = len(sizes), np.cumsum([0, *sizes])
        self.matrix = np.repeat(np.eye(self.n_cells), sizes, axis=0)  # X
        if covariates is not None and covariates.size:
            self.matrix = np.hstack([self.matrix, standardised(covariates)])
        # In a simulated replicate, a category may be missing.
        left, spreads, right = np.linalg.svd(self.matrix, full_matrices=False)
        kept = spreads > 1e-12 * spreads[0]
        self.basis = left[:, kept]
        self.pseudo_inverse: Floats = right[kept].T / spreads[kept] @ self.basis.T  # X⁺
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
        return values - self.basis @ (self.basis.T @ values)

    def errors(self, values: Floats) -> Floats:
        """Residuals corrected for the covariates' leverage, and centred in each cell."""
        stretched = np.split(
            self.residuals(values) * self.leverage_correction[:, None], self.edges[1:-1]
        )
        return np.concatenate([(g - g.mean(axis=0)) * np.sqrt(1 - 1 / len(g)) for g in stretched])

    def adjusted(self, values: Floats) -> Floats:
        """The values as they would be if every row had the mean covariates."""
        return values - self.matrix[:, self.n_cells :] @ (
            self.pseudo_inverse[self.n_cells :] @ values
        )


def standardised(covariates: Floats) -> Floats:
    """Centred, and scaled to at most one; a constant column becomes zero."""
    shifted = centred(covariates)
    scale = np.abs(shifted).max(axis=0)
    return shifted / np.where(scale > 0, scale, 1.0)
