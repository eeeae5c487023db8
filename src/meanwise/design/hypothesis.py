"""The hypothesis L B M = 0."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meanwise.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """L contrasts the cells of the design, and M a unit's occasions. A `Design` builds them.

    Responses and coefficients have a matrix for each occasion: Y is (occasions, units, variables),
    and B is (occasions, columns of X, variables).
    """

    name: str
    L: Floats  # (contrasts, columns of X), of full rank
    M: Floats  # (occasions, contrasts)
    value: Floats | float = 0.0  # In place of the 0, for a one-sample test of a stated mean.
    n_slopes: int = 0  # The last columns of X are covariates.

    def __post_init__(self) -> None:
        if np.count_nonzero(self.value) and not self.of_one_mean:
            raise ValueError("No test takes a stated value for a contrast of cells.")

    @property
    def rank(self) -> int:
        """The degrees of freedom for each variable of Y M."""
        return len(self.L)

    @property
    def on_cells(self) -> Floats:
        """L, less its columns for the covariates."""
        return self.L[:, : self.L.shape[1] - self.n_slopes]

    @cached_property
    def of_slopes(self) -> bool:
        """Whether it says that a covariate has no effect."""
        return not self.on_cells.any()

    @cached_property
    def involved(self) -> list[int]:
        """The cells that it concerns; for a pair, the first group's before the second's."""
        involved = np.flatnonzero(self.on_cells.any(axis=0) | self.of_slopes).tolist()
        return sorted(involved, key=lambda cell: self.L[0, cell] <= 0)

    @cached_property
    def of_one_mean(self) -> bool:
        """Whether it sets a mean against a value, and not cells against each other."""
        return bool(np.abs(self.on_cells.sum(axis=1)).max() > 1e-12)

    @cached_property
    def one_way(self) -> bool:
        """Whether it says only that some cells are equal, or that the one cell has the value."""
        if self.of_one_mean:
            return self.on_cells.tolist() == [[1]]
        return len(self.involved) == self.rank + 1 and not self.of_slopes

    @property
    def within_units(self) -> bool:
        """Whether a unit has several occasions."""
        return self.M.size > 1

    def times_m(self, y: Floats) -> Floats:
        """Y M: a row for each unit, with its contrasts between occasions side by side."""
        if not self.within_units:
            return y[0]
        return np.concatenate(np.tensordot(self.M, y, (0, 0)), axis=-1)

    def sides(self) -> Floats:
        """For a pair: the weights of B in each of its two means, as (2, occasions, cells)."""
        weights = np.outer(self.M, self.on_cells)
        return np.maximum([weights, -weights], 0)
