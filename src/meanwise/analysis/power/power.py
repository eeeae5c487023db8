"""Power and sample size, from pilot data."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from meanwise.analysis.choice import shortage
from meanwise.analysis.compare.wording import hypothesis
from meanwise.analysis.defaults import default_procedure
from meanwise.analysis.power.curve import (
    filled_in,
    power_curve,
    size_needed,
    size_range,
    sizes_to_try,
)
from meanwise.analysis.power.planning import Planner
from meanwise.analysis.power.result import PowerPoint, PowerResult
from meanwise.analysis.power.wording import answer
from meanwise.analysis.specs import PowerSpec
from meanwise.base.errors import InputError, check_count, check_fraction
from meanwise.base.limits import check_limit
from meanwise.base.notes import Note
from meanwise.base.notes.analysis import (
    InflatedPower,
    PilotEffect,
    PilotTooSmall,
    ResamplesRaised,
    SwitchedForFewRows,
)
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed
from meanwise.base.spec import keywords_of
from meanwise.base.text import without_article
from meanwise.inference.options import Options, check_options
from meanwise.inference.procedure import Procedure
from meanwise.inference.resampling import resamples_to_reach
from meanwise.inference.running import run_test
from meanwise.prepare.route import prepare
from meanwise.studies.rates import binomial_band
from meanwise.tables.reading import as_table
from meanwise.tables.table import Table

_INFLATED = 1.5
"""A test that rejects this many times alpha with no effect owes much of its power to that."""


@keywords_of(PowerSpec)
def power(data: Any, *, spec: PowerSpec) -> PowerResult:
    """Estimate a test's power over sample sizes, by simulating groups like those of a pilot study.

    A small pilot overstates how far an effect stands out. The answer allows for that, and gives the
    range of sizes that the pilot leaves open. By default each size gets the test that `compare`
    would use.

    Parameters
    ----------
    data, group, parts and the other options that `compare` has
        As there.
    effect : number or mapping, optional
        By default the observed effect. A number multiplies it. A mapping states how parts of the
        last group differ from the other groups': ratios for log-ratios, otherwise differences.
    term : str, optional
        With `by`, the effect to detect: "diet", "diet:time". By default the interaction of the
        group and the first further factor. A stated effect is at the last level of each factor.
    sizes : list of int, optional
        Rows (or subjects) in each cell. By default they grow until the power passes the target,
        up to 2,000 (500 for wide data). Where two are far apart, sizes between them are also
        simulated to find the one needed, but the curve has only these.
    target : float
        The power wanted.
    replicates : int
        At each size.
    executor, progress
        As in `simulate`.

    Returns
    -------
    PowerResult

    Examples
    --------
    >>> glass = mw.load_example()
    >>> result = power(glass, group="type", groups="WinF,WinNF", parts="Na,Al,Si,Ca", rng=1)
    >>> result.n_low < 30 < result.n_needed < 50 < result.n_high
    True
    """
    return run_power(as_table(data), spec)


def run_power(table: Table, spec: PowerSpec) -> PowerResult:
    """Take the pilot's groups for the populations, and simulate the test at growing sizes."""
    target, seed = check_fraction("target", spec.target), as_seed(spec.rng)
    options = check_options(spec.n_resamples, seed, spec.n_jobs, alpha=spec.alpha)
    replicates = check_count("replicates", spec.replicates)
    check_limit("REPLICATES", replicates, "The number of replicates")
    prepared = prepare(table, spec)
    response, design = prepared.response, prepared.response.design
    planner = Planner(response, replace(spec, replicates=replicates), seed)
    _check_pilot(planner, options)
    curve = power_curve(planner)
    points = filled_in(planner, curve)
    needed = size_needed(points, target, replicates)
    point = next((point for point in points if needed and point.n >= needed), curve[-1])
    procedure = planner.procedure_of(point)
    populations = planner.populations(procedure)
    low, high = size_range(populations, needed, curve[0].n)
    named = _named(planner, curve)
    result = PowerResult(
        answer="",
        hypothesis=hypothesis(prepared.data, design, procedure.method.ranks, planner.term),
        n_needed=needed,
        n_low=low,
        n_high=high,
        shrinkage=math.sqrt(populations.multiples.median),
        target=target,
        curve=tuple(curve),
        effect=populations.effect[1],
        geometry=response.geometry.name,
        design=design.kind.name,
        groups=design.groups,
        by=prepared.data.by_names,
        term=":".join(planner.term),
        parts=tuple(response.parts),
        test=procedure.method.name,
        calibration=procedure.calibration.name,
        alpha=options.alpha,
        replicates=replicates,
        n_resamples=resamples_to_reach(options.alpha, spec.n_resamples),
        zeros=prepared.zeros,
        reading=prepared.data.reading(),
        notes=(*_cautions(planner, needed, procedure), *prepared.data.notes),
        seed=seed,
        command=python_call("power", replace(spec, **named), seed),
        _named=named,
    )
    title = without_article(procedure.method.title)
    title = f"{title} as a second look" if point.second_look else title
    between = [factor.name for factor in design.factors if not factor.within]
    return replace(result, answer=answer(result, title, between))


def _check_pilot(planner: Planner, options: Options) -> None:
    procedure, samples = planner.for_pilot.procedure, planner.samples
    if procedure.method.ranks and planner.spec.effect is not None:
        raise InputError("A rank test does not test means, so its only effect is the observed one.")
    if min(samples.sizes) < procedure.method.least_rows:  # The planned groups will have enough.
        procedure = default_procedure(planner.situation)
    if run_test(procedure, samples, options).status == "constant":
        raise InputError("Every row of the pilot data is the same, so they say nothing of power.")


def _named(planner: Planner, curve: list[PowerPoint]) -> dict[str, Any]:
    """The test and the calibration, if naming them gives this whole curve again."""
    choices = [planner.choice(point.n) for point in curve]
    procedure = choices[0].procedure
    if any(choice.procedure != procedure or choice.second_look for choice in choices):
        return {}
    test, calibration = procedure.names
    named: dict[str, Any] = {"test": test, "calibration": calibration}
    try:
        again = sizes_to_try(
            Planner(planner.response, replace(planner.spec, **named), planner.seed)
        )
    except InputError:  # The named test needs larger groups than the default does.
        return {}
    return named if again[: len(curve)] == [point.n for point in curve] else {}


def _cautions(planner: Planner, needed: int | None, procedure: Procedure) -> Iterator[Note]:
    spec, method, situation = planner.spec, procedure.method, planner.situation
    if needed is not None:
        size = planner.size(needed)
        if size > max(_INFLATED * spec.alpha, binomial_band(spec.alpha, spec.replicates)[1]):
            yield InflatedPower(size)
    used = resamples_to_reach(spec.alpha, spec.n_resamples)
    if used > spec.n_resamples and procedure.calibration.resamples:
        yield ResamplesRaised(spec.n_resamples, used)
    if not situation.invertible and not spec.test:
        ignored = None if spec.calibration == procedure.calibration.name else spec.calibration
        yield SwitchedForFewRows(shortage(situation), method.name, method.title, ignored)
        if needed is not None and situation.with_size(needed).worth_inverting:
            yield PilotTooSmall(method.name)
    if not spec.states_effect:
        yield PilotEffect()
