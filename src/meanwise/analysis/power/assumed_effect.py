"""The effect that a power analysis is to detect: the observed one, or one that is stated."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError, listing
from meanwise.base.labels import as_floats
from meanwise.prepare.response import Response
from meanwise.studies.pilot import Pilot
from meanwise.tables.names import Names


def _stated_means(
    response: Response, last: dict[int, int], pilot: Pilot, effect: Mapping[str, float]
) -> Floats:
    """The cells alike, but for those at the `last` levels, whose parts change as stated."""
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
    for levels, place in response.design.places.items():
        if all(levels[factor] == level for factor, level in last.items()):
            means[place] = shift
    return pilot.whitened(pilot.samples.hypothesis.times_m(means))


def effect_means(
    response: Response, term: tuple[str, ...], pilot: Pilot, effect: Any
) -> tuple[Floats, str]:
    """Each group's mean under the effect, in the pilot's coordinates, and the effect in words."""
    factors, observed = response.design.factors, "the observed effect"
    if len(term) > 1:
        observed = f"the observed interaction of {listing(term)}"
    elif response.design.factorial:
        observed = f"the observed effect of {term[0]}"
    if effect is None:
        return pilot.means, observed
    if isinstance(effect, Mapping):
        by = "×" if response.geometry.takes_logs else "by"
        unit = "" if response.geometry.total is None else response.geometry.words.contrast_unit
        changes = ", ".join(f"{part} {by} {value}{unit}" for part, value in effect.items())
        last = {j: len(own.levels) - 1 for j, own in enumerate(factors) if own.name in term}
        where = factors[0].levels[-1]
        if response.design.factorial:
            where = " at ".join(f"{factors[j].name} '{factors[j].levels[-1]}'" for j in last)
        described = f"a change in {where} of {changes}"
        if len(term) > 1:
            described += ", as an interaction"
        return _stated_means(response, last, pilot, effect), described
    if not isinstance(effect, int | float) or not 0 <= effect < math.inf:
        raise InputError(
            "effect must be a multiple of the observed effect, or a mapping of parts, not "
            f"{effect!r}."
        )
    return effect * pilot.means, f"{effect:g} times {observed}"
