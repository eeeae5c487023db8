"""From the rows in use to the independent units: their design, and their coordinates."""

from dataclasses import dataclass, replace

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError, counted
from meanwise.base.voice import option
from meanwise.design.design import Design
from meanwise.design.kinds import Kind
from meanwise.inference.covariates import check_covariates
from meanwise.prepare.covariates import covariate_terms
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.response import Response

_LARGEST = 1e150  # Its square is still finite.


@dataclass(frozen=True)
class Units:
    """How the rows, which are sorted by group and then by subject, make up the units."""

    kind: Kind
    starts: Ints  # The first row of each unit in each group.

    def average(self, rows: Floats) -> Floats:
        """The mean of each unit's rows in each group."""
        if len(self.starts) == len(rows):
            return rows
        return np.add.reduceat(rows, self.starts) / np.diff([*self.starts, len(rows)])[:, None]

    def design(self, data: Dataset) -> Design:
        """The design, once the rows are final."""
        sizes = np.bincount(data.codes[self.starts]).tolist()
        if min(sizes) < 2 and len(self.starts) < len(data.rows):
            raise InputError(
                f"Group '{data.names[int(np.argmin(sizes))]}' has "
                f"{counted(min(sizes), 'subject')}, so the group's effect cannot be told from that "
                "subject's own. Each group needs at least two."
            )
        design = Design.of_groups(data.names, sizes, self.kind)
        if not data.covariates:
            return design
        if self.kind.paired:
            raise InputError(
                "Covariates cannot be added to a paired design. Pairing already adjusts for "
                f"whatever is constant within a subject: leave out {option('adjust_for')}."
            )
        terms, names = covariate_terms(data)
        terms = self.average(terms)
        check_covariates(replace(design, covariates=terms), names)
        return replace(design, covariates=terms)

    def response(self, data: Dataset, filled: Floats, design: Design) -> Response:
        """The units' coordinates, from the parts' values with their zeros replaced."""
        coordinates = self.average(data.geometry.coordinates(filled))
        y = coordinates.reshape(len(design.occasions), -1, len(data.parts))
        factors = data.to_common_unit if np.ptp(data.to_common_unit) else None
        return Response(y, design, data.geometry, data.parts, factors)


def check_squares(data: Dataset) -> None:
    """Refuse a value whose square would overflow a covariance."""
    if not data.geometry.compositional and (huge := np.abs(data.values) > _LARGEST).any():
        raise InputError(f"{data.labels.first(huge, data.values)} is too large to square.")
