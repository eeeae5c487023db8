"""The real geometry: ordinary variables."""

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.rounding import steadied
from meanwise.coda.geometries.geometry import Geometry, Words


class Real(Geometry):
    """The values are their own coordinates."""

    name = "real"
    words = Words(
        column="variable",
        centres="means",
        explanation="real geometry: the variables as given",
        suits="Separate measurements, which make no whole",
        examples="Such as lengths, pH or log expression. Plain means are compared.",
        scanned="mean",
        coordinate=None,
        centres_caption="Means",
        contrasts_caption="Differences in means",
        contrast_axis="Difference in means",
        departure_axis="Mean less overall mean (SDs)",
        centre_axis="Mean",
        interaction="difference of differences",
    )

    def coordinates(self, values: Floats) -> Floats:
        return steadied([values])[0]

    def orthonormal_coordinates(self, values: Floats) -> Floats:
        return values

    def admits(self, values: Floats) -> Flags:
        return np.isfinite(values)

    def shift(self, changes: Floats, stated: Flags, mean: Floats) -> Floats:
        return changes

    def departures(self, means: Floats, overall: Floats, units: Floats) -> Floats:
        """In standard deviations, since the variables need not share a unit."""
        spread = units.std(axis=0, ddof=1)
        return (means - overall) / np.where(spread > 0, spread, 1)


REAL = Real()
