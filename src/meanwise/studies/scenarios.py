"""From a scenario in a study file to its settings."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import listing
from meanwise.base.limits import check_limit
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.design import Factor
from meanwise.design.kinds import INDEPENDENT, KINDS, MIXED, PAIRED, Kind
from meanwise.studies.fields import Fields
from meanwise.studies.kinds import read_populations
from meanwise.studies.populations import Population
from meanwise.studies.setting import Setting

_KEYS = "name design samples direction sizes deltas covariates slope factors within terms weights"


def read_scenario(study: Fields, table: Any, number: int, folder: Path) -> list[Setting]:
    """A setting for each of its terms, sizes and deltas. Files are looked for from `folder`."""
    own = Fields(table, f"{study.where}, scenario {number}", _KEYS)

    def source(key: str) -> Fields:
        return own if key in table else study

    geometry = GEOMETRIES.find(study.choice("geometry", tuple(GEOMETRIES), "real"))
    factors = _factors(own)
    kind = _kind(source("design"), own, factors)
    samples = _samples(own, folder, geometry, kind, factors)
    n_cells = math.prod(len(factor.levels) for factor in factors if not factor.within)
    if not factors:
        n_cells = 1 if kind.paired else len(samples)
    covariates = _one_for_each(own, "covariates", folder, len(samples), "sample")
    weights = _one_for_each(own, "weights", folder, n_cells, "cell of independent units")
    if weights and weights[0].width > 1:
        raise own.fault("weights", "populations of one variable")
    sizes = _sizes(source("sizes"), n_cells if factors else len(samples), kind.paired)
    width, occasions = samples[0].width, len(samples) // sizes.shape[1]
    cells = int(sizes.sum(axis=1).max()) * occasions * width
    check_limit("CELLS", cells, "The number of cells in a replicate")
    deltas = source("deltas").array("deltas", 1, np.zeros(1))
    direction = _direction(own, geometry, width, deltas)
    name, slope = own.get("name", str, "text", str(number)), own.number("slope", 1)
    rest = geometry, kind, covariates, slope
    settings = [
        Setting(name, samples, tuple(map(int, n)), float(delta), delta * direction, *rest)
        for n, delta in product(sizes, deltas)
    ]
    settings = [replace(setting, factors=factors, weights=weights) for setting in settings]
    if factors:
        settings = [
            replace(setting, scenario=f"{name}, {':'.join(term)}", term=term)
            for term in _terms(own, settings[0])
            for setting in settings
        ]
    return list(map(_with_changes, settings))


def _factors(own: Fields) -> tuple[Factor, ...]:
    if "factors" not in own.table:
        if keys := [key for key in ("within", "terms") if key in own.table]:
            raise own.fault("factors", f"given with '{keys[0]}'")
        return ()
    need = "a table that gives two or more factors a number of levels, from 2 up"
    counts = own.get("factors", dict, need)
    if len(counts) < 2 or any(type(n) is not int or n < 2 for n in counts.values()):
        raise own.fault("factors", need)
    check_limit("GROUPS", math.prod(counts.values()), "The number of samples")
    need = "a list of the factors' names"
    within = own.get("within", list, need, [])
    if any(name not in list(counts) for name in within):
        raise own.fault("within", need)
    return tuple(
        Factor(name, tuple(str(j + 1) for j in range(n)), name in within)
        for name, n in counts.items()
    )


def _kind(source: Fields, own: Fields, factors: tuple[Factor, ...]) -> Kind:
    name = source.choice("design", (INDEPENDENT.name, PAIRED.name), INDEPENDENT.name)
    if not factors:
        return KINDS.find(name)
    if "design" in own.table:
        raise own.fault("design", "left out where there are 'factors', since 'within' says it")
    within = [factor.within for factor in factors]
    if all(within):
        return PAIRED
    return MIXED if any(within) else INDEPENDENT


def _samples(
    own: Fields, folder: Path, geometry: Geometry, kind: Kind, factors: tuple[Factor, ...]
) -> tuple[Population, ...]:
    samples = read_populations(own, "samples", folder)
    k, width = len(samples), samples[0].width
    check_limit("GROUPS", k, "The number of samples")
    need, enough = "two or more populations (if paired, one or two)", k >= 2
    if factors:
        crossed = math.prod(len(factor.levels) for factor in factors)
        need, enough = f"{crossed} populations, one for each combination of levels,", k == crossed
    elif kind.paired:
        enough = k <= 2
    same_width = all(sample.width == width for sample in samples)
    if not same_width or not enough or geometry.dimension(width) < 1:
        raise own.fault("samples", f"{need} in the same variables")
    return samples


def _one_for_each(
    own: Fields, key: str, folder: Path, count: int, what: str
) -> tuple[Population, ...]:
    if key not in own.table:
        return ()
    populations = read_populations(own, key, folder)
    if len(populations) != count or len({population.width for population in populations}) > 1:
        raise own.fault(key, f"one population for each {what}, equally wide")
    return populations


def _sizes(source: Fields, k: int, paired: bool) -> Floats:
    sizes = source.array("sizes", 2)
    unequal_pairs = paired and np.ptp(sizes, axis=1).any()
    if sizes.shape[1] != k or (sizes % 1).any() or sizes.min() < 2 or unequal_pairs:
        need = f"lists of {k} whole numbers from 2 up"
        raise source.fault("sizes", f"{need}, all equal" if paired else need)
    return sizes


def _direction(own: Fields, geometry: Geometry, width: int, deltas: Floats) -> Floats:
    # Moving every part alike would not move a composition.
    direction = own.array("direction", 1, np.full(width, 0.0 if geometry.compositional else 1.0))
    if len(direction) != width or (deltas.any() and not direction.any()):
        need = f"{width} numbers: how far each variable moves for a delta of 1"
        raise own.fault("direction", need)
    return direction


def _terms(own: Fields, setting: Setting) -> Iterator[tuple[str, ...]]:
    """Those that are named, or else every main effect and interaction."""
    terms = {":".join(term): term for term in setting.design().terms}
    need = f"a list from {listing(map(repr, terms))}"
    for name in own.get("terms", list, need, list(terms)):
        if name not in list(terms):
            raise own.fault("terms", need)
        yield terms[name]


def _with_changes(setting: Setting) -> Setting:
    """In a test within subjects, the covariates enter as their changes."""
    design = setting.design()
    within = [factor.name for factor in design.factors if factor.within]
    tested = setting.term if setting.factors else within
    if not setting.covariates or not set(within) & set(tested):
        return setting
    columns = setting.covariates[0].width * setting.hypothesis(design).M.shape[1]
    return replace(setting, uncentred=tuple(range(columns)))
