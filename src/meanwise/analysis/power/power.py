"""Power and sample size, from pilot data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from meanwise.analysis.compare.wording import hypothesis
from meanwise.analysis.defaults import choose_test
from meanwise.analysis.power.assumed_effect import effect_means
from meanwise.analysis.power.result import PowerPoint, PowerResult
from meanwise.analysis.specs import PowerSpec
from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError, check_count, check_fraction
from meanwise.base.limits import check_limit
from meanwise.base.notes.analysis import InflatedPower, PilotEffect
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed, derive
from meanwise.base.spec import keywords_of
from meanwise.base.text import without_article
from meanwise.inference.method import Method
from meanwise.inference.options import check_options
from meanwise.inference.running import run_test
from meanwise.prepare.route import prepare
from meanwise.studies.engine import Plan
from meanwise.studies.pilot import Pilot, rejection_rates
from meanwise.studies.rates import binomial_band
from meanwise.tables.reading import as_table
from meanwise.tables.table import Table

_GROWTH = 1.35  # From one size to the next.
_INFLATED = 1.5
"""A test that rejects this many times alpha with no effect owes much of its power to that."""


def _needed(curve: Sequence[PowerPoint], target: float, replicates: int) -> int | None:
    """Where the curve reaches the target for good. The probit of power is about linear in √n."""
    first = max((i + 1 for i, point in enumerate(curve) if point.power < target), default=0)
    if first in (0, len(curve)):
        return None if first else curve[0].n
    pair, edge = curve[first - 1 : first + 1], 0.5 / replicates
    probits = special.ndtri(np.clip([point.power for point in pair], edge, 1 - edge))
    return math.ceil(
        np.interp(special.ndtri(target), probits, [point.n**0.5 for point in pair]) ** 2 - 1e-9
    )


@keywords_of(PowerSpec)
def power(data: Any, *, spec: PowerSpec) -> PowerResult:
    """Estimate a test's power over sample sizes, by resampling the groups of a pilot study.

    Parameters
    ----------
    data, group, parts and the other options that `compare` has
        As there.
    effect : number or mapping, optional
        By default the observed effect. A number multiplies it. A mapping states how parts of the
        last group differ from the other groups': ratios for log-ratios, otherwise differences.
    sizes : list of int, optional
        Rows (or subjects) in each group. By default they grow until the power passes the target,
        up to 2,000 (500 for wide data).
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
    >>> 25 < result.n_needed < 45
    True
    """
    return run_power(as_table(data), spec)


def run_power(table: Table, spec: PowerSpec) -> PowerResult:
    """Take the pilot's groups for the populations, and simulate the test at growing sizes."""
    target, seed = check_fraction("target", spec.target), as_seed(spec.rng)
    options = check_options(spec.n_resamples, seed, spec.n_jobs, alpha=spec.alpha)
    replicates, alpha = check_count("replicates", spec.replicates), options.alpha
    check_limit("REPLICATES", replicates, "The number of replicates")
    prepared = prepare(table, spec)
    response, design = prepared.response, prepared.response.design
    choice, samples = choose_test(response, spec.test, spec.calibration), response.samples()
    method, observed = choice.procedure.method, run_test(choice.procedure, samples, options)
    if observed.status == "constant":
        raise InputError("Every row of the pilot data is the same, so they say nothing of power.")
    if method.ranks and spec.effect is not None:
        raise InputError("A rank test does not test means, so its only effect is the observed one.")
    pilot = Pilot.of(samples, method)
    means, effect = effect_means(response, pilot, spec.effect)
    sizes = _sizes(spec, pilot, method, observed.dimension)
    procedures = (choice.procedure.names,)
    plan = Plan(procedures, replicates, spec.n_resamples, alpha, seed, infinite_rejects=False)
    curve = _curve(pilot, means, sizes, plan, spec)
    needed, notes = _needed(curve, target, replicates), [*choice.notes, *prepared.data.notes]
    if needed is not None:
        null = pilot.null(method, (needed,) * len(design.sizes))
        (size,) = rejection_rates(null, plan, spec.n_jobs, spec.executor)
        if size.rate > max(_INFLATED * alpha, binomial_band(alpha, replicates)[1]):
            notes.insert(0, InflatedPower(size.rate))
    if not isinstance(spec.effect, Mapping):
        notes.append(PilotEffect())
    units = f"{design.kind.unit}s" if design.kind.paired else f"{design.kind.unit}s in each group"
    goal = f"{100 * target:g}% power to detect {effect}"
    goal += f" ({without_article(method.title)}, level {alpha:g})"
    answer = f"Even {sizes[-1]:,} {units} do not give {goal}."
    if needed is not None:
        answer = f"{'At most' if needed == sizes[0] else 'About'} {needed:,} {units} give {goal}."
    covariates = prepared.data.covariate_names
    return PowerResult(
        answer=answer,
        hypothesis=hypothesis(response.geometry, design.kind, covariates, method.ranks),
        n_needed=needed,
        target=target,
        curve=tuple(curve),
        effect=effect,
        geometry=response.geometry.name,
        design=design.kind.name,
        groups=design.groups,
        parts=tuple(response.parts),
        test=observed.name,
        calibration=observed.calibration,
        alpha=alpha,
        replicates=replicates,
        n_resamples=spec.n_resamples,
        zeros=prepared.zeros,
        reading=prepared.data.reading(),
        notes=tuple(notes),
        seed=seed,
        command=python_call("power", spec, seed),
    )


def _sizes(spec: PowerSpec, pilot: Pilot, method: Method, d: int) -> list[int]:
    """Those asked for, or else a growing series from the fewest rows that the test can use."""
    least = max(4, d + 2 if method.inverts else 0) + pilot.samples.design.covariates.shape[1]
    if spec.sizes is None:
        most = 2000 if method.inverts else 500
        return sorted({min(most, round((least + 1) * _GROWTH**i)) for i in range(25)})
    sizes = sorted({check_count("Each size", n, least) for n in list(spec.sizes) or [0]})
    check_limit("CELLS", sizes[-1] * pilot.means.size, "The number of cells in a replicate")
    return sizes


def _curve(
    pilot: Pilot, means: Floats, sizes: list[int], plan: Plan, spec: PowerSpec
) -> list[PowerPoint]:
    """The power at each size. Our own series stops once it is well past the target."""
    curve = []
    for n in sizes:
        setting = pilot.setting(means, (n,) * len(means))
        own_plan = replace(plan, seed=derive(plan.seed, n))
        (rate,) = rejection_rates(setting, own_plan, spec.n_jobs, spec.executor)
        curve.append(PowerPoint(n, rate.rate, rate.se))
        if spec.progress is not None:
            spec.progress(len(curve), len(sizes))
        if spec.sizes is None and rate.rate >= max(0.95, spec.target) and len(curve) > 2:
            break
    return curve
