"""The Y of the model: the independent units' coordinates, with their design."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from meanwise.base.arrays import Floats, centred
from meanwise.base.rounding import flattened
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.design import Design
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.intervals import Contrast
from meanwise.inference.samples import Samples


@dataclass(frozen=True)
class Response:
    """From this, any hypothesis gives the samples for a test, and a pair the contrast to bound."""

    y: Floats  # (occasions, units, parts)
    design: Design
    geometry: Geometry
    parts: list[str]
    to_common_unit: Floats | None = None  # For ordinary variables whose units differ.

    @cached_property
    def means(self) -> Floats:
        """(occasions, cells, parts), at the mean covariates."""
        return np.array([self.design.cell_means(occasion) for occasion in self.y])

    @cached_property
    def at_mean_covariates(self) -> "Response":
        """The units as they would be, had they all the same covariates."""
        design = self.design
        if not design.has_covariates:
            return self
        y = np.array([design.model.adjusted(occasion) for occasion in self.y])
        return replace(self, y=y, design=design.without_covariates())

    def by_group(self) -> list[Floats]:
        """Each group's units, where the group is the only factor."""
        return [cell for occasion in self.y for cell in self.design.split(occasion)]

    def in_parts(self) -> Samples:
        """All the groups in every part, for the classical analyses of independent units."""
        design, (values,) = self.design, self.y
        return self._samples(values, design.equal_groups, self.parts)

    def samples(self, hypothesis: Hypothesis | None = None) -> Samples:
        """What a test of the hypothesis is given; by default, a test that the groups are equal."""
        hypothesis = hypothesis or self.design.equal_groups
        y, names = self.geometry.variables(self.y), self.geometry.variable_names(self.parts)
        values = hypothesis.times_m(y)
        if hypothesis.within_units:
            # A difference is no more precise than the values that it came from.
            noise = self.geometry.rounding_error(np.concatenate(y[hypothesis.M.any(axis=1)]))
            values = flattened(values, np.resize(noise, values.shape[1]))
        if hypothesis.M.shape[1] > 1:
            names = [f"{name}: {self._named(m)}" for m in hypothesis.M.T for name in names]
        return self._samples(values, hypothesis, names)

    def _samples(self, values: Floats, hypothesis: Hypothesis, names: list[str]) -> Samples:
        samples = Samples(values, self.design, hypothesis, names, noise=self.geometry.noise)
        if self.to_common_unit is None:
            return samples
        return replace(samples, to_common_unit=np.resize(self.to_common_unit, values.shape[1]))

    def contrast(self, pair: Hypothesis) -> Contrast:
        """The two means of a pair, with each unit's influence on them."""
        design, sides = self.design, pair.sides()[..., : len(self.design.sizes)]
        if design.has_covariates:  # Every unit moves the slopes, and so both means.
            errors = np.array([design.model.errors(occasion) for occasion in self.y])
            weights = sides @ design.model.pseudo_inverse[: len(design.sizes)]
            influence = np.einsum("sou,oup->usp", weights, errors)
            strata = [cell - cell.mean(axis=0) for cell in design.split(influence)]
        else:
            cells = design.split(self.y.swapaxes(0, 1))
            strata = [
                np.einsum("so,uop->usp", sides[..., j], centred(cells[j]) / len(cells[j]))
                for j in pair.involved
            ]
        means = np.einsum("soc,ocp->sp", sides, self.means)
        edges = np.cumsum([0, *map(len, strata)])
        return Contrast(means, np.concatenate(strata), edges, of_logs=self.geometry.takes_logs)

    def _named(self, contrast: Floats) -> str:
        """A contrast of the occasions, as 'before - after'."""
        occasions = np.array(self.design.occasions, object)
        return f"{' + '.join(occasions[contrast > 0])} - {' - '.join(occasions[contrast < 0])}"
