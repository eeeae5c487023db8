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
from meanwise.base.arrays import Seed
from meanwise.base.errors import InputError, check_count, check_fraction
from meanwise.base.limits import check_limit
from meanwise.base.notes.analysis import InflatedPower, PilotEffect
from meanwise.base.notes.note import Note
from meanwise.base.parallel import Progress
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed, derive
from meanwise.base.text import without_article
from meanwise.inference.options import check_options
from meanwise.inference.running import run_test
from meanwise.prepare.parts import Merges
from meanwise.prepare.route import SHARED_OPTIONS, prepare
from meanwise.studies.engine import Plan
from meanwise.studies.pilot import Pilot, rejection_rates
from meanwise.studies.rates import binomial_band

_GROWTH = 1.35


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


def power(
    data: Any,
    *,
    group: str,
    parts: Sequence[str] | str | None = None,
    groups: Sequence[Any] | str | None = None,
    where: Mapping[str, Any] | None = None,
    geometry: str = "logratio",
    test: str | None = None,
    calibration: str | None = None,
    zeros: str = "auto",
    limits: Any = None,
    merge: Merges | None = None,
    min_prevalence: float | None = None,
    subject: str | None = None,
    adjust_for: Sequence[str] | str | None = None,
    effect: float | Mapping[str, float] | None = None,
    sizes: Sequence[int] | None = None,
    target: float = 0.8,
    alpha: float = 0.05,
    replicates: int = 1000,
    n_resamples: int = 299,
    rng: Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: Progress = None,
) -> PowerResult:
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

    Examples
    --------
    >>> glass = mw.load_example()
    >>> result = power(glass, group="type", groups="WinF,WinNF", parts="Na,Al,Si,Ca", rng=1)
    >>> 25 < result.n_needed < 45
    True
    """
    given = dict(locals())
    target, alpha = check_fraction("target", target), check_fraction("alpha", alpha)
    check_limit("REPLICATES", check_count("replicates", replicates), "The number of replicates")
    options = check_options(n_resamples, seed := as_seed(rng), n_jobs)
    prepared = prepare(data, **{name: given[name] for name in SHARED_OPTIONS})
    response = prepared.response
    design, samples = response.design, response.samples()
    choice = choose_test(response, test, calibration)
    method = choice.procedure.method
    observed, pilot = run_test(choice.procedure, samples, options), Pilot.of(samples, method)
    if observed.status == "constant":
        raise InputError("Every row of the pilot data is the same, so they say nothing of power.")
    if method.ranks and effect is not None:
        raise InputError("A rank test does not test means, so its only effect is the observed one.")
    means, described = effect_means(response, pilot, effect)
    least = max(4, observed.dimension + 2 if method.inverts else 0)
    least += design.covariates.shape[1]
    if sizes is None:
        most = 2000 if method.inverts else 500
        grid = sorted({min(most, round((least + 1) * _GROWTH**i)) for i in range(25)})
    else:
        grid = sorted({check_count("Each size", n, least) for n in list(sizes) or [0]})
        check_limit("CELLS", grid[-1] * pilot.means.size, "The number of cells in a replicate")
    plan = Plan(
        (choice.procedure.names,), replicates, n_resamples, alpha, seed, infinite_rejects=False
    )
    curve: list[PowerPoint] = []
    for i, n in enumerate(grid):
        setting = pilot.setting(means, (n,) * len(pilot.errors))
        (rate,) = rejection_rates(setting, replace(plan, seed=derive(seed, n)), n_jobs, executor)
        curve.append(PowerPoint(n, rate.rate, rate.se))
        if progress is not None:
            progress(i + 1, len(grid))
        if sizes is None and rate.rate >= max(0.95, target) and i >= 2:
            break
    needed = _needed(curve, target, replicates)
    amount = f"{design.kind.unit}s" if design.kind.paired else f"{design.kind.unit}s in each group"
    goal = (
        f"{100 * target:g}% power to detect {described} ({without_article(observed.title)}, "
        f"level {alpha:g})"
    )
    notes: list[Note] = [*choice.notes, *prepared.data.notes]
    if needed is not None:
        null = pilot.null(method, (needed,) * len(pilot.errors))
        (rate,) = rejection_rates(null, plan, n_jobs, executor)
        if rate.rate > max(1.5 * alpha, binomial_band(alpha, replicates)[1]):
            notes.insert(0, InflatedPower(rate.rate))
    if not isinstance(effect, Mapping):
        notes.append(PilotEffect())
    return PowerResult(
        answer=f"{'At most' if needed == grid[0] else 'About'} {needed:,} {amount} give {goal}."
        if needed
        else f"Even {grid[-1]:,} {amount} do not give {goal}.",
        hypothesis=hypothesis(response.geometry, design.kind, prepared.covariates, method.ranks),
        n_needed=needed,
        target=target,
        curve=tuple(curve),
        effect=described,
        geometry=geometry,
        design=design.kind.name,
        groups=design.groups,
        parts=tuple(prepared.data.parts),
        test=observed.name,
        calibration=observed.calibration,
        alpha=alpha,
        replicates=replicates,
        n_resamples=n_resamples,
        zeros=prepared.zeros,
        reading=prepared.data.reading(),
        notes=tuple(notes),
        seed=seed,
        command=python_call(power, given, seed),
    )
