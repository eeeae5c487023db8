"""A covariate, and the columns that it gives X for some contrasts of the occasions."""

from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import EPS, Floats, centred


@dataclass(frozen=True, eq=False)
class Covariate:
    """One column of numbers, or an indicator for each category but the first."""

    name: str
    values: Floats  # (occasions, units, columns)

    def changes(self, m: Floats) -> Floats:
        """Its own contrasts between occasions, side by side. It has none if M only averages."""
        if not m.size or np.abs(m.sum(axis=0)).max() > 1e-9:
            return self.values[0, :, :0]
        return self._independent(np.concatenate(np.tensordot(m, self.values, (0, 0)), axis=-1))

    def level(self, m: Floats) -> Floats:
        """Each unit's mean over the occasions that M involves."""
        if len(self.values) == 1:
            return self.values[0]
        means = self.values[m.any(axis=1)].mean(axis=0)
        return self._independent(centred(means))

    def _independent(self, columns: Floats) -> Floats:
        """As few columns as span these. In a crossover, every subject has the same mean period."""
        rounding = 64 * EPS * np.abs(self.values).max() * np.sqrt(len(columns))
        rank = np.linalg.matrix_rank(columns, tol=rounding)
        if rank == columns.shape[1]:
            return columns
        return columns @ np.linalg.svd(columns, full_matrices=False)[2][:rank].T
