"""What makes a study the same study, as version 1 of the checkpoint spells it.

The keys below are a stored format, and not the names of attributes: they stay as they are when a
class changes. Whatever is added to a study later must add its key only where the study uses it, so
that every older study keeps its fingerprint.
"""

import hashlib
import json
from typing import Any

from meanwise.base.records import plain
from meanwise.studies import populations
from meanwise.studies.populations import Population
from meanwise.studies.setting import Setting
from meanwise.studies.study import Study


def _population(population: Population) -> dict[str, Any]:
    match population:
        case populations.Dirichlet():
            return {"alpha": population.alpha}
        case populations.LogisticNormal():
            return {"mean": population.mean, "root": population.root}
        case populations.Named():
            return {
                "name": population.name,
                "parameters": population.parameters,
                "width": population.width,
                "origin": population.origin,
                "location": population.location,
                "scale": population.scale,
                "correlation": population.correlation,
            }
        case populations.Mixture():
            components = [_population(component) for component in population.components]
            return {"weights": population.weights, "components": components}
        case populations.Resampled():
            return {"rows": population.rows}
    raise TypeError(f"A {type(population).__name__} has no fingerprint.")


def _setting(setting: Setting) -> dict[str, Any]:
    where_used = {
        "uncentred": setting.uncentred,
        "factors": setting.factors,
        "term": setting.term,
        "weights": [_population(population) for population in setting.weights],
        "weights_in_rows": setting.weights_in_rows,
    }
    return {key: value for key, value in where_used.items() if value} | {
        "scenario": setting.scenario,
        "populations": [_population(population) for population in setting.populations],
        "sizes": setting.sizes,
        "delta": setting.delta,
        "shift": setting.shift,
        "geometry": setting.geometry.name,
        "paired": setting.kind.paired,
        "covariates": [_population(population) for population in setting.covariates],
        "slope": setting.slope,
    }


def fingerprint(study: Study, replicates: int) -> str:
    """A digest of all that decides the tallies but the seed, with numbers taken to twelve digits.

    The last digits of a moment or a Cholesky factor differ between processors and between releases
    of SciPy, and that must not make a study another one.
    """
    settings = [_setting(setting) for setting in study.settings]
    identity = plain([settings, study.procedures, replicates, study.n_resamples, study.alpha])
    rounded = json.loads(json.dumps(identity), parse_float=lambda x: float(f"{float(x):.12g}"))
    return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()
