"""How the rows hang together: independent, paired, nested in subjects, or given covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from meanwise.base.arrays import EPS, Floats, Ints, centred
from meanwise.base.errors import InputError, counted
from meanwise.base.rounding import LOG_NOISE, steadied
from meanwise.coda.simplex import centred_logs, close
from meanwise.design.linear_model import LinearModel
from meanwise.inference.covariates import check_covariates
from meanwise.inference.intervals import Contrast
from meanwise.inference.means.one_sample import against
from meanwise.inference.samples import Samples
from meanwise.prepare.covariates import covariate_terms
from meanwise.prepare.dataset import Dataset


def _steady(values: Floats, noise: Floats | float) -> Floats:
    """With each column that varies only by rounding made constant, lest its noise be tested."""
    flat = np.ptp(values, axis=0) <= noise
    return (
        np.where(flat, np.where(np.abs(values[0]) <= noise, 0, values[0]), values)
        if flat.any()
        else values
    )


def _noise(values: Floats, geometry: str) -> Floats | float:
    return LOG_NOISE if geometry == "logratio" else 8 * EPS * np.abs(values).max(axis=0)


def coordinates(values: Floats, geometry: str) -> Floats:
    """A coordinate for each part. The tests work in their span, so no basis need be chosen."""
    if geometry == "real":
        return steadied([values])[0]
    found = centred_logs(values) if geometry == "logratio" else close(values)
    return _steady(found, _noise(found, geometry))


@dataclass(frozen=True)
class Design:
    """The independent units of an analysis, group by group. Paired groups list subjects alike."""

    kind: str  # "independent", "paired" or "nested"
    geometry: str
    units: Samples
    starts: Ints  # The first row of each unit.

    def with_values(self, values: Floats) -> "Design":
        """The same design for these parts' values, a unit being the mean of its rows."""
        rows = coordinates(values, self.geometry)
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

    def variables(self, rows: Floats) -> Floats:
        """Coordinates as a test takes them: two parts are one variable, a log-ratio or a share."""
        if self.geometry == "real" or rows.shape[-1] > 2:
            return rows
        return rows[..., :1] - rows[..., 1:] * (self.geometry == "logratio")

    def samples(self, groups: Sequence[int] | None = None) -> Samples:
        """What a test of these groups, or of all, is given."""
        units = self.units
        if self.geometry != "real" and len(units.columns) == 2:
            name = "/".join(units.columns) if self.geometry == "logratio" else units.columns[0]
            units = replace(units, values=self.variables(units.values), columns=[name])
        units = units if groups is None else units.select(groups)
        if self.kind != "paired":
            return units
        first, *others = units.split(units.values)
        columns = units.columns
        if len(others) > 1:
            columns = [
                f"{part}: {units.names[0]} - {name}" for name in units.names[1:] for part in columns
            ]
        noise = _noise(units.values, self.geometry)
        differences = np.hstack([_steady(first - other, noise) for other in others])
        paired = Samples(differences, (len(first),), ("subjects",), columns, noise=units.noise)
        return against(paired, np.zeros(differences.shape[1]))

    def contrast(self, top: int, bottom: int) -> Contrast:
        """One group's mean against another's, with the units that move them."""
        units, pair, closed = self.units, [top, bottom], self.geometry == "logratio"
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
    if data.geometry == "real" and np.abs(filled).max() > 1e150:
        raise InputError(
            f"{data.labels.first(np.abs(filled) > 1e150, filled)} is too large to square."
        )
    noise: Any = {"logratio": LOG_NOISE, "linear": 1e-300}.get(data.geometry)
    units = Samples(filled, sizes, tuple(data.names), data.parts, noise=noise)
    if covariates:
        if kind == "paired":
            raise InputError(
                "Covariates cannot be added to a paired design. Pairing already adjusts for "
                "whatever is constant within a subject: leave out --adjust-for."
            )
        terms, names = covariate_terms(data, covariates)
        terms = _average(terms, starts)
        check_covariates(units, terms, names)
        units = replace(units, covariates=terms)
    return Design(kind, data.geometry, units, starts).with_values(filled)
