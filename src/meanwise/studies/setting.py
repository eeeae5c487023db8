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
from meanwise.design.design import Design, Factor, Need
from meanwise.design.hypothesis import Hypothesis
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
    uncentred: tuple[int, ...] = ()  # The covariates' columns in X that are changes.
    # With factors, there is a size for each cell, and a population for each of its occasions.
    factors: tuple[Factor, ...] = ()
    term: tuple[str, ...] = ()  # The factors in the effect that is tested.
    weights: tuple[Population, ...] = ()  # One for each cell.
    weights_in_rows: bool = False  # Or else each row ends in its own weight.

    @property
    def dimension(self) -> int:
        """The number of coordinates on one occasion."""
        return self.geometry.dimension(self.populations[0].width - self.weights_in_rows)

    @property
    def step(self) -> int:
        """The replicates in one piece of work: the same whatever the threads or the cluster."""
        rows = sum(self.sizes)
        work = rows * max(rows // 8, min(self.dimension, 200) ** 2 // 2, 1)
        return max(1, min(100, 2**21 // work))

    def design(self) -> Design:
        """The cells and occasions, before any covariates or weights are drawn."""
        if self.factors:
            return Design(self.factors, self.sizes, self.kind, from_factorial=True)
        names = [str(j + 1) for j in range(len(self.populations))]
        return Design.of_groups(names, self.sizes, self.kind)

    def hypothesis(self, design: Design) -> Hypothesis:
        """What is tested."""
        return design.effect(*self.term) if self.factors else design.equal_groups

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        """This many replicates."""
        design = self.design()

        def stack(populations: Sequence[Population], shift: Any = 0.0) -> Floats:
            """As (occasions, units, replicates, variables). The first population is shifted."""
            drawn, each = [], len(populations) // len(design.sizes)
            for j, population in enumerate(populations):
                moved = shift if j == 0 else np.zeros(population.width)
                rows = population.draw(rng, design.sizes[j // each] * count, moved)
                drawn.append(rows.reshape(count, -1, rows.shape[1]).swapaxes(0, 1))
            return np.array([np.concatenate(drawn[occasion::each]) for occasion in range(each)])

        y, weights = stack(self.populations, self.shift), None
        if self.weights_in_rows:
            y, weights = y[..., :-1], y[0, ..., -1]
        y, designs = self._coordinates(y), [design] * count
        if self.covariates:
            covariates = stack(self.covariates)
            y = y + self.slope * covariates.sum(axis=-1, keepdims=True)
            designs = [
                replace(design, covariates=own, uncentred=self.uncentred)
                for own in self.hypothesis(design).times_m(covariates).swapaxes(0, 1)
            ]
        if self.weights:
            weights = self._checked(stack(self.weights)[0, ..., 0])
        if weights is not None:
            designs = [replace(own, weights=w) for own, w in zip(designs, weights.T, strict=True)]
        hypothesis = self.hypothesis(designs[0])
        shared = designs[0] is design
        return as_batch(hypothesis.times_m(y), [design] if shared else designs, hypothesis)

    def _checked(self, weights: Floats) -> Floats:
        if not 0 < weights.min() <= weights.max() < 1e50:
            raise InputError(f"The scenario '{self.scenario}' draws weights that are not positive.")
        return weights

    def hides_covariates_from(self, procedure: Procedure) -> bool:
        """Whether a test that cannot adjust may take the covariates for part of the noise.

        It may if they do not set the groups' means apart. Otherwise it would test another
        hypothesis than the study's, and the gate refuses it.
        """
        if not self.covariates or Need.COVARIATES in procedure.method.honours:
            return False
        if self.kind.paired or self.factors or self.weights:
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
        if geometry.compositional and not (geometry.admits(rows).all() and rows.any(axis=-1).all()):
            raise InputError(
                f"The scenario '{self.scenario}' draws negatives or zeros that the "
                f"{geometry.name} geometry cannot take."
            )
        return geometry.orthonormal_coordinates(rows)
