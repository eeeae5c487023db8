"""From the description of a population in a study file to the population."""

from pathlib import Path
from typing import Any

import numpy as np

from meanwise.base.errors import InputError, suggestion
from meanwise.base.limits import check_limit
from meanwise.base.paths import as_path
from meanwise.studies import populations
from meanwise.studies.fields import Fields
from meanwise.studies.populations import Population
from meanwise.tables.extracting import extract
from meanwise.tables.reading import read_table
from meanwise.tables.table import column_names


def _dirichlet(fields: Fields, folder: Path) -> Population:
    alpha = fields.array("alpha", 1)
    if len(alpha) < 2 or alpha.min() <= 0:
        raise fields.fault("alpha", "two or more positive numbers")
    return populations.Dirichlet(alpha)


def _logistic_normal(fields: Fields, folder: Path) -> Population:
    mean, covariance = fields.array("mean", 1), fields.array("covariance", 2)
    square = covariance.shape == (len(mean),) * 2 and np.allclose(covariance, covariance.T)
    if not square or np.linalg.eigvalsh(covariance)[0] <= 1e-14 * np.abs(covariance).max():
        raise fields.fault("covariance", f"symmetric, positive definite and of size {len(mean)}")
    return populations.LogisticNormal(mean, np.linalg.cholesky(covariance))


def _named(fields: Fields, folder: Path) -> Population:
    from scipy import stats

    families = stats.rv_continuous | stats.rv_discrete
    known = [name for name, value in vars(stats).items() if isinstance(value, families)]
    if (name := fields.get("name", str, "the name of a distribution")) not in known:
        raise InputError(
            f"In {fields.where}, scipy.stats has no distribution '{name}'.{suggestion(name, known)}"
        )
    distribution = getattr(stats, name)
    shapes = (distribution.shapes or "").replace(",", " ")
    allowed = (
        f"{shapes} loc scale" if isinstance(distribution, stats.rv_continuous) else f"{shapes} loc"
    )
    given = Fields(
        fields.table.get("parameters", {}), f"{fields.where}, the parameters of {name}", allowed
    )
    parameters = {key: given.number(key) for key in [*shapes.split(), *given.table]}
    parameters = {
        key: int(value) if value.is_integer() and abs(value) < 1e15 else value
        for key, value in parameters.items()
    }
    if np.isnan(distribution.support(**parameters)).any():
        raise fields.fault("parameters", f"valid for {name}")
    correlation, sd = fields.number("correlation", 0), fields.number("sd", 1)
    moved = bool({"mean", "sd", "correlation"} & set(fields.table))
    # SciPy takes seconds to integrate some moments, so ask only for those that are used.
    origin = float(distribution.mean(**parameters)) if moved else 0.0
    variance = float(distribution.var(**parameters)) if "sd" in fields.table else 1.0
    if not (np.isfinite(origin) and 0 < variance < np.inf):
        raise InputError(f"In {fields.where}, {name} has no mean or variance that could be set.")
    if sd <= 0 or abs(correlation) >= 1:
        key, need = ("sd", "positive") if sd <= 0 else ("correlation", "between -1 and 1")
        raise fields.fault(key, need)
    if (width := fields.get("variables", int, "a whole number", 1)) < 1:
        raise fields.fault("variables", "at least 1")
    check_limit("CELLS", 1000 * width, "A thousand times the number of variables")
    scale = sd / variance**0.5
    mean = fields.number("mean", origin)
    return populations.Named(name, parameters, width, origin, mean, scale, correlation)


def _mixture(fields: Fields, folder: Path) -> Population:
    weights = fields.array("weights", 1)
    components = read_populations(fields, "components", folder)
    if len(weights) != len(components) or weights.min() < 0 or abs(weights.sum() - 1) > 1e-6:
        raise fields.fault("weights", "one share for each component, summing to 1")
    if len({component.width for component in components}) > 1:
        raise fields.fault("components", "of equally many variables")
    return populations.Mixture(weights / weights.sum(), components)


def _data(fields: Fields, folder: Path) -> Population:
    if "file" not in fields.table:
        return populations.Resampled(fields.array("rows", 2))
    table = read_table(folder / as_path(fields.get("file", str, "a path")))
    columns = column_names(table).find_all(
        fields.get("columns", list, "a list of names"), ranges=True
    )
    numbers = extract(table, np.arange(len(table)), columns, compositional=False)
    if (gaps := np.isnan(numbers.values) | numbers.below).any():
        raise InputError(
            f"In {table.source}, {table._row_name(int(gaps.any(axis=1).argmax()))} has a missing "
            "value or a non-detect. A population needs complete rows."
        )
    return populations.Resampled(numbers.values)


_KINDS = {
    "dirichlet": (_dirichlet, "alpha"),
    "logistic-normal": (_logistic_normal, "mean covariance"),
    "scipy": (_named, "name parameters mean sd variables correlation"),
    "mixture": (_mixture, "weights components"),
    "data": (_data, "rows file columns"),
}


def read_populations(fields: Fields, key: str, folder: Path) -> tuple[Population, ...]:
    """Those that the key lists. Files are looked for from `folder`."""
    tables, where = fields.get(key, list, "a list of populations"), f"{fields.where}, {key[:-1]}"
    return tuple(_population(table, f"{where} {j}", folder) for j, table in enumerate(tables, 1))


def _population(table: Any, where: str, folder: Path) -> Population:
    every = "kind " + " ".join(keys for _, keys in _KINDS.values())
    build, keys = _KINDS[Fields(table, where, every).choice("kind", tuple(_KINDS))]
    return build(Fields(table, where, f"kind {keys}"), folder)
