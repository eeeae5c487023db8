"""The Y of the model: the independent units' coordinates, with their design."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from meanwise.base.arrays import Flags, Floats, centred
from meanwise.base.rounding import flattened
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.cells import weighted_freedom
from meanwise.design.design import Design
from meanwise.design.hypothesis import Hypothesis
from meanwise.design.linear_model import LinearModel
from meanwise.inference.contrast import Contrast
from meanwise.inference.covariates import check_covariates
from meanwise.inference.samples import Samples


@dataclass(frozen=True)
class Response:
    """From this, any hypothesis gives the samples for a test, and a pair the contrast to bound."""

    y: Floats  # (occasions, units, parts)
    design: Design
    geometry: Geometry
    parts: list[str]
    to_common_unit: Floats | None = None  # For ordinary variables whose units differ.
    # With the subjects who miss an occasion, and where they are present, as (occasions, units).
    everyone: tuple["Response", Flags] | None = None

    @cached_property
    def means(self) -> Floats:
        """(occasions, cells, parts), at the mean covariates."""
        return self._means(np.ones(len(self.y), bool))

    @cached_property
    def group_means(self) -> Floats:
        """(groups, parts). The levels of any other factor count equally."""
        means = np.array([self.means[place] for place in self.design.places.values()])
        return means.reshape(len(self.design.groups), -1, len(self.parts)).mean(axis=1)

    @cached_property
    def at_mean_covariates(self) -> "Response":
        """The units as they would be, had they all the same covariates."""
        if not self.design.adjusted:
            return self
        fits = self._fits(np.ones(len(self.y), bool))
        y = np.sum([[model.adjusted(own) for own in y] for y, model in fits], axis=0)
        return replace(self, y=y, design=self.design.without_covariates(), everyone=None)

    def _means(self, occasions: Flags) -> Floats:
        if not self.design.adjusted:
            return np.array([self.design.cell_means(occasion) for occasion in self.y])
        return np.sum([model.means(y) for y, model in self._fits(occasions)], axis=0)

    def _fits(self, occasions: Flags) -> list[tuple[Floats, LinearModel]]:
        """Y as its mean over these occasions and its changes, since each has an X of its own."""
        design = self.design
        if not design.measured or len(self.y) == 1:
            return [(self.y, design.model)]
        average, (first, *others) = occasions / occasions.sum(), np.eye(len(self.y))[occasions]
        level = np.broadcast_to(np.tensordot(average, self.y, 1), self.y.shape)
        fits = [(level, design.given(average[:, None]).model)]
        if others:
            fits.append((self.y - level, design.given((first - np.array(others)).T).model))
        return fits

    def completing(self, occasions: Flags) -> "Response":
        """With every subject who has these occasions, whatever others they miss."""
        if self.everyone is None or occasions.all():
            return self
        response, present = self.everyone
        kept = present[occasions].all(axis=0)
        return replace(response, y=response.y[:, kept], design=response.design.of_units(kept))

    def by_levels(self) -> list[Floats]:
        """The units at each combination of all the factors' levels."""
        cells = [self.design.split(occasion) for occasion in self.y]
        return [cells[occasion][cell] for occasion, cell in self.design.places.values()]

    def by_group(self) -> list[Floats]:
        """Each group's units, once for each of their occasions."""
        cells, k = self.by_levels(), len(self.design.groups)
        each = len(cells) // k
        if each == 1:
            return cells
        return [np.concatenate(cells[j * each : (j + 1) * each]) for j in range(k)]

    def in_parts(self, hypothesis: Hypothesis | None = None) -> Samples:
        """As `samples`, but in every part: for the classical analyses."""
        return self._samples(hypothesis, lambda y: y, self.parts)

    def samples(self, hypothesis: Hypothesis | None = None) -> Samples:
        """What a test of the hypothesis is given; by default, a test that the groups are equal."""
        geometry = self.geometry
        return self._samples(hypothesis, geometry.variables, geometry.variable_names(self.parts))

    def _samples(
        self, hypothesis: Hypothesis | None, variables: Callable[[Floats], Floats], names: list[str]
    ) -> Samples:
        hypothesis = hypothesis or self.design.equal_groups
        occasions = hypothesis.M.any(axis=1)
        own = self.completing(occasions)
        design, hypothesis = checked(own.design, hypothesis)
        y = variables(own.y)
        values = hypothesis.times_m(y)
        if hypothesis.within_units:
            # A difference is no more precise than the values that it came from.
            noise = self.geometry.rounding_error(np.concatenate(y[occasions]))
            values = flattened(values, np.resize(noise, values.shape[1]))
        if hypothesis.M.shape[1] > 1:
            names = [f"{name}: {self._named(m)}" for m in hypothesis.M.T for name in names]
        samples = Samples(values, design, hypothesis, names, noise=self.geometry.noise)
        if self.to_common_unit is None:
            return samples
        return replace(samples, to_common_unit=np.resize(self.to_common_unit, values.shape[1]))

    def contrast(self, pair: Hypothesis, less: Hypothesis | None = None) -> Contrast:
        """The two means of a pair, and any two of a second that is taken from it."""
        sides = pair.sides() if less is None else np.concatenate([pair.sides(), less.sides()])
        return self.combination(sides, (1, -1, -1, 1)[: len(sides)], sides.any(axis=(0, 2)))

    def combination(self, sides: Floats, signs: tuple[int, ...], occasions: Flags) -> Contrast:
        """Means that weigh (occasions, cells) so, of the subjects who have these `occasions`."""
        own = self.completing(occasions)
        design = own.design
        cells = list(dict.fromkeys(np.nonzero(sides.any(axis=1))[1].tolist()))
        if design.adjusted:  # Every unit moves the slopes, and so all the means.
            cells = list(range(len(design.sizes)))
        if design.order_is_fixed:
            cells.sort(key=design.cells.__getitem__)
        strata, freedom = own._influence(sides, cells, occasions), None
        if design.weights is not None:
            freedom = weighted_freedom(design.weights, design.model.edges)[cells]
        means = own.means if occasions.all() or not design.measured else own._means(occasions)
        return Contrast(
            np.einsum("soc,ocp->sp", sides, means),
            np.concatenate(strata),
            np.cumsum([0, *map(len, strata)]),
            self.geometry.takes_logs,
            signs,
            freedom,
            design.starts[cells],
        )

    @cached_property
    def _shares(self) -> list[Floats]:
        """What each unit adds to the error of its cell's mean, as (units, occasions, parts)."""
        return [centred(cell) / len(cell) for cell in self.design.split(self.y.swapaxes(0, 1))]

    def _influence(self, sides: Floats, cells: list[int], occasions: Flags) -> list[Floats]:
        """For each of these cells, as (units, sides, parts)."""
        design = self.design
        if not design.adjusted and design.weights is None:
            return [np.einsum("so,uop->usp", sides[..., j], self._shares[j]) for j in cells]
        influence = np.zeros((self.y.shape[1], len(sides), len(self.parts)))
        for y, model in self._fits(occasions):
            errors = np.array([model.errors(occasion) for occasion in y])
            weights = sides @ model.pseudo_inverse[: len(design.sizes)]
            influence += np.einsum("sou,oup->usp", weights, errors)
        strata = design.split(influence)
        return [strata[j] - strata[j].mean(axis=0) for j in cells]

    def _named(self, contrast: Floats) -> str:
        """A contrast of the occasions, as 'before - after'."""
        occasions = np.array(self.design.occasions, object)
        return " - ".join([" + ".join(occasions[contrast > 0]), *occasions[contrast < 0]])


def checked(design: Design, hypothesis: Hypothesis) -> tuple[Design, Hypothesis]:
    """The two as `posed`, unless a covariate cannot be told from what is tested."""
    design, hypothesis = design.posed(hypothesis)
    if design.measured and design.has_covariates:
        check_covariates(design, design.covariate_names(hypothesis.M))
    return design, hypothesis
