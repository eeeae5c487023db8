"""The log-ratio geometry (Aitchison, 1986)."""

from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.errors import InputError
from meanwise.base.rounding import LOG_NOISE, without_finer_digits
from meanwise.coda.bases import helmert_coordinates
from meanwise.coda.geometries.geometry import Compositional, Words
from meanwise.coda.simplex import centred_logs, from_logs


class LogRatio(Compositional):
    """Coordinates are centred log-ratios, and a centre is the closed geometric mean."""

    name = "logratio"
    takes_logs = True
    noise = LOG_NOISE
    words = Words(
        column="part",
        centres="geometric centres",
        explanation="log-ratio geometry: only ratios between parts matter",
        suits="Parts of a whole, where only the ratios between parts matter",
        examples="Such as concentrations or read counts. Geometric centres are compared, so a "
        "trace part counts as much as a major one.",
        scanned="mean clr",
        coordinate="clr",
        centres_caption="Geometric centres, %",
        contrasts_caption="Ratios of the centres' shares",
        contrast_axis="Ratio of shares",
        departure_axis="log(group centre / overall centre)",
        centre_axis="Share of the centre (%)",
        interaction="ratio of ratios",
        amount="The share of {0}",
        single_name="{0}/{1}",
        methods="Compositions were analysed through their log-ratios",
        source="Aitchison (1986)",
    )

    def _show_in(self, unit: str) -> None:
        self.words = replace(
            self.words,
            centres_caption=f"Geometric centres, {unit}",
            centre_axis=f"Geometric centre ({unit})",
            total_unit=unit,
        )

    def coordinates(self, values: Floats) -> Floats:
        return self._steadied(centred_logs(values))

    def orthonormal_coordinates(self, values: Floats) -> Floats:
        return helmert_coordinates(np.log(values))

    def admits(self, values: Floats) -> Flags:
        return np.isfinite(values) & (values > 0)

    def shift(self, changes: Floats, stated: Flags, mean: Floats) -> Floats:
        if (changes[stated] <= 0).any():
            raise InputError("For log-ratios, an effect is a positive ratio for each part.")
        logs = np.log(np.where(stated, changes, 1.0))
        return logs - logs.mean()

    def departures(self, means: Floats, overall: Floats, units: Floats) -> Floats:
        return np.log(from_logs(means) / from_logs(overall))

    def centre(self, means: Floats) -> Floats:
        return from_logs(means)

    def rounding_error(self, coordinates: Floats) -> float:
        return LOG_NOISE

    def row_level(self, values: Floats, columns: int) -> Floats:
        return (np.log(values) / columns).sum(axis=1, keepdims=True)

    def relative(self, values: Floats, level: Floats) -> Floats:
        return without_finer_digits(np.log(values) - level)

    def single_variable(self, coordinates: Floats) -> Floats:
        """log(x1 / x2)."""
        return coordinates[..., :1] - coordinates[..., 1:]


LOG_RATIO = LogRatio()
