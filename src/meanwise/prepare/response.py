"""How the rows hang together: independent, paired, nested in subjects, or given covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from meanwise.base.arrays import Floats, Ints, centred
from meanwise.base.errors import InputError, counted
from meanwise.base.rounding import flattened
from meanwise.base.voice import option
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.linear_model import LinearModel
from meanwise.inference.covariates import check_covariates
from meanwise.inference.intervals import Contrast
from meanwise.inference.means.one_sample import against
from meanwise.inference.samples import Samples
from meanwise.prepare.covariates import covariate_terms
from meanwise.prepare.dataset import Dataset


@dataclass(frozen=True)
class Design:
    """The independent units of an analysis, group by group. Paired groups list subjects alike."""

    kind: str  # "independent", "paired" or "nested"
    geometry: Geometry
    units: Samples
    starts: Ints  # The first row of each unit.

    def with_values(self, values: Floats) -> "Design":
        """The same design for these parts' values, a unit being the mean of its rows."""
        rows = self.geometry.coordinates(values)
        return replace(self, units=replace(self.units, values=_average(rows, self.starts)))

    @cached_property
    def model(self) -> LinearModel:
        """Of the groups and any covariates."""
        return LinearModel(self.units.sizes, self.units.covariates)

    @cached_property
    def means(self) -> Floats:
        """Each group's mean coordinates, adjusted for any covariates."""
        return (
            self.units.means
            if self.units.covariates is None
            else self.model.means(self.units.values)
        )

    @cached_property
    def adjusted(self) -> Samples:
        """The units as they would be at the mean covariates."""
        if self.units.covariates is None:
            return self.units
        return replace(self.units, values=self.model.adjusted(self.units.values), covariates=None)

    def samples(self, groups: Sequence[int] | None = None) -> Samples:
        """What a test of these groups, or of all, is given."""
        geometry = self.geometry
        units = replace(
            self.units,
            values=geometry.variables(self.units.values),
            columns=None
            if self.units.columns is None
            else geometry.variable_names(self.units.columns),
        )
        units = units if groups is None else units.select(groups)
        if self.kind != "paired":
            return units
        first, *others = units.split(units.values)
        columns = units.columns
        if len(others) > 1:
            columns = [
                f"{part}: {units.names[0]} - {name}" for name in units.names[1:] for part in columns
            ]
        noise = geometry.rounding_error(units.values)
        differences = np.hstack([flattened(first - other, noise) for other in others])
        paired = Samples(differences, (len(first),), ("subjects",), columns, noise=units.noise)
        return against(paired, np.zeros(differences.shape[1]))

    def contrast(self, top: int, bottom: int) -> Contrast:
        """One group's mean against another's, with the units that move them."""
        units, pair, closed = self.units, [top, bottom], self.geometry.takes_logs
        if units.covariates is not None:
            errors = self.model.errors(units.values)
            influence = self.model.pseudo_inverse[pair].T[:, :, None] * errors[:, None]
            influence = np.concatenate(
                [group - group.mean(axis=0) for group in units.split(influence)]
            )
            return Contrast(self.means[pair], influence, units.edges, closed)
        groups = units.split(units.values)
        a, b = (centred(groups[j]) / len(groups[j]) for j in pair)
        if self.kind == "paired":
            return Contrast(
                self.means[pair], np.stack([a, b], axis=1), np.array([0, len(a)]), closed
            )
        influence = np.zeros((len(a) + len(b), 2, a.shape[1]))
        influence[: len(a), 0], influence[len(a) :, 1] = a, b
        return Contrast(self.means[pair], influence, np.array([0, len(a), len(influence)]), closed)


def _average(rows: Floats, starts: Ints) -> Floats:
    if len(starts) == len(rows):
        return rows
    return np.add.reduceat(rows, starts) / np.diff([*starts, len(rows)])[:, None]


def build_design(
    data: Dataset, filled: Floats, kind: str, subjects: Ints | None, covariates: Sequence[int]
) -> Design:
    """The units, once the rows are final and the zeros replaced."""
    starts = np.arange(len(data.rows))
    if kind == "nested" and subjects is not None:
        starts = np.flatnonzero(np.diff(subjects, prepend=-1))
    sizes = tuple(np.bincount(data.codes[starts]).tolist())
    if min(sizes) < 2:
        raise InputError(
            f"Group '{data.names[int(np.argmin(sizes))]}' has {counted(min(sizes), 'subject')}, "
            "so the group's effect cannot be told from that subject's own. Each group needs at "
            "least two."
        )
    if not data.geometry.compositional and np.abs(filled).max() > 1e150:
        raise InputError(
            f"{data.labels.first(np.abs(filled) > 1e150, filled)} is too large to square."
        )
    units = Samples(filled, sizes, tuple(data.names), data.parts, noise=data.geometry.noise)
    if covariates:
        if kind == "paired":
            raise InputError(
                "Covariates cannot be added to a paired design. Pairing already adjusts for "
                f"whatever is constant within a subject: leave out {option('adjust_for')}."
            )
        terms, names = covariate_terms(data, covariates)
        terms = _average(terms, starts)
        check_covariates(units, terms, names)
        units = replace(units, covariates=terms)
    return Design(kind, data.geometry, units, starts).with_values(filled)
