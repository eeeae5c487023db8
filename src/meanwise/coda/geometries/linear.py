"""The linear geometry of shares (Tsagris, Preston and Wood, 2017)."""

from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.errors import InputError
from meanwise.base.voice import option_name
from meanwise.coda.bases import helmert_coordinates
from meanwise.coda.geometries.geometry import Compositional, Words
from meanwise.coda.simplex import close


class Linear(Compositional):
    """Coordinates are shares of the row, and a centre is their arithmetic mean."""

    name = "linear"
    noise = 1e-300  # A share's error is relative to it, so there is next to no floor.
    contrast_scale = 100
    words = Words(
        column="part",
        centres="arithmetic mean shares",
        explanation="linear geometry: each row is closed to one",
        suits="Parts of a whole, where the shares themselves matter",
        examples="Such as the minutes of a day. Mean shares are compared, and zeros are real.",
        scanned="mean share",
        coordinate="share",
        centres_caption="Mean shares, %",
        contrasts_caption="Differences in mean share, in points",
        contrast_axis="Difference in mean share (points)",
        contrast_unit=" percentage points",
        centre_axis="Mean share (%)",
        interaction="difference of differences",
        amount="The share of {0}",
        departure_axis="Share less overall share (points)",
        methods="Each row was closed to one, and arithmetic mean shares were compared",
        source="Tsagris et al. (2017)",
    )

    def _show_in(self, unit: str) -> None:
        self.contrast_scale = self.centre_scale
        self.words = replace(
            self.words,
            centres_caption=f"Means, {unit}",
            contrasts_caption=f"Differences in means, {unit}",
            contrast_axis=f"Difference in means ({unit})",
            contrast_unit=f" {unit}",
            total_unit=unit,
            departure_axis=f"Mean less overall mean ({unit})",
            centre_axis=f"Mean ({unit})",
            amount="The mean of {0}" if self.shows_amounts else self.words.amount,
        )

    def coordinates(self, values: Floats) -> Floats:
        return self._steadied(close(values))

    def orthonormal_coordinates(self, values: Floats) -> Floats:
        return helmert_coordinates(close(values))

    def admits(self, values: Floats) -> Flags:
        return np.isfinite(values) & (values >= 0)

    def shift(self, changes: Floats, stated: Flags, mean: Floats) -> Floats:
        """The other parts make room, in proportion to their shares."""
        changes = changes / (self.total or 1)
        others = np.where(stated, 0.0, mean)
        if not others.any() and abs(changes.sum()) > 1e-9:
            raise InputError("Changes in the shares of all the parts must sum to zero.")
        shift = changes - changes.sum() * others / (others.sum() or 1)
        if (mean + shift).min() < 0:
            raise InputError(
                "That effect takes a share outside 0 to 1. State it as a fraction: 0.02 is 2 "
                f"points. With {option_name('total')}, state it out of that total."
            )
        return shift

    def departures(self, means: Floats, overall: Floats, units: Floats) -> Floats:
        return self.contrast_scale * (means - overall)

    def row_level(self, values: Floats, columns: int) -> Floats:
        return values.sum(axis=1, keepdims=True)

    def relative(self, values: Floats, level: Floats) -> Floats:
        if not level.all():
            raise InputError(
                "A composition needs at least two parts, and no row that is all zeros."
            )
        return values / level

    def single_variable(self, coordinates: Floats) -> Floats:
        """The first part's share."""
        return coordinates[..., :1]


LINEAR = Linear()
