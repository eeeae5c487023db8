"""The unit that each part is shown in. The share of a trace part is in ppm, not in percent."""

from collections import Counter

import numpy as np

from meanwise.analysis.compare.result import Comparison, geometry_of
from meanwise.tables.units import split_unit

_SCALES = {"ppm": 1e6, "ppb": 1e9}
_TRACE, _ULTRATRACE = 1e-3, 1e-7  # The share is less than this in every group.


def bare_names(result: Comparison) -> dict[str, str]:
    """Each part's name without its unit, unless that would leave two alike."""
    bare = {part: split_unit(part)[0] or part for part in result.parts}
    counts = Counter(bare.values())
    return {part: name if counts[name] == 1 else part for part, name in bare.items()}


class PartUnits:
    """For each part of a comparison. A ppm is a millionth of the sum of the parts."""

    def __init__(self, result: Comparison) -> None:
        self.result, self.geometry = result, geometry_of(result)
        self.stated = dict(zip(result.parts, result.units, strict=True))
        self.traces: dict[str, str] = {}  # The unit of each trace part.
        if self.geometry.compositional and result.total is None:
            largest = np.max([group.centre for group in result.groups], axis=0)
            for part, share in zip(result.parts, largest.tolist(), strict=True):
                if 0 < share < _TRACE:
                    self.traces[part] = "ppb" if share < _ULTRATRACE else "ppm"

    def centre_scale(self, part: str) -> float:
        """From a part's centre to the number that is shown."""
        return _SCALES[self.traces[part]] if part in self.traces else self.geometry.centre_scale

    def contrast_scale(self, part: str) -> float:
        """The same for its difference between groups. A ratio has no unit."""
        if part in self.traces and not self.geometry.takes_logs:
            return _SCALES[self.traces[part]]
        return self.geometry.contrast_scale

    def of_centre(self, part: str) -> str:
        """The unit of a centre, once the geometry has scaled it, be it a trace part or not."""
        if not self.geometry.compositional:
            return self.stated[part]
        return self.geometry.words.total_unit or "%"

    def of_difference(self, part: str) -> str:
        """The same for a difference."""
        return self.geometry.words.contrast_unit.strip() or self.of_centre(part)

    def labels(self, of_what: str = "") -> list[str]:
        """Variables with their units. Shares lose the file's, and trace parts gain their own."""
        if not self.geometry.compositional:
            return [
                f"{part} ({unit})" if unit and not split_unit(part)[1] else part
                for part, unit in self.stated.items()
            ]
        names = bare_names(self.result)
        return [
            f"{names[part]} ({self.traces[part]}{of_what})" if part in self.traces else names[part]
            for part in self.result.parts
        ]
