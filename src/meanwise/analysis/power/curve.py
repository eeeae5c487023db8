"""The sizes that a power analysis tries, and the one that its curve points to."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from meanwise.analysis.power.planning import Planner, Populations
from meanwise.analysis.power.result import PowerPoint
from meanwise.base.errors import check_count
from meanwise.base.limits import check_limit
from meanwise.base.stages import announce

_GROWTH = 1.35  # From one size to the next.


def sizes_to_try(planner: Planner) -> list[int]:
    """Those asked for, or else a growing series from the fewest rows that the test can use."""
    spec, situation = planner.spec, planner.situation
    method = planner.for_pilot.procedure.method
    always_inverts = method.inverts and bool(spec.test or spec.calibration)
    least = max(4, situation.dimension + 2 if always_inverts else 0)
    least += situation.design.covariates.shape[1]
    if spec.sizes is None:
        ever_inverts = method.inverts or (situation.invertible and not spec.test)
        most = 2000 if ever_inverts else 500
        return sorted({min(most, round((least + 1) * _GROWTH**i)) for i in range(25)})
    if not (spec.test or spec.calibration):
        least -= 1  # The default has a test for three rows.
    sizes = sorted({check_count("Each size", n, least) for n in list(spec.sizes) or [0]})
    cells = sizes[-1] * planner.populations(planner.for_pilot.procedure).pilot.means.size
    check_limit("CELLS", cells, "The number of cells in a replicate")
    return sizes


def power_curve(planner: Planner) -> list[PowerPoint]:
    """The power at each size. Our own series stops once it is well past the target for good."""
    spec, sizes, curve = planner.spec, sizes_to_try(planner), []
    inverts_at_last = planner.choice(sizes[-1]).procedure.method.inverts
    announce("Simulating")
    for n in sizes:
        curve.append(planner.point(n))
        if spec.progress is not None:
            spec.progress(len(curve), len(sizes))
        procedure = planner.choice(n).procedure
        if spec.sizes is not None or len(curve) < 3 or procedure.method.inverts != inverts_at_last:
            continue
        no_effect = planner.populations(procedure).multiples.median == 0
        if no_effect or curve[-1].power >= max(0.95, spec.target):
            break
    return curve


def _reached_for_good(curve: Sequence[PowerPoint], target: float) -> int:
    """The place of the first point after which none falls short."""
    return max((i + 1 for i, point in enumerate(curve) if point.power < target), default=0)


def filled_in(planner: Planner, curve: Sequence[PowerPoint]) -> list[PowerPoint]:
    """With more sizes, if those asked for are too far apart to tell where the target is reached."""
    points = list(curve)
    if planner.spec.sizes is None:
        return points
    while 0 < (first := _reached_for_good(points, planner.spec.target)) < len(points):
        short, enough = points[first - 1].n, points[first].n
        if enough <= math.ceil(_GROWTH * short):
            break
        points.insert(first, planner.point(round(math.sqrt(short * enough))))
    return points


def size_needed(curve: Sequence[PowerPoint], target: float, replicates: int) -> int | None:
    """Where the curve reaches the target for good. The probit of power is about linear in √n."""
    first = _reached_for_good(curve, target)
    if first in (0, len(curve)):
        return None if first else curve[0].n
    pair, edge = curve[first - 1 : first + 1], 0.5 / replicates
    probits = special.ndtri(np.clip([point.power for point in pair], edge, 1 - edge))
    return math.ceil(
        np.interp(special.ndtri(target), probits, [point.n**0.5 for point in pair]) ** 2 - 1e-9
    )


def size_range(
    populations: Populations, needed: int | None, fewest: int
) -> tuple[int | None, int | None]:
    """The sizes for the largest and the smallest effect that the pilot leaves open.

    Beyond the few rows that estimating a covariance costs, size goes as one over non-centrality.
    """
    multiples, pilot = populations.multiples, populations.pilot
    has_range = multiples.median > 0 and multiples.low < multiples.high
    if needed is None or not has_range:
        return None, None
    cost = 0.0
    if populations.method.inverts:
        q = pilot.samples.hypothesis.rank * pilot.means.shape[1]
        cost = min(needed / 2, special.chdtri(q, populations.spec.alpha) / (2 * len(pilot.means)))

    def size(multiple: float) -> int:
        return math.ceil(cost + (needed - cost) * multiples.median / multiple)

    return max(fewest, size(multiples.high)), size(multiples.low) if multiples.low else None
