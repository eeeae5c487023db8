"""The effect that a power analysis is to detect: the observed one, or one that is stated."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.base.labels import as_floats
from meanwise.prepare.response import Response
from meanwise.studies.pilot import Pilot
from meanwise.tables.names import Names


def _stated_means(response: Response, pilot: Pilot, effect: Mapping[str, float]) -> Floats:
    """The groups alike, but for the last, whose parts change as stated."""
    parts, geometry = response.parts, response.geometry
    places = Names(parts, "part", "this comparison").find_all(list(effect))
    changes, stated = np.zeros(len(parts)), np.isin(range(len(parts)), places)
    changes[places] = as_floats(list(effect.values()), "effect")
    if not np.isfinite(changes).all():
        raise InputError(
            "An effect is a finite difference for each part; or for log-ratios, a positive ratio."
        )
    shift = geometry.shift(changes, stated, np.concatenate(response.means).mean(axis=0))
    shift = geometry.variables(shift)
    means = np.zeros((*response.means.shape[:2], len(shift)))
    means[-1, -1] = shift
    return pilot.whitened(pilot.samples.hypothesis.times_m(means))


def effect_means(response: Response, pilot: Pilot, effect: Any) -> tuple[Floats, str]:
    """Each group's mean under the effect, in the pilot's coordinates, and the effect in words."""
    if effect is None:
        return pilot.means, "the observed effect"
    if isinstance(effect, Mapping):
        by = "×" if response.geometry.takes_logs else "by"
        changes = ", ".join(f"{part} {by} {value}" for part, value in effect.items())
        described = f"a change in {response.design.groups[-1]} of {changes}"
        return _stated_means(response, pilot, effect), described
    if not isinstance(effect, int | float) or not 0 <= effect < math.inf:
        raise InputError(
            "effect must be a multiple of the observed effect, or a mapping of parts, not "
            f"{effect!r}."
        )
    return effect * pilot.means, f"{effect:g} times the observed effect"
