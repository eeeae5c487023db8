"""Study files: versioned TOML, built in or the user's own."""

import os
import tomllib
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np

from meanwise.base.errors import InputError, check_count, check_fraction, listing, suggestion
from meanwise.base.limits import check_limit
from meanwise.base.paths import PathLike, as_path
from meanwise.inference.means import find_method
from meanwise.inference.procedure import Procedure
from meanwise.studies.fields import Fields
from meanwise.studies.scenarios import read_scenario
from meanwise.studies.setting import Setting
from meanwise.tables.parsing.source import decode, read_bytes

VERSION = 1
_KEYS = (
    "version extends title geometry design replicates n_resamples alpha seed sizes deltas "
    "tests scenarios"
)
_BUILT_IN = files("meanwise") / "studies" / "builtin"


@dataclass(frozen=True)
class Study:
    """A checked study file."""

    title: str
    settings: tuple[Setting, ...]
    procedures: tuple[tuple[str, str], ...]
    replicates: int
    n_resamples: int
    alpha: float
    seed: int | None


def built_in_studies() -> list[str]:
    """The names of the studies that ship with the package."""
    names = (path.name for path in _BUILT_IN.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def built_in_text(name: str) -> str:
    """A built-in study's file."""
    if name not in (names := built_in_studies()):
        hint = suggestion(name, names) or f" The built-in ones are {listing(names, 20)}."
        raise InputError(f"There is no study file or built-in study '{name}'.{hint}")
    return (_BUILT_IN / f"{name}.toml").read_text(encoding="utf-8")


def _document(name: str, text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    if type(version := document.get("version")) is not int or version != VERSION:
        newer = type(version) is int and version > VERSION
        advice = "It is for a later meanwise: upgrade."
        if not newer:
            advice = f"Begin it with 'version = {VERSION}'."
        raise InputError(f"{name} does not have a study version that this meanwise reads. {advice}")
    base = Fields(document, name, _KEYS).get("extends", str, "the name of a built-in study", None)
    return document if base is None else _document(base, built_in_text(base)) | document


def _check(setting: Setting, procedures: tuple[tuple[str, str], ...]) -> None:
    """Refuse now what would fail, or mislead, once the study is under way."""
    replicate = setting.draw(np.random.default_rng(0), 1)
    d, paired = replicate.dimension, setting.kind.paired
    for test, calibration in procedures:
        procedure = Procedure.of(find_method(test, paired), calibration)
        method, batch = procedure.method, setting.seen_by(procedure, replicate)
        procedure.admit(batch.design, batch.hypothesis, d)
        no_pooled_inverse = method.inverts and sum(setting.sizes) - len(setting.sizes) < d
        if min(setting.sizes) < method.rows_needed(d) or no_pooled_inverse:
            raise InputError(
                f"In the scenario '{setting.scenario}', the sizes {setting.sizes} are too small "
                f"for {method.title} in {d} dimensions."
            )
        if method.inverts:
            check_limit("DIMENSIONS", d, "The dimension")


def load_study(study: PathLike) -> Study:
    """Read a built-in study by name, or a file."""
    path = as_path(study)
    if str(study) in built_in_studies() or not (os.path.isfile(path) or path.suffix):
        name, text = str(study), built_in_text(str(study))
    else:
        name, data = read_bytes(path)
        check_limit("FILE_BYTES", 100 * len(data), f"A hundred times the size of {name}")
        text = decode(name, data, None)[0]
    fields = Fields(_document(name, text), name, _KEYS)
    tests = fields.get("tests", dict, "a table that gives each test a list of calibrations")
    listed = Fields(tests, f"{name}, tests", " ".join(tests))
    need = "a list of calibrations"
    procedures = tuple((test, str(own)) for test in tests for own in listed.get(test, list, need))
    scenarios = fields.get("scenarios", list, "one or more [[scenarios]] tables")
    numbered = enumerate(scenarios, 1)
    settings = [s for j, table in numbered for s in read_scenario(fields, table, j, path.parent)]
    if len({(s.scenario, s.sizes, s.delta) for s in settings}) < len(settings):
        raise InputError(f"In {name}, a scenario's name, a pair of sizes or a delta is repeated.")
    for setting in settings:
        _check(setting, procedures)
    return Study(
        fields.get("title", str, "text", name),
        tuple(settings),
        procedures,
        check_count("replicates", fields.table.get("replicates", 1000)),
        check_count("n_resamples", fields.table.get("n_resamples", 999)),
        check_fraction("alpha", fields.number("alpha", 0.05)),
        fields.get("seed", int, "a whole number", None),
    )
