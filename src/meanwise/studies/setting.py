"""One setting of a study, and the drawing of its replicates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.base.records import plain
from meanwise.coda.geometries.geometry import Geometry
from meanwise.coda.geometries.real import REAL
from meanwise.design.design import Design, Need
from meanwise.design.kinds import INDEPENDENT, Kind
from meanwise.inference.batch import Batch
from meanwise.inference.oneway import as_batch
from meanwise.inference.procedure import Procedure
from meanwise.studies.populations import Population


@dataclass(frozen=True)
class Setting:
    """Populations, sizes and a shift: one row of a table of rejection rates."""

    scenario: str
    populations: tuple[Population, ...]
    sizes: tuple[int, ...]
    delta: float
    shift: Floats  # Of the first population.
    geometry: Geometry = REAL
    kind: Kind = INDEPENDENT  # If paired, two populations are differenced, and one is differences.
    covariates: tuple[Population, ...] = ()
    slope: float = 0.0

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self.geometry.dimension(self.populations[0].width)

    @property
    def step(self) -> int:
        """The replicates in one piece of work: the same whatever the threads or the cluster."""
        rows = sum(self.sizes)
        work = rows * max(rows // 8, min(self.dimension, 200) ** 2 // 2, 1)
        return max(1, min(100, 2**21 // work))

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        """This many replicates."""

        def stack(populations: Sequence[Population], shift: Any) -> list[Floats]:
            drawn = (
                population.draw(rng, n * count, shift if j == 0 else np.zeros(population.width))
                for j, (population, n) in enumerate(zip(populations, self.sizes, strict=True))
            )
            return [rows.reshape(count, -1, rows.shape[1]).swapaxes(0, 1) for rows in drawn]

        groups = [self._coordinates(rows) for rows in stack(self.populations, self.shift)]
        design = Design.of_groups([str(j + 1) for j in range(len(groups))], self.sizes, self.kind)
        y = np.concatenate(groups)
        designs = [design]
        if self.covariates:
            covariates = np.concatenate(stack(self.covariates, 0.0))
            y = y + self.slope * covariates.sum(axis=2, keepdims=True)
            designs = [replace(design, covariates=own) for own in covariates.swapaxes(0, 1)]
        hypothesis = designs[0].equal_groups
        values = hypothesis.times_m(y.reshape(len(design.occasions), -1, *y.shape[1:]))
        return as_batch(values, designs, hypothesis)

    def hides_covariates_from(self, procedure: Procedure) -> bool:
        """Whether a test that cannot adjust may take the covariates for part of the noise.

        It may if they do not set the groups' means apart. Otherwise it would test another
        hypothesis than the study's, and the gate refuses it.
        """
        if not self.covariates or Need.COVARIATES in procedure.method.honours:
            return False
        first, *others = map(plain, self.covariates)
        return self.slope == 0 or all(other == first for other in others)

    def seen_by(self, procedure: Procedure, batch: Batch) -> Batch:
        """The replicates as this procedure is given them."""
        if not self.hides_covariates_from(procedure):
            return batch
        design = batch.design.without_covariates()
        return as_batch(batch.values, [design], design.equal_groups)

    def _coordinates(self, rows: Floats) -> Floats:
        if not np.abs(rows).max() < 1e150:
            raise InputError(f"The scenario '{self.scenario}' draws values that are not finite.")
        geometry = self.geometry
        if geometry.compositional and not (geometry.admits(rows).all() and rows.any(axis=2).all()):
            raise InputError(
                f"The scenario '{self.scenario}' draws negatives or zeros that the "
                f"{geometry.name} geometry cannot take."
            )
        return geometry.orthonormal_coordinates(rows)
